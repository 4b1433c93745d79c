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
def _try(
    system: System, units: Units, plants: Plants, chain: Chain, draft: Draft, periods: Ints, allowed: float
) -> None:
    """Keep the draft if it adds no more than is allowed, with its penalties. Else take it back."""
    modes, kept, spans = draft
    hopes, mw, tried, penalties = chain.hopes, chain.mw[KEPT], chain.mw[TRIED], chain.penalties
    suppliers, horizon, costs, water = mw.shape[1] - 2, len(mw), chain.switching_costs, chain.water_mwh
    added, differs, is_forced = 0.0, False, allowed >= FAR
    for row in range(len(spans)):
        first, end = spans[row, 0], spans[row, 1]
        while first < end and modes[row, first] == kept[row, first] and not is_forced:
            first += 1
        while first < end and modes[row, end - 1] == kept[row, end - 1] and not is_forced:
            end -= 1
        spans[row, 0], spans[row, 1] = (first, end) if first < end else (horizon, 0)
        differs |= first < end
        if first < end and (first < periods[0] or end > periods[1]) and not is_forced:
            added = FAR
        if first < end and row < costs.shape[1] and (is_forced or added < FAR / 2):
            costs[TRIED, row] = switching_cost(units, modes, row)
            added += costs[TRIED, row] - costs[KEPT, row]
    if not differs or (added >= FAR / 2 and not is_forced):
        _copy_spans(spans, kept, modes)
        return

    is_kept, first, end = _follow(system, plants, draft, chain.limits, hopes), horizon, 0
    for row in range(len(spans)):
        for t in range(spans[row, 0], spans[row, 1]):
            hopes[t] += chain.hope_of_row[row] * (modes[row, t] != kept[row, t])
    hope, penalty, misses = 0.0, 0.0, 0
    for t in range(1, horizon):
        if hopes[t] > 0:
            hopes[t] += penalties[t] * mw[t, suppliers + 1]
            hope, first, end = hope + hopes[t], min(first, t), t + 1
    for plant in range(water.shape[1]):
        hope += penalties[horizon + plant] * water[KEPT, plant, MISSED]

    t, has_moved = first, False
    while is_kept and t < horizon and (t < end or has_moved):
        if hopes[t] > 0 or has_moved:
            margin = modes[-1, t] * chain.steps_mw[0]
            dispatch(chain.limits, system.needs, system.merit_order, t, margin, tried)
            tried[t, suppliers + 1] += chain.steps_mw[1] * (tried[t, suppliers + 1] > 0)
            has_moved = False
            for j in range(suppliers):
                has_moved |= abs(tried[t, j] - mw[t, j]) > _SAME_MW
            added += tried[t, suppliers] - mw[t, suppliers]
            penalty += penalties[t] * (tried[t, suppliers + 1] - mw[t, suppliers + 1])
            misses += int(tried[t, suppliers + 1] > 0) - int(mw[t, suppliers + 1] > 0)
            hope -= hopes[t]
            is_kept = is_forced or added + penalty - hope <= allowed
        t += 1
    for plant in range(water.shape[1] * is_kept):
        before, after = water[KEPT, plant], water[TRIED, plant]
        after[MISSED], after[SPILLED] = follow_water(
            plants, plant, chain.limits, tried, chain.spills_mwh[plant]
        )
        added += plants.ends[plant, WORTH] * (after[SPILLED] - before[SPILLED])
        penalty += penalties[horizon + plant] * (after[MISSED] - before[MISSED])
        misses += int(after[MISSED] > 0) - int(before[MISSED] > 0)

    if is_kept := is_kept and (is_forced or added + penalty <= allowed):
        _copy_spans(spans, modes, kept)
        for row in range(costs.shape[1]):
            costs[KEPT, row] = costs[int(spans[row, 0] < spans[row, 1]), row]
        for plant in range(water.shape[1]):
            for amount in (MISSED, SPILLED):
                water[KEPT, plant, amount] = water[TRIED, plant, amount]
        totals = chain.totals
        totals[COST], totals[MISSES] = totals[COST] + added, totals[MISSES] + misses
        if not totals[MISSES] and totals[COST] < totals[BEST_COST]:
            totals[BEST_COST] = totals[COST]
            for row in range(len(modes)):
                for at in range(horizon):
                    chain.best[row, at] = modes[row, at]
    else:
        _copy_spans(spans, kept, modes)
        _follow(system, plants, draft, chain.limits, hopes)
    source, target = (tried, mw) if is_kept else (mw, tried)
    for at in range(first, t):
        for j in range(suppliers + 2):
            target[at, j] = source[at, j]
    for at in range(horizon):
        hopes[at] = 0


@compiled
def run(
    system: System,
    units: Units,
    plants: Plants,
    chain: Chain,
    draft: Draft,
    periods: Ints,
    rounds: int,
    temperature: float,
    least_penalties: Floats,
    rise: float,
    fall: float,
) -> None:
    """Make rounds of moves that begin in a range of periods. A draft that is waiting is kept first."""
    kept, listed, penalties, horizon = draft.kept, chain.listed, chain.penalties, draft.kept.shape[1]
    switches = misses = 0
    for move in range(-1, rounds * MOVES_IN_A_ROUND):
        if move % MOVES_IN_A_ROUND == 0:
            switches = 0
            for row in range(len(units.facts)):
                for t in range(periods[0], periods[1]):
                    listed[switches, 0], listed[switches, 1] = row, t
                    switches += kept[row, t] != kept[row, t - 1]
            misses = switches
            for t in range(1, len(penalties)):
                is_missed = (
                    chain.mw[KEPT, t, -1] if t < horizon else chain.water_mwh[KEPT, t - horizon, MISSED]
                ) > 0
                # A reservoir is missed about half of the time, and by any change.
                factor = 1 + rise if is_missed else 1 - fall * (1 if t < horizon else 8)
                penalties[t] = min(max(penalties[t] * factor, least_penalties[t]), 1e4 * least_penalties[t])
                listed[misses, 1], misses = t, misses + (is_missed and t < horizon)
        allowed = FAR
        if move >= 0:
            allowed = -temperature * math.log(1 - random(chain.seed))
            propose(
                draft,
                units.facts,
                units.doubt,
                chain.seed,
                periods,
                listed[:switches],
                listed[switches:misses],
            )
        _try(system, units, plants, chain, draft, periods, allowed)
        for row in range(len(kept)):
            draft.spans[row, 0], draft.spans[row, 1] = horizon, 0
