"""Each thermal unit's best schedule against given prices: a shortest path through its runs and rests.

Ramps, start and stop limits, reserves and start tiers are all in it.
"""

from typing import NamedTuple

import numpy as np

from forebay.arrays import Flags, Floats, Ints
from forebay.engine.compiled.machine_code import compiled

from .runs import BASE, DOWN_PRICE, PAIRS, REMEMBERED_POINTS, SLOPE, UP_PRICE, Unit, dispatch_run, run_costs

_OFF, _ON = 0, 1


class FleetData(NamedTuple):
    """By unit first."""

    numbers: Floats
    """The first six of `Unit`."""
    terms: Floats
    """By period, the columns of a unit's table up to its prices."""
    first_kink: Ints
    kinks: Floats
    """By kink, period and [place, rise]."""
    forced_on: Flags
    forced_off: Flags
    can_start: Flags
    can_stop: Flags
    restart_cost: Floats
    first_start_cost: Floats


class Payments(NamedTuple):
    """By unit and period, after any other axes."""

    paid: Floats
    """By [above minimum, headroom, footroom, on, start]."""
    up_steps: Floats
    """By step and [depth, price]."""
    down_steps: Floats


class Choice(NamedTuple):
    """By unit first."""

    value: Floats
    """Cost less revenue."""
    on: Flags
    mw: Floats
    """By [above minimum, headroom, footroom] and period."""
    value_if: Floats
    """The best value if the unit had to be [off, on, starting, stopping] in that period. It may be empty."""


@compiled
def _fill_table(fleet: FleetData, payments: Payments, index: int, table: Floats) -> Unit:
    paid, up_steps, down_steps = payments
    first_kink, own_kinks = fleet.first_kink[index], fleet.first_kink[index + 1] - fleet.first_kink[index]
    for t in range(len(table)):
        for column in range(UP_PRICE):
            table[t, column] = fleet.terms[index, t, column]
        table[t, UP_PRICE], table[t, DOWN_PRICE] = paid[1, index, t], paid[2, index, t]
        table[t, BASE] -= paid[3, index, t]
        table[t, SLOPE] += paid[1, index, t] - paid[2, index, t] - paid[0, index, t]
        column = PAIRS
        for kink in range(first_kink, first_kink + own_kinks):
            table[t, column], table[t, column + 1] = fleet.kinks[kink, t, 0], fleet.kinks[kink, t, 1]
            column += 2
        for step in range(len(down_steps)):
            table[t, column], table[t, column + 1] = (
                down_steps[step, 0, index, t],
                down_steps[step, 1, index, t],
            )
            table[t, SLOPE] -= down_steps[step, 1, index, t]
            column += 2
        for step in range(len(up_steps)):
            table[t, column], table[t, column + 1] = up_steps[step, 0, index, t], up_steps[step, 1, index, t]
            column += 2
    n = fleet.numbers[index]
    return Unit(n[0], n[1], n[2], n[3], n[4], n[5], own_kinks + len(down_steps), len(up_steps))


@compiled
def best_schedules(fleet: FleetData, payments: Payments, units: Ints, response: Choice) -> None:
    periods, most_pairs = fleet.terms.shape[1], 0
    for index in units:
        most_pairs = max(most_pairs, fleet.first_kink[index + 1] - fleet.first_kink[index])
    most_pairs += len(payments.up_steps) + len(payments.down_steps)
    table = np.empty((periods, PAIRS + 2 * most_pairs))
    work = np.empty((3, 2, 2 * (most_pairs + 3) * (periods + 1) + 4))
    known = np.empty((periods, 2, REMEMBERED_POINTS + 1))
    # Spells are [off, on]. `after` is the least cost from a spell's first period on, and `before` up to it.
    before, after = np.empty((2, periods + 1)), np.zeros((2, periods + 1))
    spell, raw = np.empty(periods + 1), np.empty(periods + 1)
    next_switch = np.zeros((2, periods), dtype=np.int64)
    for index in units:
        unit, paid_to_start = _fill_table(fleet, payments, index, table), payments.paid[4, index]
        forced_on, forced_off = fleet.forced_on[index], fleet.forced_off[index]
        can_start, can_stop = fleet.can_start[index], fleet.can_stop[index]
        restart, first_start = fleet.restart_cost[index], fleet.first_start_cost[index]
        for is_forward in range(1 + (len(response.value_if) > 0)):
            _fill(known[:, 0, -1], 0.0)
            _fill(before[_OFF], np.inf)
            _fill(before[_ON], np.inf)
            before[_OFF, 0], before[_ON, 0] = 0.0, 0.0 if unit.initially_on else first_start[0]
            for step in range(periods):
                t = step if is_forward else periods - 1 - step
                for state in range(2):
                    if state == _OFF:
                        ends = _rests(unit, t, forced_on, can_stop, restart, first_start, spell)
                    elif _may_begin(unit, t, forced_on, forced_off, can_start):
                        run_costs(unit, table, forced_off, t, work, known, raw)
                        ends = _runs(unit, t, paid_to_start[t], can_stop, raw, spell)
                    else:
                        ends = t
                    if is_forward:
                        _push(t, state, ends, spell, before, after, response.value_if[index])
                    else:
                        best, best_end = np.inf, periods
                        for end in range(t + 1, ends + 1):
                            if spell[end] + after[1 - state, end] < best:
                                best, best_end = spell[end] + after[1 - state, end], end
                        after[state, t], next_switch[state, t] = best, best_end
            if is_forward:
                response.value_if[index, 2 if unit.initially_on else 3, 0] = np.inf

        state = int(before[_ON, 0] + after[_ON, 0] < after[_OFF, 0])
        response.value[index], t = before[state, 0] + after[state, 0], 0
        while t < periods and response.value[index] < np.inf:
            end = next_switch[state, t]
            if state == _ON:
                dispatch_run(unit, table, t, end, work, response.mw[index])
                for period in range(t, end):
                    response.on[index, period] = True
            t, state = end, 1 - state


@compiled
def _fill(values: Floats, value: float) -> None:
    for i in range(len(values)):
        values[i] = value


@compiled
def _may_begin(unit: Unit, first: int, forced_on: Flags, forced_off: Flags, can_start: Flags) -> bool:
    may_start = can_start[first] and not (first > 0 and forced_on[first - 1])
    return not forced_off[first] and (may_start or (first == 0 and unit.initially_on > 0))


@compiled
def _runs(unit: Unit, first: int, paid_to_start: float, can_stop: Flags, raw: Floats, spell: Floats) -> int:
    """Fill `spell[end]` for runs from `first`, infinite where one is not allowed. Returns the last end."""
    periods, carried_in = len(can_stop), first == 0 and unit.initially_on > 0
    earned, earliest = (0.0, 0) if carried_in else (paid_to_start, first + int(unit.min_up))
    for end in range(first + 1, periods + 1):
        spell[end] = raw[end] - earned if end == periods or (can_stop[end] and end >= earliest) else np.inf
    return periods


@compiled
def _rests(
    unit: Unit,
    stop: int,
    forced_on: Flags,
    can_stop: Flags,
    restart: Floats,
    first_start: Floats,
    spell: Floats,
) -> int:
    """Likewise by the next start, which is the horizon if there is none. Stop 0 includes never having run."""
    periods, carried_in = len(can_stop), stop == 0 and not unit.initially_on
    if not carried_in and not can_stop[stop]:
        return stop
    for start in range(stop + 1, periods + 1):
        if forced_on[start - 1]:
            return start - 1
        if start == periods:
            spell[start] = 0.0 if carried_in else unit.cost_per_stop
        elif carried_in:
            spell[start] = first_start[start]
        else:
            spell[start] = (
                unit.cost_per_stop + restart[start - stop] if start - stop >= unit.min_down else np.inf
            )
    return periods


@compiled
def _push(
    first: int, state: int, ends: int, spell: Floats, before: Floats, after: Floats, value_if: Floats
) -> None:
    """Carry the spells that begin in `first` into `before`, and into the value of each period they cover."""
    value_if[3 - state, first], best = before[state, first] + after[state, first], np.inf
    for end in range(ends, first, -1):
        so_far = before[state, first] + spell[end]
        before[1 - state, end] = min(before[1 - state, end], so_far)
        best = min(best, so_far + after[1 - state, end])
        value_if[state, end - 1] = min(value_if[state, end - 1], best)
