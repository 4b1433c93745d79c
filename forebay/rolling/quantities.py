"""What each member does in a schedule, and the least and most that it could do. Arrays are by period."""

from typing import Any

import numpy as np

from ..arrays import Floats
from ..case import Case, PshUnit
from ..case.constraints import Target
from ..case.head import units_by_band
from ..case.kind import Quantity
from ..case.periods import by_period
from ..case.resources import RESOURCES
from ..result import PshUnitSchedule, Result

_FIELDS = {kind.kind: kind.field for kind in RESOURCES}


def entering(state: object, initial: object, states: list[Any]) -> Floats:
    """1 in each period in which that state begins."""
    is_in = np.array([each == state for each in (initial, *states)])
    return np.asarray(is_in[1:] > is_in[:-1], dtype=float)


def scheduled(case: Case, result: Result, target: Target, quantity: Quantity) -> Floats:
    if quantity == "flow_mw":
        return np.array(getattr(result, f"{target.owner}s")[target.member].flow_mw)
    field = _FIELDS[target.owner]
    member, schedule = (getattr(holder, field)[target.member] for holder in (case, result))
    if field == "psh_plants":
        units = list(zip(member.units, schedule.units, strict=True))
        named = units if target.unit is None else [units[target.unit]]
        return sum((_of_unit(unit, run, quantity) for unit, run in named), np.zeros(case.periods))
    if quantity == "mw":
        # A bid states what it is served, which is what a term means.
        return np.array(schedule.mw if hasattr(schedule, "mw") else schedule.net_mw)
    return (
        np.array(schedule.on, float) if quantity == "on" else entering(True, member.initial.on, schedule.on)
    )


def _of_unit(unit: PshUnit, run: PshUnitSchedule, quantity: Quantity) -> Floats:
    if quantity == "mw":
        return run.net_mw
    if quantity == "on":
        return np.array([mode != "off" for mode in run.mode], dtype=float)
    return entering("gen", unit.initial_mode, run.mode) + entering("pump", unit.initial_mode, run.mode)


def possible(case: Case, target: Target, quantity: Quantity) -> Floats:
    """Two rows, least and most. They are infinite where the case sets no limit."""

    def rows(*series: Any) -> Floats:
        return by_period(series, case.periods)

    if target.owner == "link" and case.network:
        link = case.network.links[target.member]
        return rows(link.min_mw, link.max_mw)
    member = getattr(case, _FIELDS[target.owner])[target.member] if target.owner in _FIELDS else None
    match target.owner, member:
        case "thermal", unit if unit:
            if quantity != "mw":
                return rows(unit.must_run if quantity == "on" else 0, unit.available)
            running = rows(unit.min_mw, unit.max_mw) * rows(unit.available)
            or_off = rows(np.minimum(running[0], 0), np.maximum(running[1], 0))
            return np.where(unit.must_run, running, or_off)
        case "psh_plant", plant if plant:
            units = list(zip(*units_by_band(plant.units, plant.head_bands), strict=True))
            named = units if target.unit is None else [units[target.unit]]
            ranges = (rows(*_range_of_unit(unit, quantity)) * rows(unit[0].available) for unit in named)
            return sum(ranges, rows(0, 0))
        case "renewable", unit if unit:
            return rows(unit.min_mw, unit.max_mw)
        case "battery", battery if battery:
            return rows(np.negative(battery.charge_max_mw), battery.discharge_max_mw)
        case "demand_bid", bid if bid:
            return rows(0, bid.max_mw)
        case "market", market if market:
            return rows(np.negative(market.limits_mw[1]), market.limits_mw[0])
    return rows(-np.inf, np.inf)


def _range_of_unit(in_each_band: tuple[PshUnit, ...], quantity: Quantity) -> tuple[float, float]:
    if quantity != "mw":
        return 0, 1
    return -max(at.pump_max_mw or 0 for at in in_each_band), max(at.gen_max_mw or 0 for at in in_each_band)
