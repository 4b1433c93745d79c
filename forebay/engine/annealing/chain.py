"""The Markov chain: make a change, dispatch the periods that it reaches, and keep it or not (Metropolis).

What is missed has a price, which rises for as long as it stays missed.
"""

import math
from typing import NamedTuple

from forebay.arrays import Floats, Ints

from ..compiled.machine_code import compiled, compiled_roughly
from .dispatch import dispatch, follow_water, limit_plant, limit_unit, switching_cost
from .moves import Seed, propose, random
from .tables import END_ROW, FAR, FIRST_ROW, WORTH, Draft, Modes, Plants, System, Units

MOVES_IN_A_ROUND = 100
"""Penalties follow the misses, and the switches are listed, once in so many moves."""
KEPT, TRIED = 0, 1
MISSED, SPILLED = 0, 1
COST, MISSES, BEST_COST = range(3)
_SAME_MW = 1e-4
_MOST_GROWTH = 1e4


class Pace(NamedTuple):
    rounds: int
    temperature: float
    least_penalties: Floats
    rise: float
    """Of a penalty, in each round in which it is missed; and its fall in the others."""
    fall: float


class Chain(NamedTuple):
    """Arrays with a first axis of two have the kept state, and then that of the draft."""

    limits: Floats
    mw: Floats
    """By period: each supplier's output, the cost, and the MW missed."""
    switching_costs: Floats
    """By unit."""
    water_mwh: Floats
    """By plant: missed, and spilled."""
    spills_mwh: Floats
    """By plant and period, of the last draft that was dispatched to its end."""
    penalties: Floats
    """For a MW missed, by period; then for a MWh, by plant."""
    hopes: Floats
    """By period: the most that the draft is expected to gain there. Above zero where it is to be tried."""
    hope_of_row: Floats
    """For each period in which a row differs."""
    steps_mw: Floats
    """Of the margin; and what a miss counts for besides its size, so that none is too small to mend."""
    totals: Floats
    """The cost, the number of misses, and the cost of the best decisions without any."""
    best: Modes
    listed: Ints
    seed: Seed


@compiled_roughly
def _follow(system: System, plants: Plants, draft: Draft, limits: Floats, hopes: Floats) -> bool:
    """Bring the limits into line with the draft. Returns whether the plants may run so."""
    spans, is_legal = draft.spans, True
    for row in range(len(spans)):
        first, end, plant = spans[row, 0], spans[row, 1], row - len(spans) + 1 + len(plants.facts)
        if row < system.edge_mw.shape[2] and first < end:
            first = limit_unit(system.running, system.edge_mw, draft.modes[row], row, spans[row], limits)
        elif 0 <= plant < len(plants.facts):
            for unit in range(plants.facts[plant, FIRST_ROW], plants.facts[plant, END_ROW]):
                first, end = min(first, spans[unit, 0]), max(end, spans[unit, 1])
            is_legal &= first >= end or limit_plant(plants, draft.modes, plant, first, end, limits)
        for t in range(max(first - 1, 1), min(end + 1, len(hopes))):
            hopes[t] += _SAME_MW
    return is_legal


@compiled_roughly
def _copy_spans(spans: Ints, source: Modes, target: Modes) -> None:
    for row in range(len(spans)):
        for t in range(spans[row, 0], spans[row, 1]):
            target[row, t] = source[row, t]


@compiled_roughly
def _switching_change(units: Units, costs: Floats, draft: Draft, periods: Ints, is_forced: bool) -> float:
    """Trim the spans to what differs. FAR if nothing does, or a unit may not run so, or not in this range."""
    (modes, kept, spans), added, differs = draft, 0.0, False
    for row in range(len(spans)):
        first, end = spans[row, 0], spans[row, 1]
        while first < end and modes[row, first] == kept[row, first] and not is_forced:
            first += 1
        while first < end and modes[row, end - 1] == kept[row, end - 1] and not is_forced:
            end -= 1
        spans[row, 0], spans[row, 1] = (first, end) if first < end else (modes.shape[1], 0)
        if first >= end:
            continue
        differs = True
        if not is_forced and (added >= FAR / 2 or first < periods[0] or end > periods[1]):
            return FAR
        if row < costs.shape[1]:
            costs[TRIED, row] = switching_cost(units, modes, row)
            added += costs[TRIED, row] - costs[KEPT, row]
    return added if differs else FAR


@compiled_roughly
def _dispatch_change(
    system: System, plants: Plants, chain: Chain, draft: Draft, allowed: float
) -> tuple[bool, float, int, int]:
    """Dispatch a draft until it rejoins the kept dispatch, or has no hope of adding as little as is allowed.

    Returns whether it does, with its penalties; what it adds to the cost and the misses; and where it ended.
    """
    hopes, mw, tried, penalties = chain.hopes, chain.mw[KEPT], chain.mw[TRIED], chain.penalties
    (modes, kept, spans), suppliers, horizon = draft, mw.shape[1] - 2, len(mw)
    for row in range(len(spans)):
        for t in range(spans[row, 0], spans[row, 1]):
            hopes[t] += chain.hope_of_row[row] * (modes[row, t] != kept[row, t])
    hope, added, penalty, misses, t, end = 0.0, 0.0, 0.0, 0, horizon, 0
    for at in range(1, horizon):
        if hopes[at] > 0:
            hopes[at] += penalties[at] * mw[at, suppliers + 1]
            hope, t, end = hope + hopes[at], min(t, at), at + 1
    for plant in range(len(plants.facts)):
        hope += penalties[horizon + plant] * chain.water_mwh[KEPT, plant, MISSED]

    has_moved = False
    while t < horizon and (t < end or has_moved):
        if hopes[t] > 0 or has_moved:
            dispatch(
                chain.limits, system.needs, system.merit_order, t, modes[-1, t] * chain.steps_mw[0], tried
            )
            tried[t, suppliers + 1] += chain.steps_mw[1] * (tried[t, suppliers + 1] > 0)
            has_moved = False
            for j in range(suppliers):
                has_moved |= abs(tried[t, j] - mw[t, j]) > _SAME_MW
            added += tried[t, suppliers] - mw[t, suppliers]
            penalty += penalties[t] * (tried[t, suppliers + 1] - mw[t, suppliers + 1])
            misses += int(tried[t, suppliers + 1] > 0) - int(mw[t, suppliers + 1] > 0)
            hope, hopes[t] = hope - hopes[t], 1
            if added + penalty - hope > allowed:
                return False, added, misses, t + 1
        t += 1
    for plant in range(len(plants.facts)):
        before, after = chain.water_mwh[KEPT, plant], chain.water_mwh[TRIED, plant]
        after[MISSED], after[SPILLED] = follow_water(
            plants, plant, chain.limits, tried, chain.spills_mwh[plant]
        )
        added += plants.ends[plant, WORTH] * (after[SPILLED] - before[SPILLED])
        penalty += penalties[horizon + plant] * (after[MISSED] - before[MISSED])
        misses += int(after[MISSED] > 0) - int(before[MISSED] > 0)
    return added + penalty <= allowed, added, misses, t


@compiled_roughly
def _keep(chain: Chain, draft: Draft, added: float, misses: int) -> None:
    (modes, kept, spans), costs, totals = draft, chain.switching_costs, chain.totals
    _copy_spans(spans, modes, kept)
    for row in range(costs.shape[1]):
        costs[KEPT, row] = costs[TRIED if spans[row, 0] < spans[row, 1] else KEPT, row]
    for plant in range(chain.water_mwh.shape[1]):
        for amount in (MISSED, SPILLED):
            chain.water_mwh[KEPT, plant, amount] = chain.water_mwh[TRIED, plant, amount]
    totals[COST], totals[MISSES] = totals[COST] + added, totals[MISSES] + misses
    if not totals[MISSES] and totals[COST] < totals[BEST_COST]:
        totals[BEST_COST] = totals[COST]
        for row in range(len(modes)):
            for t in range(modes.shape[1]):
                chain.best[row, t] = modes[row, t]


@compiled_roughly
def _look_over(chain: Chain, kept: Modes, units: int, periods: Ints, pace: Pace) -> tuple[int, int]:
    """List the switches and then the misses, and let the penalties follow. Returns where each list ends."""
    listed, penalties, horizon, switches = chain.listed, chain.penalties, kept.shape[1], 0
    for row in range(units):
        for t in range(periods[0], periods[1]):
            listed[switches, 0], listed[switches, 1] = row, t
            switches += kept[row, t] != kept[row, t - 1]
    misses = switches
    for t in range(1, len(penalties)):
        missed = chain.mw[KEPT, t, -1] if t < horizon else chain.water_mwh[KEPT, t - horizon, MISSED]
        # Almost any change makes a reservoir miss its last level, so that penalty must fall sooner.
        factor = 1 + pace.rise if missed > 0 else 1 - pace.fall * (1 if t < horizon else 8)
        least = pace.least_penalties[t]
        penalties[t] = min(max(penalties[t] * factor, least), _MOST_GROWTH * least)
        listed[misses, 1], misses = t, misses + (missed > 0 and t < horizon)
    return switches, misses


@compiled
def run(
    system: System, units: Units, plants: Plants, chain: Chain, draft: Draft, periods: Ints, pace: Pace
) -> None:
    """Make rounds of moves within a range of periods. A draft that is waiting is first kept at any cost."""
    (modes, kept, spans), hopes, switches, listed = draft, chain.hopes, 0, 0
    for move in range(-1, pace.rounds * MOVES_IN_A_ROUND):
        if move % MOVES_IN_A_ROUND == 0:
            switches, listed = _look_over(chain, kept, len(units.facts), periods, pace)
        allowed = FAR**2
        if move >= 0:
            allowed = -pace.temperature * math.log(1 - random(chain.seed))
            places = chain.listed[:switches], chain.listed[switches:listed]
            propose(draft, units.facts, units.doubt, chain.seed, periods, places[0], places[1])
        switching = _switching_change(units, chain.switching_costs, draft, periods, move < 0)
        is_legal, is_kept, added, misses, end = switching < FAR / 2, False, 0.0, 0, 0
        if is_legal and _follow(system, plants, draft, chain.limits, hopes):
            is_kept, added, misses, end = _dispatch_change(system, plants, chain, draft, allowed - switching)
        source, target = (TRIED, KEPT) if is_kept else (KEPT, TRIED)
        for t in range(end):
            for j in range(chain.mw.shape[2] * (hopes[t] > 0)):
                chain.mw[target, t, j] = chain.mw[source, t, j]
        if is_kept:
            _keep(chain, draft, switching + added, misses)
        else:
            _copy_spans(spans, kept, modes)
        if is_legal and not is_kept:
            _follow(system, plants, draft, chain.limits, hopes)
        for t in range(len(hopes) * is_legal):
            hopes[t] = 0
        for row in range(len(spans)):
            spans[row, 0], spans[row, 1] = len(hopes), 0
