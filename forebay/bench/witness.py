"""A plain schedule for a fleet, which shows that its case is feasible.

It commits in merit order with room to spare and loads all units alike, so it is far from the cheapest.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from ..arrays import Flags, Floats
from ..case.periods import whole_periods
from .varied_fleet import Station

_SPARE_CAPACITY = 1.15
# Demand keeps this share of the fleet's reach clear of either end, so that the witness is not the only way.
_CLEARANCE = 0.05


@dataclass(frozen=True)
class Witness:
    """Tables are by station and period, for one unit of the station."""

    on: Flags
    mw: Floats
    headroom_mw: Floats
    demand_mw: Floats
    """The load that was asked for, moved in any period in which this schedule could not follow it."""


def witness(fleet: Sequence[Station], load_mw: Floats, reserve_share: float, period_hours: float) -> Witness:
    def column(name: str, scale: float = 1) -> Floats:
        return np.array([station.unit.get(name, math.inf) * scale for station in fleet])

    counts = np.array([station.count for station in fleet])
    on = _commitment(fleet, load_mw * (1 + reserve_share) * _SPARE_CAPACITY, period_hours)
    min_mw, max_mw = column("min_mw"), column("max_mw")
    rise_mw, fall_mw = (column(f"ramp_{way}_mw_per_hour", period_hours) for way in ("up", "down"))
    start_mw, stop_mw = column("startup_limit_mw"), column("shutdown_limit_mw")

    # The most from which each unit can still come down to its next stop.
    ceiling_mw = np.where(on, max_mw[:, None], 0.0)
    for period in reversed(range(len(load_mw) - 1)):
        reach_mw = np.where(on[:, period + 1], ceiling_mw[:, period + 1] + fall_mw, stop_mw)
        ceiling_mw[:, period] = np.minimum(ceiling_mw[:, period], reach_mw)

    mw, headroom_mw, demand_mw = np.zeros(on.shape), np.zeros(on.shape), load_mw.copy()
    for period in range(len(load_mw)):
        low_mw, high_mw = np.where(on[:, period], min_mw, 0.0), ceiling_mw[:, period]
        if period:
            was_on, before_mw = on[:, period - 1], mw[:, period - 1]
            low_mw = np.where(on[:, period], np.maximum(min_mw, before_mw - fall_mw), 0.0)
            high_mw = np.minimum(high_mw, np.where(was_on, before_mw + rise_mw, start_mw))
        least, most = counts @ low_mw, counts @ high_mw
        clear_mw = _CLEARANCE * (most - least)
        demand_mw[period] = round(min(max(load_mw[period], least + clear_mw), most - clear_mw), 2)
        mw[:, period] = _shared(demand_mw[period], counts, min_mw, max_mw, low_mw, high_mw)
        headroom_mw[:, period] = high_mw - mw[:, period]
    # The initial output is the first period's, and the ramp from it limits reserve too.
    headroom_mw[:, 0] = np.minimum(headroom_mw[:, 0], rise_mw)
    return Witness(on, mw, headroom_mw, demand_mw)


def _commitment(fleet: Sequence[Station], wanted_mw: Floats, period_hours: float) -> Flags:
    on, cheaper_mw = np.zeros((len(fleet), len(wanted_mw)), dtype=bool), 0.0
    for index in sorted(range(len(fleet)), key=lambda index: fleet[index].full_load_per_mwh):
        on[index] = _runs(fleet[index].unit, wanted_mw > cheaper_mw, period_hours)
        cheaper_mw += fleet[index].count * fleet[index].unit["max_mw"]
    return on


def _runs(unit: dict[str, Any], needed: Flags, period_hours: float) -> Flags:
    """A unit is on wherever needed, with time to load and unload, and as long as its minimum times ask."""
    climb_mw = unit["max_mw"] - unit.get("startup_limit_mw", unit["max_mw"])
    lead = whole_periods(climb_mw / unit.get("ramp_up_mw_per_hour", math.inf), period_hours)
    up, down = (whole_periods(unit[f"min_{way}_hours"], period_hours) for way in ("up", "down"))
    on = needed.copy()
    for first, end in _stretches(needed, state=True):
        start = max(first - lead, 0)
        on[start : max(end + lead // 2, start + up if start else 0)] = True
    for first, end in _stretches(on, state=False):
        if first > 0 and end < len(on) and end - first < down:
            on[first:end] = True
    return on


def _stretches(flags: Flags, *, state: bool) -> list[tuple[int, int]]:
    groups = (list(own) for value, own in groupby(range(len(flags)), flags.__getitem__) if value == state)
    return [(periods[0], periods[-1] + 1) for periods in groups]


def _shared(
    demand_mw: float, counts: Floats, min_mw: Floats, max_mw: Floats, low_mw: Floats, high_mw: Floats
) -> Floats:
    """Every unit equally far up its range, as nearly as it can get there in this period."""
    range_mw = max_mw - min_mw
    # The total is linear in the loading between those at which a unit meets an end of its reach.
    loadings = np.unique(np.clip((np.stack([low_mw, high_mw]) - min_mw) / range_mw, 0, 1))
    totals_mw = np.clip(min_mw + loadings[:, None] * range_mw, low_mw, high_mw) @ counts
    mw: Floats = np.clip(min_mw + np.interp(demand_mw, totals_mw, loadings) * range_mw, low_mw, high_mw)
    return mw
