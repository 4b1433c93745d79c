"""Each thermal unit's best schedule against given prices, by dynamic programming.

It is exact: ramps, start and stop limits, reserve and start tiers are all in it. A run's cost comes
from passing a convex curve through its periods (after Frangioni and Gentile); runs are then chained
by a shortest path. Reserve fits in because its revenue, a price times what the capacity and the
previous output leave, splits into convex terms of the two outputs.
"""

from typing import NamedTuple

import numpy as np

from forebay.arrays import Flags, Floats

from .curves import add_kink, add_parabola, flat, lowest, ramp
from .machine_code import compiled


class Unit(NamedTuple):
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
    initially_on: bool
    can_start: bool
    min_up: int
    min_down: int
    free_stop: int
    kink_room: Floats
    kink_rise: Floats
    forced_on: Flags
    forced_off: Flags
    can_stop: Flags
    restart_cost: Floats
    first_start_cost: Floats


@compiled
def _add_period(unit: Unit, curve: Floats, n: int, price: float, reserve_price: float) -> tuple[int, float]:
    """Add a period's cost less revenue, with reserve counted as minus the output so far."""
    change = unit.base_cost + add_parabola(curve, n, unit.slope - price + reserve_price, unit.quadratic)
    for kink in range(len(unit.kink_room)):
        n, more = add_kink(curve, n, unit.kink_room[kink], unit.kink_rise[kink])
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
def _ramped_run_costs(
    unit: Unit, price: Floats, reserve_price: Floats, first: int, work: Floats, costs: Floats
) -> None:
    """Fill `costs[end]` for runs from `first` to just before `end`."""
    periods, stop_room = len(price), _stop_room(unit, first)
    curve, following, stopping = work[0], work[1], work[2]
    low, high = _first_range(unit, first)
    n, value = _add_period(unit, curve, flat(curve, low, high), price[first], reserve_price[first])
    value -= reserve_price[first] * high
    # Before a stop the ceiling on reserve is lower; `refund` is the revenue counted above it.
    refund = reserve_price[first] * max(high - stop_room, 0.0)
    exact_stop = np.inf
    for end in range(first + 1, periods):
        if exact_stop < np.inf:
            costs[end] = exact_stop
        elif curve[0, 0] <= stop_room + 1e-7:
            costs[end] = value + refund + lowest(curve, n, stop_room)[1]
        if unit.forced_off[end]:
            return
        paid = reserve_price[end]
        exact_stop, refund = np.inf, paid * (unit.room - stop_room)
        if refund > 0:
            for i in range(n):
                following[0, i], following[1, i] = curve[0, i], curve[1, i]
            m, held = _add_next_reserve(unit, following, n, paid, stop_room)
            m, moved = ramp(following, m, unit.ramp_up, unit.ramp_down, unit.room, stopping)
            m, ran = _add_period(unit, stopping, m, price[end], paid)
            if stopping[0, 0] <= stop_room + 1e-7:
                exact_stop = value + held + moved + ran + lowest(stopping, m, stop_room)[1]
        n, held = _add_next_reserve(unit, curve, n, paid, unit.room)
        n, moved = ramp(curve, n, unit.ramp_up, unit.ramp_down, unit.room, following)
        curve, following = following, curve
        n, ran = _add_period(unit, curve, n, price[end], paid)
        value += held + moved + ran
    costs[periods] = value + lowest(curve, n, unit.room)[1]


@compiled
def _period_cost(
    unit: Unit, price: float, reserve_price: float, low: float, high: float, curve: Floats
) -> float:
    """For a unit whose ramps never bind."""
    if low > high + 1e-7:
        return np.inf
    n, value = _add_period(unit, curve, flat(curve, low, max(low, high)), price, reserve_price)
    return value - reserve_price * high + lowest(curve, n, high)[1]


@compiled
def _run_costs(unit: Unit, paid: Floats, work: Floats) -> Floats:
    """By first period and end: infinite where no such run is allowed."""
    price, reserve_price, on_price, start_price = paid[0], paid[1], paid[2], paid[3]
    periods = len(price)
    costs = np.full((periods, periods + 1), np.inf)
    ramped = unit.ramp_up < unit.room or unit.ramp_down < unit.room
    free, last = np.zeros(periods), np.zeros(periods)
    for t in range(0 if ramped else periods):
        free[t] = _period_cost(unit, price[t], reserve_price[t], 0.0, unit.room, work[0])
        last[t] = _period_cost(unit, price[t], reserve_price[t], 0.0, unit.stop_room, work[0])
    for first in range(periods):
        carried_in = first == 0 and unit.initially_on
        no_start = not unit.can_start or (first > 0 and unit.forced_on[first - 1])
        if unit.forced_off[first] or (no_start and not carried_in):
            continue
        if ramped or first < unit.free_stop:
            _ramped_run_costs(unit, price, reserve_price, first, work, costs[first])
        else:
            low, high = _first_range(unit, first)
            p, r = price[first], reserve_price[first]
            costs[first, first + 1] = _period_cost(unit, p, r, low, min(high, unit.stop_room), work[0])
            so_far = _period_cost(unit, p, r, low, high, work[0])
            for t in range(first + 1, periods):
                if unit.forced_off[t]:
                    so_far = np.inf
                    break
                costs[first, t + 1] = so_far + last[t]
                so_far += free[t]
            costs[first, periods] = so_far
        earned = 0.0 if carried_in else start_price[first]
        for end in range(first + 1, periods + 1):
            earned += on_price[end - 1]
            costs[first, end] -= earned
            if end < periods and (not unit.can_stop[end] or (end - first < unit.min_up and not carried_in)):
                costs[first, end] = np.inf
    return costs


@compiled
def _rest_costs(unit: Unit) -> Floats:
    """By stop and next start, which is the horizon if there is none. Stop 0 includes never having run."""
    periods = len(unit.forced_on)
    costs = np.full((periods, periods + 1), np.inf)
    for stop in range(periods):
        carried_in = stop == 0 and not unit.initially_on
        if not carried_in and not unit.can_stop[stop]:
            continue
        for start in range(stop + 1, periods + 1):
            if unit.forced_on[start - 1]:
                break
            if start == periods:
                costs[stop, start] = 0.0
            elif carried_in:
                costs[stop, start] = unit.first_start_cost[start]
            elif start - stop >= unit.min_down:
                costs[stop, start] = unit.restart_cost[start - stop]
    return costs


@compiled
def best_schedule(
    unit: Unit,
    paid: Floats,
    on: Flags,
    above_min: Floats,
    reserve: Floats,
    value_if: Floats,
) -> float:
    price, reserve_price = paid[0], paid[1]
    periods = len(price)
    work = np.empty((3, 2, 2 * (len(unit.kink_room) + 2) * (periods + 1) + 4))
    # Spells are indexed [off, on]; `before` and `after` are the least costs around a spell's first period.
    spells = (_rest_costs(unit), _run_costs(unit, paid, work))
    before, after = np.zeros((2, periods)), np.zeros((2, periods + 1))
    next_switch = np.zeros((2, periods), dtype=np.int64)
    for t in range(periods - 1, -1, -1):
        for state in range(2):
            after[state, t] = np.inf
            for end in range(t + 1, periods + 1):
                cost = spells[state][t, end] + after[1 - state, end]
                if cost < after[state, t]:
                    after[state, t], next_switch[state, t] = cost, end
    before[1, 0] = 0.0 if unit.initially_on else unit.first_start_cost[0]
    for t in range(1, periods):
        for state in range(2):
            before[state, t] = np.inf
            for first in range(t):
                before[state, t] = min(
                    before[state, t], before[1 - state, first] + spells[1 - state][first, t]
                )
    _fill_value_if(spells, before, after, unit.initially_on, value_if)

    state = int(before[1, 0] + after[1, 0] < after[0, 0])
    value, t = before[state, 0] + after[state, 0], 0
    while t < periods and value < np.inf:
        end = next_switch[state, t]
        if state:
            _dispatch_run(unit, price, reserve_price, t, end, work, above_min, reserve)
            for period in range(t, end):
                on[period] = True
        t, state = end, 1 - state
    return float(value)


@compiled
def _fill_value_if(
    spells: tuple[Floats, Floats], before: Floats, after: Floats, initially_on: bool, value_if: Floats
) -> None:
    periods = before.shape[1]
    for state in range(2):
        for t in range(periods):
            value_if[state, t] = np.inf
            value_if[3 - state, t] = before[state, t] + after[state, t]
        for first in range(periods):
            best = np.inf
            for end in range(periods, first, -1):
                best = min(best, before[state, first] + spells[state][first, end] + after[1 - state, end])
                value_if[state, end - 1] = min(value_if[state, end - 1], best)
    value_if[2 if initially_on else 3, 0] = np.inf


@compiled
def _dispatch_run(
    unit: Unit,
    price: Floats,
    reserve_price: Floats,
    first: int,
    end: int,
    work: Floats,
    above_min: Floats,
    reserve: Floats,
) -> None:
    curve, following = work[0], work[1]
    last_ceiling = unit.room if end == len(price) else _stop_room(unit, first)
    low, high = _first_range(unit, first)
    n = flat(curve, low, high)
    for t in range(first, end):
        n, _ = _add_period(unit, curve, n, price[t], reserve_price[t])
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
