"""The sums and counts that the summary and the report both show."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Floats
from ..case import Case
from ..result import Result


@dataclass(frozen=True)
class SystemTotals:
    """By period."""

    thermal_mw: Floats
    renewable_mw: Floats
    gen_mw: Floats
    pump_mw: Floats
    shortfall_mw: Floats
    surplus_mw: Floats


@dataclass(frozen=True)
class ThermalFigures:
    id: str
    on: list[bool]
    mw: Floats
    share_of_max: Floats
    energy_mwh: float
    starts: int


def total(series: Iterable[Sequence[float] | Floats], periods: int) -> Floats:
    return sum((np.asarray(values) for values in series if len(values)), start=np.zeros(periods))


def system_totals(case: Case, result: Result) -> SystemTotals:
    return SystemTotals(
        thermal_mw=total((unit.mw for unit in result.thermal_units), case.periods),
        renewable_mw=total((unit.mw for unit in result.renewable_units), case.periods),
        gen_mw=total((plant.gen_mw for plant in result.psh_plants), case.periods),
        pump_mw=total((plant.pump_mw for plant in result.psh_plants), case.periods),
        shortfall_mw=total([result.shortfall_mw], case.periods),
        surplus_mw=total([result.surplus_mw], case.periods),
    )


def missed_mwh(case: Case, result: Result) -> dict[str, float]:
    """What the schedule pays a penalty for instead of delivering. Even an optimal one may."""
    sums_mw = {
        "Demand not served": sum(result.shortfall_mw),
        "Surplus": sum(result.surplus_mw),
        "Reserve not held": sum(sum(product.shortfall_mw) for product in result.reserves),
    }
    return {name: mw * case.period_hours for name, mw in sums_mw.items() if mw > 1e-4}


def thermal_figures(case: Case, result: Result) -> list[ThermalFigures]:
    return [
        ThermalFigures(
            id=unit.id,
            on=run.on,
            mw=np.asarray(run.mw),
            share_of_max=np.clip(np.asarray(run.mw) / (unit.max_mw or 1), 0, 1),
            energy_mwh=sum(run.mw) * case.period_hours,
            starts=count_starts(unit.initial.on, run.on, idle=False),
        )
        for unit, run in zip(case.thermal_units, result.thermal_units, strict=True)
    ]


def count_starts(initial: object, states: Sequence[object], *, idle: object) -> int:
    return sum(now != before and now != idle for before, now in pairwise([initial, *states]))
