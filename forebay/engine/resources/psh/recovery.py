"""From a plant's totals back to its units: who runs, and at what power."""

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints
from forebay.engine.solvers import highs
from forebay.engine.solvers.interface import Request
from forebay.engine.solvers.program import Program

from .plant import Plant, Side, firsts, totals

_TOLERANCE_MW = 1e-7
# A node limit, unlike a time limit, gives the same units on every machine.
_MAX_NODES = 200
_BACKSTOP_S, _BACKSTOP_S_PER_COLUMN = 5, 0.002


def assign_units(counts: Floats, blocks: list[Ints], initially_running: Flags) -> Flags:
    """Run `counts[block, period]` units of each block, starting one only when the count rises."""
    running = np.zeros((len(initially_running), counts.shape[1]), dtype=bool)
    for units, by_period in zip(blocks, counts, strict=True):
        queue = units[np.argsort(~initially_running[units], kind="stable")]
        running[queue] = np.arange(len(units))[:, None] < by_period
    return running


def count_starts(running: Flags, side: Side) -> Flags:
    """By unit and period."""
    return np.asarray(running > np.column_stack([side.initially_running, running[:, :-1]]))


def steadiest_units(
    plant: Plant, side: Side, mw: Floats, reserve_mw: Floats, known: Flags, threads: int
) -> Flags:
    """Units that make each group's power and reserve with the fewest starts.

    Where starts are free a solver picks among the many ways at random. `known` is one such way; the
    answer never costs more than it, and keeps to its periods so that changeovers still hold.
    """
    if plant.modes_are_named:
        return known
    open_periods = known.sum(axis=0) > 0
    if not side.counts_starts:
        open_periods &= (mw + reserve_mw).sum(axis=0) > _TOLERANCE_MW
    known = np.asarray(known & open_periods)
    classes = plant.classes
    start = totals(known, classes)
    if not known.any() or len(known) == 1:
        return known

    needs_low = mw - (reserve_mw if side.direction == "pump" else 0)
    needs_high = mw + (reserve_mw if side.direction == "gen" else 0)
    # The known way stays feasible even if the solver's power is a hair outside its range.
    low = np.maximum(needs_low + _TOLERANCE_MW, totals(side.min_mw[:, None] * known, plant.groups))
    high = np.minimum(needs_high - _TOLERANCE_MW, totals(side.max_mw[:, None] * known, plant.groups))
    known_starts = totals(count_starts(assign_units(start, classes, side.initially_running), side), classes)
    program = _fewest_starts(plant, side, open_periods, low, high, known_starts)
    request = Request(
        gap=0,
        seconds=_BACKSTOP_S + _BACKSTOP_S_PER_COLUMN * program.columns,
        threads=threads,
        start=np.concatenate([start.ravel(), known_starts.ravel()]),
        max_nodes=_MAX_NODES,
        for_schedule_only=True,
    )
    x = highs.solve_mip(program, request).x
    if x is not None:
        x = np.round(x)
        activity = program.matrix @ x
        if (activity >= program.row_lower - 1e-9).all() and (activity <= program.row_upper + 1e-9).all():
            start = x[: start.size].reshape(start.shape)
    return assign_units(start, classes, side.initially_running)


def _fewest_starts(
    plant: Plant, side: Side, open_periods: Flags, low: Floats, high: Floats, known_starts: Floats
) -> Program:
    """Columns are the count, then the starts, of each class in each period."""
    classes, periods = plant.classes, plant.periods
    first = firsts(classes)
    cells = len(classes) * periods
    each_period = sparse.eye_array(periods)
    in_group = np.array([np.isin(first, group) for group in plant.groups])
    rise = sparse.kron(sparse.eye_array(len(classes)), each_period - sparse.eye_array(periods, k=-1))
    running_before = np.zeros((len(classes), periods))
    running_before[:, 0] = totals(side.initially_running, classes)
    start_cost = np.repeat(side.start_cost[first], periods)
    cap = len(side.min_mw) if side.max_starts is None else side.max_starts
    matrix = sparse.block_array(
        [
            [sparse.kron(in_group * side.min_mw[first], each_period), None],
            [sparse.kron(in_group * -side.max_mw[first], each_period), None],
            [rise, -sparse.eye_array(cells)],
            [None, sparse.kron(np.ones((1, len(classes))), each_period)],
            [None, sparse.csr_array(start_cost[None])],
        ],
        format="csr",
    )
    limits = [low, -high, running_before, np.full(periods, cap), np.array(start_cost @ known_starts.ravel())]
    available = (totals(plant.available, classes) * open_periods).ravel()
    # Among equally few starts, prefer fewer units running, each nearer its best efficiency.
    start_weight = available.sum() + 1 if len(classes) == 1 else 1.0
    return Program(
        cost=np.concatenate([np.full(cells, float(len(classes) == 1)), np.full(cells, start_weight)]),
        quadratic=np.zeros(2 * cells),
        lower=np.zeros(2 * cells),
        upper=np.tile(available, 2),
        integer=np.ones(2 * cells, dtype=bool),
        matrix=matrix,
        row_lower=np.full(matrix.shape[0], -np.inf),
        row_upper=np.concatenate([limit.ravel() for limit in limits]),
    )


def share_power(plant: Plant, side: Side, running: Flags, mw: Floats) -> Floats:
    """By unit and period: each group's power, with every running unit equally far up its range."""
    least = side.min_mw[:, None] * running
    span = (side.max_mw - side.min_mw)[:, None] * running
    above = np.clip(mw - totals(least, plant.groups), 0, totals(span, plant.groups))
    return least + share(plant, span, above)


def share(plant: Plant, weight: Floats, amount: Floats) -> Floats:
    """Split each group's amount among its units in proportion to their weight."""
    shares = np.zeros(weight.shape)
    for group, total, group_amount in zip(plant.groups, totals(weight, plant.groups), amount, strict=True):
        shares[group] = weight[group] * group_amount / np.where(total > 0, total, 1)
    return shares
