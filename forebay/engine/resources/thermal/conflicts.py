"""Units whose own rules leave them no schedule. The check is exact, so no solver has to bend those rules."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from forebay.case import Case
from forebay.case.values import value_at
from forebay.result import Reason

from .fleet import Fleet

_FROM_INITIAL = " from the initial output"
_ROUNDING_MW = 1e-7
# Each rule's name, and the value of its field that lifts it.
_RULES: dict[str, tuple[str, float | None]] = {
    "min_up_hours": ("minimum up time", 0),
    "min_down_hours": ("minimum down time", 0),
    "startup_limit_mw": ("start-up limit", None),
    "ramp_up_mw_per_hour": ("ramp up" + _FROM_INITIAL, None),
    "ramp_down_mw_per_hour": ("ramp down", None),
    "shutdown_limit_mw": ("shut-down limit", None),
}


def unit_conflicts(case: Case, fleet: Fleet) -> Iterator[Reason]:
    is_suspect = fleet.forced_on.any(axis=1) & (fleet.forced_off.any(axis=1) | ~fleet.is_steady)
    for index in np.flatnonzero(is_suspect).tolist():
        period = _first_impossible_period(fleet, index)
        if period is None:
            continue
        if not fleet.available[index, period]:
            text = "is not available, but its {} keeps it on"
        elif not fleet.is_steady[index] and not fleet.forced_off[index, period]:
            text = "has to be on, but its {} keeps it from following its limits"
        elif fleet.must_run[index, period]:
            text = "must run, but its {} keeps it off"
        else:
            text = "cannot ramp from its initial output to its minimum, and its {} keeps it from stopping"
        first, *others = _rules_at_fault(case, index, period)
        text = text.format(first) + "".join(f", as does its {rule}" for rule in others)
        name = fleet.units[index].id
        yield Reason(message=f"period {period}: {name} {text}", period=period, id=name)


def _rules_at_fault(case: Case, index: int, period: int) -> list[str]:
    """The fewest rules without which the unit gets past the period: nearly always one."""
    unit = case.thermal_units[index]
    # A ramp that cannot reach the minimum is named anyway, unless it is what keeps the unit from running.
    may_blame_ramp = value_at(unit.must_run, period) or isinstance(unit.min_mw, list)
    fields = [field for field in _RULES if may_blame_ramp or field != "ramp_up_mw_per_hour"]
    for count in range(1, len(fields) + 1):
        for lifted in combinations(fields, count):
            freed = unit.model_copy(update={field: _RULES[field][1] for field in lifted})
            stuck_in = _first_impossible_period(Fleet(case.model_copy(update={"thermal_units": [freed]})), 0)
            if stuck_in is None or stuck_in > period:
                names = [_RULES[field][0] for field in lifted]
                return names if period == 0 else [name.removesuffix(_FROM_INITIAL) for name in names]
    return ["initial state"]


def _first_impossible_period(fleet: Fleet, unit: int) -> int | None:
    """Follow the earliest possible start, and each possible run: when it may end, and its range of room."""
    runs = {(0, 0.0, 0.0)} if fleet.initially_on[unit] else set()
    free_to_start = None if fleet.initially_on[unit] else 0
    for period in range(fleet.periods):
        cell = unit, period
        stop_room = np.inf if period in (0, fleet.free_stop[unit]) else fleet.stop_room[unit, period - 1]
        stops = any(free <= period and low <= stop_room + _ROUNDING_MW for free, low, _ in runs)
        runs = {
            (
                max(free, period),
                max(low - fleet.ramp_down[cell], 0),
                min(high + fleet.ramp_up[cell], fleet.room[cell]),
            )
            if period
            else (0, fleet.first_floor[unit], fleet.first_ceiling[unit])
            for free, low, high in runs
        }
        if free_to_start is not None and free_to_start <= period and fleet.can_start[cell]:
            runs.add((period + int(fleet.min_up[unit]), 0.0, fleet.start_room[cell]))
        if free_to_start is None and stops and fleet.can_stop[cell]:
            free_to_start = period + int(fleet.min_down[unit])
        runs = {run for run in runs if run[1] <= run[2] + _ROUNDING_MW and not fleet.forced_off[cell]}
        free_to_start = None if fleet.forced_on[cell] else free_to_start
        if not runs and free_to_start is None:
            return period
    return None
