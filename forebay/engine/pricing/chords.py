"""Quadratic costs as chords on a grid that closes in on the optimum.

That needs only an LP, where HiGHS's QP solver can cycle on a partly linear objective, and it ends on a
test of the true optimality conditions.
"""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from forebay.arrays import Floats

from ..solvers.highs import Lp, LpSolution
from ..solvers.program import Program

_GRID = np.array([-np.inf, -3, -1, 0, 1, 3, np.inf])
_MAX_ROUNDS = 60
_ERROR_IN_STEPS = 8


class Chords:
    """An LP in which each squared column is the sum of a few pieces with the slopes of its chords."""

    def __init__(
        self, program: Program, near: Floats, threads: int, deadline: float, should_stop: Callable[[], bool]
    ) -> None:
        self._program = program
        self._deadline = deadline
        self._curved = curved = np.flatnonzero(program.quadratic)
        self._entries = program.matrix.tocsc()[:, curved]
        self._low, self._high = program.lower[curved], program.upper[curved]
        self._centre = np.clip(near[curved], self._low, self._high)
        self._step = self._first_step = (self._high - self._low) / 24
        pieces = len(_GRID) - 1
        self._pieces = program.columns + np.arange(len(curved) * pieces)
        zeros = np.zeros(len(self._pieces))
        linear = replace(program, quadratic=np.zeros(program.columns)).fixed(curved, self._low)
        copies = self._entries[:, np.repeat(np.arange(len(curved)), pieces)]
        self._lp = Lp(linear.with_columns(zeros, zeros, zeros, copies), threads, should_stop)

    def _solve(self) -> LpSolution | None:
        solution = self._lp.solve(self._deadline - time.monotonic())
        if solution is None:
            return None
        x = solution.x[: self._program.columns]
        x[self._curved] += solution.x[self._pieces].reshape(-1, len(_GRID) - 1).sum(axis=1)
        return replace(solution, x=x)

    def converge(self, is_close: Callable[[Floats, Floats], bool]) -> LpSolution | None:
        """`is_close` gets each squared column's error in marginal cost, and its quadratic factor.

        If time or the rounds run out first, the last solution is returned.
        """
        slope, curvature = self._program.cost[self._curved], self._program.quadratic[self._curved]
        best = None
        for _ in range(_MAX_ROUNDS):
            grid = self._centre[:, None] + self._step[:, None] * _GRID
            grid = np.clip(grid, self._low[:, None], self._high[:, None])
            self._lp.set_bounds(self._pieces, np.zeros(len(self._pieces)), np.diff(grid).ravel())
            chord_slopes = slope[:, None] + curvature[:, None] * (grid[:, :-1] + grid[:, 1:])
            self._lp.set_costs(self._pieces, chord_slopes.ravel())
            solution = self._solve()
            if solution is None:
                break
            best, x = solution, solution.x[self._curved]
            excess = slope + 2 * curvature * x - self._entries.T @ solution.row_duals
            error = np.maximum(excess * (x > self._low + 1e-9), -excess * (x < self._high - 1e-9))
            if is_close(error, curvature):
                break
            at_edge = np.abs(x - self._centre) > 2.99 * self._step
            # Ramps tie outputs together, so a grid that closed in too soon would hold all of them back.
            least_step = np.minimum(error.max() / (2 * curvature) / _ERROR_IN_STEPS, self._first_step)
            self._step = np.maximum(np.where(at_edge, 2 * self._step, self._step / 4), least_step)
            self._centre = x
        return best
