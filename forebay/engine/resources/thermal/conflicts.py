"""Units whose own rules leave them no schedule. The check is exact, so no solver has to bend those rules."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from forebay.case import Case
from forebay.case.values import value_at
from forebay.result import Reason

from .fleet import Fleet

# Each rule's name, and the value of its field that lifts it.
_RULES: dict[str, tuple[str, float | None]] = {
    "min_up_hours": ("minimum up time", 0),
    "min_down_hours": ("minimum down time", 0),
    "startup_limit_mw": ("start-up limit", None),
    "ramp_up_mw_per_hour": ("ramp up from the initial output", None),
    "ramp_down_mw_per_hour": ("ramp down", None),
    "shutdown_limit_mw": ("shut-down limit", None),
}


def unit_conflicts(case: Case, fleet: Fleet) -> Iterator[Reason]:
    for index in np.flatnonzero(fleet.forced_on.any(axis=1) & fleet.forced_off.any(axis=1)).tolist():
        period = _first_impossible_period(fleet, index)
        if period is None:
            continue
        if not fleet.available[index, period]:
            text = "is not available, but its {} keeps it on"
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
    must_run = value_at(unit.must_run, period)
    fields = [field for field in _RULES if must_run or field != "ramp_up_mw_per_hour"]
    for count in range(1, len(fields) + 1):
        for lifted in combinations(fields, count):
            freed = unit.model_copy(update={field: _RULES[field][1] for field in lifted})
            stuck_in = _first_impossible_period(Fleet(case.model_copy(update={"thermal_units": [freed]})), 0)
            if stuck_in is None or stuck_in > period:
                return [_RULES[field][0] for field in lifted]
    return ["initial state"]


def _first_impossible_period(fleet: Fleet, unit: int) -> int | None:
    """Follow, for each state, the earliest period from which the unit is free to leave it."""
    never = fleet.periods + 1
    free_to_stop, free_to_start = (0, never) if fleet.initially_on[unit] else (never, 0)
    can_be_on, can_be_off = bool(fleet.initially_on[unit]), not fleet.initially_on[unit]
    for period in range(fleet.periods):
        starts = can_be_off and free_to_start <= period and bool(fleet.can_start[unit])
        stops = can_be_on and free_to_stop <= period and bool(fleet.can_stop[unit, period])
        if starts and not can_be_on:
            can_be_on, free_to_stop = True, period + int(fleet.min_up[unit])
        if stops and not can_be_off:
            can_be_off, free_to_start = True, period + int(fleet.min_down[unit])
        can_be_on &= not fleet.forced_off[unit, period]
        can_be_off &= not fleet.forced_on[unit, period]
        if not can_be_on and not can_be_off:
            return period
    return None
