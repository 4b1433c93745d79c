"""What one run of a thermal unit costs against given prices, for every period in which it could end.

The cost comes from passing a convex curve through the run's periods (after Frangioni and Gentile). Reserve
fits in because its revenue, a price times what the capacity and the previous output leave, splits into
convex terms of the two outputs. A curve soon forgets when its run began, so each run is followed only until
its curve meets that of the run before, and then takes over that one's costs.
"""

from typing import NamedTuple

import numpy as np

from forebay.arrays import Flags, Floats

from .curves import add_kink, add_parabola, flat, lowest, ramp
from .machine_code import compiled

# Curves with more points are not compared.
REMEMBERED_POINTS = 64
_SAME = 1e-10


class Unit(NamedTuple):
    """Numbers only: arrays in here would be reference-counted at every call."""

    room: float
    start_room: float
    stop_room: float
    ramp_up: float
    ramp_down: float
    first_floor: float
    first_ceiling: float
    base_cost: float
    slope: float
    quadratic: float
    cost_per_stop: float
    initially_on: float
    can_start: float
    min_up: float
    min_down: float
    free_stop: float


@compiled
def _add_period(
    unit: Unit, kinks: Floats, curve: Floats, n: int, price: float, reserve_price: float
) -> tuple[int, float]:
    """Add a period's cost less revenue, with reserve counted as minus the output so far."""
    change = unit.base_cost + add_parabola(curve, n, unit.slope - price + reserve_price, unit.quadratic)
    for kink in range(len(kinks)):
        n, more = add_kink(curve, n, kinks[kink, 0], kinks[kink, 1])
        change += more
    return n, change


@compiled
def _add_next_reserve(
    unit: Unit, curve: Floats, n: int, reserve_price: float, ceiling: float
) -> tuple[int, float]:
    """Add the other half of next period's reserve: min(ceiling, this output + ramp)."""
    if reserve_price == 0 or unit.ramp_up >= ceiling:
        return n, -reserve_price * ceiling
    change = add_parabola(curve, n, -reserve_price, 0.0) - reserve_price * unit.ramp_up
    n, more = add_kink(curve, n, ceiling - unit.ramp_up, reserve_price)
    return n, change + more


@compiled
def _first_range(unit: Unit, first: int) -> tuple[float, float]:
    if first == 0 and unit.initially_on:
        return unit.first_floor, unit.first_ceiling
    return 0.0, unit.start_room


@compiled
def _stop_room(unit: Unit, first: int) -> float:
    """For a run from `first`. An initial run that ends in a trip may end from any output."""
    return unit.room if first < unit.free_stop else unit.stop_room


@compiled
def run_costs(
    unit: Unit,
    kinks: Floats,
    paid: Floats,
    forced_off: Flags,
    first: int,
    work: Floats,
    known: Floats,
    costs: Floats,
) -> None:
    """Fill `costs[end]` for runs from `first` to just before `end`.

    `costs` and `known` hold the run that was asked for last. `known` has each period's curve, with its
    number of points and its value in the last place.
    """
    periods, stop_room = len(forced_off), _stop_room(unit, first)
    curve, following, stopping = work[0], work[1], work[2]
    low, high = _first_range(unit, first)
    n, value = _add_period(unit, kinks, curve, flat(curve, low, high), paid[0, first], paid[1, first])
    # Before a stop the ceiling on reserve is lower.
    costs[first + 1] = _at_stop(curve, n, stop_room) + value - paid[1, first] * min(high, stop_room)
    value -= paid[1, first] * high
    for t in range(first, periods):
        if t == periods - 1:
            costs[periods] = value + lowest(curve, n, unit.room)[1]
        if _meets_known(curve, n, value, t, known, costs) or t == periods - 1:
            return
        if forced_off[t + 1]:
            for later in range(t + 1, periods):
                costs[later + 1], known[later, 0, -1] = np.inf, 0
            return
        price, reserve_price = paid[0, t + 1], paid[1, t + 1]
        stop_differs = reserve_price > 0 and stop_room < unit.room
        if stop_differs:
            for i in range(n):
                following[0, i], following[1, i] = curve[0, i], curve[1, i]
            m, held = _add_next_reserve(unit, following, n, reserve_price, stop_room)
            m, moved = ramp(following, m, unit.ramp_up, unit.ramp_down, unit.room, stopping)
            m, ran = _add_period(unit, kinks, stopping, m, price, reserve_price)
            costs[t + 2] = value + held + moved + ran + _at_stop(stopping, m, stop_room)
        n, held = _add_next_reserve(unit, curve, n, reserve_price, unit.room)
        n, moved = ramp(curve, n, unit.ramp_up, unit.ramp_down, unit.room, following)
        for i in range(n):
            curve[0, i], curve[1, i] = following[0, i], following[1, i]
        n, ran = _add_period(unit, kinks, curve, n, price, reserve_price)
        value += held + moved + ran
        if not stop_differs:
            costs[t + 2] = value + _at_stop(curve, n, stop_room)


@compiled
def _at_stop(curve: Floats, n: int, stop_room: float) -> float:
    return lowest(curve, n, stop_room)[1] if curve[0, 0] <= stop_room + 1e-7 else np.inf


@compiled
def _meets_known(curve: Floats, n: int, value: float, t: int, known: Floats, costs: Floats) -> bool:
    """If so, the known run's later costs become this run's. If not, this curve becomes the known one."""
    meets = known[t, 0, -1] == n
    for i in range(n if meets else 0):
        if abs(curve[0, i] - known[t, 0, i]) > _SAME or abs(curve[1, i] - known[t, 1, i]) > _SAME:
            meets = False
            break
    if meets:
        difference = value - known[t, 1, -1]
        for later in range(t + 1, len(costs) - 1):
            costs[later + 1] += difference
            known[later, 1, -1] += difference
    else:
        known[t, 0, -1] = n if n <= REMEMBERED_POINTS else 0
        for i in range(min(n, REMEMBERED_POINTS)):
            known[t, 0, i], known[t, 1, i] = curve[0, i], curve[1, i]
    known[t, 1, -1] = value
    return bool(meets)


@compiled
def dispatch_run(
    unit: Unit,
    kinks: Floats,
    paid: Floats,
    first: int,
    end: int,
    work: Floats,
    above_min: Floats,
    reserve: Floats,
) -> None:
    curve, following, price, reserve_price = work[0], work[1], paid[0], paid[1]
    last_ceiling = unit.room if end == len(price) else _stop_room(unit, first)
    low, high = _first_range(unit, first)
    n = flat(curve, low, high)
    for t in range(first, end):
        n, _ = _add_period(unit, kinks, curve, n, price[t], reserve_price[t])
        if t == end - 1:
            above_min[t] = lowest(curve, n, last_ceiling)[0]
            break
        ceiling = last_ceiling if t + 2 == end else unit.room
        n, _ = _add_next_reserve(unit, curve, n, reserve_price[t + 1], ceiling)
        above_min[t] = lowest(curve, n, unit.room)[0]
        n, _ = ramp(curve, n, unit.ramp_up, unit.ramp_down, unit.room, following)
        curve, following = following, curve
    for t in range(end - 2, first - 1, -1):
        later = above_min[t + 1]
        above_min[t] = min(max(above_min[t], later - unit.ramp_up), later + unit.ramp_down)
    for t in range(first, end):
        reach = high if t == first else above_min[t - 1] + unit.ramp_up
        reserve[t] = max(min(reach, last_ceiling if t == end - 1 else unit.room) - above_min[t], 0.0)
