"""The sums and counts that the summary and the report both show."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Floats
from ..case import Case, ThermalUnit
from ..case.periods import by_period
from ..result import Result


@dataclass(frozen=True)
class ThermalFigures:
    id: str
    on: list[bool]
    mw: Floats
    share_of_max: Floats
    """Of the most that it can give or, for a unit that takes power, take."""
    energy_mwh: float
    starts: int


def total(series: Iterable[Sequence[float] | Floats], periods: int) -> Floats:
    return sum((np.asarray(values) for values in series if len(values)), start=np.zeros(periods))


def thermal_figures(case: Case, result: Result) -> list[ThermalFigures]:
    return [
        ThermalFigures(
            id=unit.id,
            on=run.on,
            mw=np.asarray(run.mw),
            share_of_max=_share_of_max(unit, np.asarray(run.mw)),
            energy_mwh=sum(run.mw) * case.period_hours,
            starts=count_starts(unit.initial.on, run.on, idle=False),
        )
        for unit, run in zip(case.thermal_units, result.thermal_units, strict=True)
    ]


def _share_of_max(unit: ThermalUnit, mw: Floats) -> Floats:
    most_mw = np.where(mw < 0, unit.min_mw, unit.max_mw)
    return np.asarray(np.clip(mw / np.where(most_mw == 0, np.inf, most_mw), 0, 1))


def initial_levels_mwh(case: Case, result: Result) -> Floats:
    """By battery. A cyclic one starts at its last level."""
    pairs = zip(case.batteries, result.batteries, strict=True)
    return np.array([run.level_mwh[-1] if battery.cyclic else battery.initial_mwh for battery, run in pairs])


def served_shares(case: Case, result: Result) -> Floats:
    """By bid and period. NaN where nothing is bid."""
    bid_mw = by_period([bid.max_mw for bid in case.demand_bids], case.periods)
    served_mw = np.array([bid.mw for bid in result.demand_bids])
    return np.asarray(np.clip(served_mw / np.where(bid_mw > 0, bid_mw, np.nan), 0, 1))


def count_starts(initial: object, states: Sequence[object], *, idle: object) -> int:
    return sum(now != before and now != idle for before, now in pairwise([initial, *states]))
