"""Trips that a window would invent.

An outage may cut short the run that a case begins with. Every window begins with runs of its own, and
those have to keep their rules.
"""

from collections.abc import Iterator

from ..case import Case, PshUnit, ThermalUnit
from ..case.resources.psh_units import trip_period
from ..case.resources.thermal import trip
from ..result import Reason

_ROUNDING_HOURS = 1e-6


def invented_trips(case: Case, window: Case, first: int) -> Iterator[Reason]:
    """A reason for each trip that the whole case does not have. Periods count from the window's first."""
    hours, periods = case.period_hours, {}
    for unit, own in zip(case.thermal_units, window.thermal_units, strict=True):
        periods[unit.id, "thermal"] = _thermal_trip(unit, own, first, hours)
    for plant, own_plant in zip(case.psh_plants, window.psh_plants, strict=True):
        for psh_unit, own_unit in zip(plant.units, own_plant.units, strict=True):
            periods[f"{plant.id}/{psh_unit.id}", "psh"] = _psh_trip(psh_unit, own_unit, first, hours)
    for (id, _), period in periods.items():
        if period is not None:
            message = f"period {period}: {id} is not available, but cannot end its run in time"
            yield Reason(message=message, period=period, id=id)


def _is_first_run(run_hours: float | None, elapsed_hours: float) -> bool:
    return run_hours is None or run_hours > elapsed_hours - _ROUNDING_HOURS


def _thermal_trip(unit: ThermalUnit, own: ThermalUnit, first: int, hours: float) -> int | None:
    if (seen := trip(own, hours)) is None:
        return None
    true = trip(unit, hours) if _is_first_run(own.initial.hours, first * hours) else None
    if true is None:
        return seen[0]
    # Even a true trip waives the shut-down limit only if that was out of reach from the start.
    seen_waives, true_waives = (set(obstacles) != {"minimum up time"} for _, obstacles in (seen, true))
    return seen[0] if seen_waives > true_waives else None


def _psh_trip(unit: PshUnit, own: PshUnit, first: int, hours: float) -> int | None:
    is_true = own.initial_mode == unit.initial_mode and _is_first_run(own.initial_hours, first * hours)
    return None if is_true else trip_period(own, hours)
