"""What one run of a thermal unit costs against given prices, for every period in which it could end.

The cost comes from passing a convex curve through the run's periods (after Frangioni and Gentile). Reserve
fits in because its revenue, a price times what the capacity and the previous output leave, splits into
convex terms of the two outputs. That fails for an award with a limit of its own, which is therefore taken
to be free of the ramp: the cost may then be too low, never too high.

A curve soon forgets when its run began, so each run is followed only until
its curve meets that of the run before, and then takes over that one's costs.
"""

from typing import NamedTuple

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.engine.compiled.machine_code import compiled

from .curves import add_kink, add_parabola, flat, lowest, ramp

# Curves with more points are not compared.
REMEMBERED_POINTS = 512
_SAME = 1e-10


# A unit's table has a row for each period. After these columns come pairs: first each kink's place and
# rise, then each limited step of upward reserve, as its depth below the ceiling and its price.
ROOM, START_ROOM, STOP_ROOM, RAMP_UP, RAMP_DOWN, BASE, SLOPE, QUADRATIC, UP_PRICE, DOWN_PRICE, PAIRS = range(
    11
)


class Unit(NamedTuple):
    """Numbers only: arrays in here would be reference-counted at every call."""

    first_floor: float
    first_ceiling: float
    cost_per_stop: float
    initially_on: float
    min_up: float
    min_down: float
    kinks: int
    steps: int


@compiled
def _add_period(
    unit: Unit, table: Floats, t: int, curve: Floats, n: int, ceiling: float
) -> tuple[int, float]:
    """Add a period's cost less revenue, with each reserve counted from an output of zero so far."""
    change = table[t, BASE] + add_parabola(curve, n, table[t, SLOPE], table[t, QUADRATIC])
    for pair in range(unit.kinks + unit.steps):
        at, rise = table[t, PAIRS + 2 * pair], table[t, PAIRS + 2 * pair + 1]
        if rise > 0:
            if pair >= unit.kinks:
                change, at = change - rise * at, ceiling - at
            n, more = add_kink(curve, n, at, rise)
            change += more
    return n, change


@compiled
def _add_next_reserve(table: Floats, t: int, curve: Floats, n: int, ceiling: float) -> tuple[int, float]:
    """Add to the period before `t` the other half of its reserves: how far the ramps reach from there."""
    price, up = table[t, UP_PRICE], table[t, RAMP_UP]
    change = -price * ceiling
    if price > 0 and up < ceiling:
        change = add_parabola(curve, n, -price, 0.0) - price * up
        n, more = add_kink(curve, n, ceiling - up, price)
        change += more
    if table[t, DOWN_PRICE] > 0:
        n, more = add_kink(curve, n, table[t, RAMP_DOWN], table[t, DOWN_PRICE])
        change += more
    return n, change


@compiled
def _first_range(unit: Unit, table: Floats, first: int) -> tuple[float, float]:
    if first == 0 and unit.initially_on:
        return unit.first_floor, unit.first_ceiling
    return 0.0, table[first, START_ROOM]


@compiled
def _begin(unit: Unit, table: Floats, first: int, curve: Floats, ceiling: float) -> tuple[int, float]:
    low, high = _first_range(unit, table, first)
    ceiling = min(ceiling, high)
    n, value = _add_period(unit, table, first, curve, flat(curve, low, high), ceiling)
    return n, value - table[first, UP_PRICE] * ceiling + table[first, DOWN_PRICE] * low


@compiled
def _advance(
    unit: Unit, table: Floats, t: int, curve: Floats, n: int, ceiling: float, out: Floats
) -> tuple[int, float]:
    """From the curve of the period before, which is spoilt, to that of `t`. No points: out of reach."""
    n, held = _add_next_reserve(table, t, curve, n, ceiling)
    n, moved = ramp(curve, n, table[t, RAMP_UP], table[t, RAMP_DOWN], table[t, ROOM], out)
    if n == 0:
        return 0, 0.0
    n, ran = _add_period(unit, table, t, out, n, ceiling)
    return n, held + moved + ran


@compiled
def _stop_differs(unit: Unit, table: Floats, t: int) -> bool:
    """Before a stop the ceiling on reserve is lower."""
    return bool((table[t, UP_PRICE] > 0 or unit.steps > 0) and table[t, STOP_ROOM] < table[t, ROOM])


@compiled
def run_costs(
    unit: Unit, table: Floats, forced_off: Flags, first: int, work: Floats, known: Floats, costs: Floats
) -> None:
    """Fill `costs[end]` for runs from `first` to just before `end`.

    `costs` and `known` hold the run that was asked for last. `known` has each period's curve, with its
    number of points and its value in the last place.
    """
    periods, curve, spare, following = len(forced_off), work[0], work[1], work[2]
    n, value = _begin(unit, table, first, curve, table[first, STOP_ROOM])
    costs[first + 1] = value + _at_stop(curve, n, table[first, STOP_ROOM])
    if _stop_differs(unit, table, first):
        n, value = _begin(unit, table, first, curve, table[first, ROOM])
    for t in range(first + 1, periods):
        if _meets_known(curve, n, value, t - 1, known, costs):
            return
        _copy(curve, n, spare)
        m, change = 0, 0.0
        if not forced_off[t]:
            m, change = _advance(unit, table, t, spare, n, table[t, ROOM], following)
        if m == 0:
            for later in range(t, periods):
                costs[later + 1], known[later, 0, -1] = np.inf, 0
            return
        stop_room = table[t, STOP_ROOM]
        if _stop_differs(unit, table, t):
            points, before_stop = _advance(unit, table, t, curve, n, stop_room, spare)
            costs[t + 1] = value + before_stop + _at_stop(spare, points, stop_room)
        else:
            costs[t + 1] = value + change + _at_stop(following, m, stop_room)
        n, value = m, value + change
        _copy(following, n, curve)
    _meets_known(curve, n, value, periods - 1, known, costs)


@compiled
def _copy(curve: Floats, n: int, out: Floats) -> None:
    for i in range(n):
        out[0, i], out[1, i] = curve[0, i], curve[1, i]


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
def dispatch_run(unit: Unit, table: Floats, first: int, end: int, work: Floats, mw: Floats) -> None:
    """Fill `mw`, which is by [output above minimum, headroom, footroom] and period."""
    curve, following, last = work[0], work[1], end - 1
    n, _ = _begin(unit, table, first, curve, table[first, STOP_ROOM if first == last else ROOM])
    for t in range(first + 1, end):
        ceiling = table[t, STOP_ROOM if t == last else ROOM]
        n, _ = _add_next_reserve(table, t, curve, n, ceiling)
        mw[0, t - 1] = lowest(curve, n, table[t - 1, ROOM])[0]
        n, _ = ramp(curve, n, table[t, RAMP_UP], table[t, RAMP_DOWN], table[t, ROOM], following)
        n, _ = _add_period(unit, table, t, following, n, ceiling)
        curve, following = following, curve
    mw[0, last] = lowest(curve, n, table[last, STOP_ROOM])[0]
    for t in range(last, first, -1):
        mw[0, t - 1] = min(max(mw[0, t - 1], mw[0, t] - table[t, RAMP_UP]), mw[0, t] + table[t, RAMP_DOWN])
    for t in range(first, end):
        if t == first:
            low, high = _first_range(unit, table, first)
        else:
            low, high = max(mw[0, t - 1] - table[t, RAMP_DOWN], 0.0), mw[0, t - 1] + table[t, RAMP_UP]
        mw[1, t] = max(min(high, table[t, STOP_ROOM if t == last else ROOM]) - mw[0, t], 0.0)
        mw[2, t] = max(mw[0, t] - low, 0.0)
