"""The least-cost dispatch, and its duals, once every integer is fixed.

Quadratic costs become chords on a grid that closes in on the optimum. That needs only an LP, where
HiGHS's QP solver can cycle on a partly linear objective, and it ends on a test of the true
optimality conditions.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from forebay.arrays import Floats, Ints

from ..build import Model
from ..solvers.highs import Lp, LpSolution
from ..solvers.program import Program, Reduction, reduce

_GRID = np.array([-np.inf, -3, -1, 0, 1, 3, np.inf])
_MAX_ROUNDS = 60
_PRICE_ERROR_PER_MWH = 1e-5
_NUDGE_MW = 1e-5


@dataclass(frozen=True)
class Dispatch:
    x: Floats
    cost: float
    row_duals: Floats | None
    """None if time ran out before they were accurate."""


class Dispatcher:
    def __init__(self, model: Model, threads: int, deadline: float, should_stop: Callable[[], bool]) -> None:
        self._model = model
        self._threads = threads
        self._deadline = deadline
        self._should_stop = should_stop

    def improve(self, program: Program, near: Floats, cost_error: float) -> Dispatch | None:
        """Dispatch to within about `cost_error` of the least cost. None if there is none, or no time."""
        reduction = reduce(program)
        if reduction is None:
            return None
        if not reduction.program.columns:
            return Dispatch(reduction.fixed_values, reduction.program.offset, None)
        chords = self._chords(reduction.program, near[reduction.columns])
        solution, _ = chords.converge(lambda error, curvature: (error**2 / curvature).sum() / 4 <= cost_error)
        return None if solution is None else _whole(program, reduction, solution, with_duals=False)

    def price(self, program: Program, near: Floats) -> Dispatch | None:
        """The exact dispatch, with the duals that a little more demand would meet."""
        model = self._model
        priced = [model.balance_rows, model.reserve_rows[model.reserve_rows >= 0]]
        priced += [plant.reservoir.water_rows for plant in model.plants]
        reduction = reduce(program, keep_rows=np.concatenate(priced))
        if reduction is None:
            return None
        reduced, periods = reduction.program, len(model.balance_rows)
        cells = np.searchsorted(reduction.rows, model.balance_rows), np.arange(periods)
        extra_demand = sparse.csr_array((-np.ones(periods), cells), shape=(reduced.rows, periods))
        zeros = np.zeros(periods)
        chords = self._chords(
            reduced.with_columns(zeros, zeros, zeros, extra_demand),
            np.concatenate([near[reduction.columns], zeros]),
        )
        allowed = _PRICE_ERROR_PER_MWH * model.case.period_hours
        solution, converged = chords.converge(lambda error, _: bool((error <= allowed).all()))
        if solution is None:
            return None
        if converged:
            solution = _nudged(chords, solution, reduced.columns + np.arange(periods))
        return _whole(program, reduction, solution, with_duals=converged)

    def _chords(self, program: Program, near: Floats) -> "_Chords":
        return _Chords(program, near, self._threads, self._deadline, self._should_stop)


class _Chords:
    """An LP in which each squared column is the sum of a few pieces with the slopes of its chords."""

    def __init__(
        self, program: Program, near: Floats, threads: int, deadline: float, should_stop: Callable[[], bool]
    ) -> None:
        self.program = program
        self._deadline = deadline
        self._curved = curved = np.flatnonzero(program.quadratic)
        self._entries = program.matrix.tocsc()[:, curved]
        self._low, self._high = program.lower[curved], program.upper[curved]
        self._centre = np.clip(near[curved], self._low, self._high)
        self._step = (self._high - self._low) / 24
        pieces = len(_GRID) - 1
        self._pieces = program.columns + np.arange(len(curved) * pieces)
        zeros = np.zeros(len(self._pieces))
        linear = replace(program, quadratic=np.zeros(program.columns)).fixed(curved, self._low)
        copies = self._entries[:, np.repeat(np.arange(len(curved)), pieces)]
        self.lp = Lp(linear.with_columns(zeros, zeros, zeros, copies), threads, should_stop)

    def solve(self) -> LpSolution | None:
        solution = self.lp.solve(self._deadline - time.monotonic())
        if solution is None:
            return None
        x = solution.x[: self.program.columns]
        x[self._curved] += solution.x[self._pieces].reshape(-1, len(_GRID) - 1).sum(axis=1)
        return replace(solution, x=x)

    def converge(self, is_close: Callable[[Floats, Floats], bool]) -> tuple[LpSolution | None, bool]:
        """`is_close` gets each squared column's error in marginal cost, and its quadratic factor."""
        slope, curvature = self.program.cost[self._curved], self.program.quadratic[self._curved]
        best = None
        for _ in range(_MAX_ROUNDS):
            grid = self._centre[:, None] + self._step[:, None] * _GRID
            grid = np.clip(grid, self._low[:, None], self._high[:, None])
            self.lp.set_bounds(self._pieces, np.zeros(len(self._pieces)), np.diff(grid).ravel())
            chord_slopes = slope[:, None] + curvature[:, None] * (grid[:, :-1] + grid[:, 1:])
            self.lp.set_costs(self._pieces, chord_slopes.ravel())
            solution = self.solve()
            if solution is None:
                break
            best, x = solution, solution.x[self._curved]
            excess = slope + 2 * curvature * x - self._entries.T @ solution.row_duals
            error = np.maximum(excess * (x > self._low + 1e-9), -excess * (x < self._high - 1e-9))
            if is_close(error, curvature):
                return best, True
            at_edge = np.abs(x - self._centre) > 2.99 * self._step
            self._step = np.maximum(np.where(at_edge, 2 * self._step, self._step / 4), 1e-7)
            self._centre = x
        return best, False


def _nudged(chords: _Chords, solution: LpSolution, extra_demand: Ints) -> LpSolution:
    """Where duals are not unique, take those of slightly more demand, or failing that, slightly less."""
    lp, zeros = chords.lp, np.zeros(len(extra_demand))
    reward = 100 * max(np.abs(chords.program.cost).max(), np.abs(solution.row_duals).max(), 1)
    nudge = zeros
    for step in (_NUDGE_MW, -_NUDGE_MW):
        trying = nudge == 0
        if not trying.any():
            break
        lp.set_bounds(extra_demand, nudge + min(step, 0) * trying, nudge + max(step, 0) * trying)
        lp.set_costs(extra_demand, -np.sign(step) * reward * trying)
        trial = chords.solve()
        if trial is None:
            return solution
        # A half step leaves room, so the limit that stopped a whole one sets no dual.
        reached = trial.x[extra_demand]
        nudge = np.where(trying, reached / 2 * (np.abs(reached) > _NUDGE_MW / 10), nudge)
    lp.set_bounds(extra_demand, nudge, nudge)
    lp.set_costs(extra_demand, zeros)
    trial = chords.solve()
    return solution if trial is None else replace(solution, row_duals=trial.row_duals)


def _whole(program: Program, reduction: Reduction, solution: LpSolution, with_duals: bool) -> Dispatch:
    x = np.clip(reduction.expand(solution.x), program.lower, program.upper)
    duals = np.zeros(program.rows)
    duals[reduction.rows] = solution.row_duals
    return Dispatch(x, program.objective(x), duals if with_duals else None)
