"""Quadratic costs as chords on a grid that closes in on the optimum.

That needs only an LP, where HiGHS's QP solver can cycle on a partly linear objective, and it ends on a
test of the true optimality conditions.
"""

from collections.abc import Callable

import numpy as np

from forebay.arrays import Floats

from ..model.live import LiveLp, Point
from ..solvers.program import Reduction

_GRID = np.array([-np.inf, -3, -1, 0, 1, 3, np.inf])
_MAX_ROUNDS = 60
_ERROR_IN_STEPS = 8


class Chords:
    """An LP in which each squared column is the sum of a few pieces with the slopes of its chords."""

    def __init__(self, live: LiveLp, reduction: Reduction, near: Floats) -> None:
        self._live, program = live, reduction.program
        places = np.flatnonzero(program.quadratic)
        self._curved, self._slope, self._curvature = (
            reduction.columns[places],
            program.cost[places],
            program.quadratic[places],
        )
        self._low, self._high = program.lower[places], program.upper[places]
        self._centre = np.clip(near[self._curved], self._low, self._high)
        self._step = self._first_step = (self._high - self._low) / 24
        live.lp.set_bounds(places, self._low, self._low)
        copies = np.repeat(self._curved, len(_GRID) - 1)
        self._pieces = live.add_copies(copies, np.zeros(len(copies)), 0)

    def converge(self, is_close: Callable[[Floats, Floats], bool], deadline: float) -> Point | None:
        """`is_close` gets each squared column's error in marginal cost, and its quadratic factor.

        If time or the rounds run out first, the last solution is returned.
        """
        lp, curvature, best = self._live.lp, self._curvature, None
        for _ in range(_MAX_ROUNDS):
            grid = self._centre[:, None] + self._step[:, None] * _GRID
            grid = np.clip(grid, self._low[:, None], self._high[:, None])
            lp.set_bounds(self._pieces, np.zeros(len(self._pieces)), np.diff(grid).ravel())
            chord_slopes = self._slope[:, None] + curvature[:, None] * (grid[:, :-1] + grid[:, 1:])
            lp.set_costs(self._pieces, chord_slopes.ravel())
            point = self._live.solve(deadline)
            if point is None:
                break
            best, x = point, point.x[self._curved]
            excess = point.reduced_costs[self._curved] + 2 * curvature * x
            error = np.maximum(excess * (x > self._low + 1e-9), -excess * (x < self._high - 1e-9))
            if is_close(error, curvature):
                break
            at_edge = np.abs(x - self._centre) > 2.99 * self._step
            # Ramps tie outputs together, so a grid that closed in too soon would hold all of them back.
            least_step = np.minimum(error.max() / (2 * curvature) / _ERROR_IN_STEPS, self._first_step)
            self._step = np.maximum(np.where(at_edge, 2 * self._step, self._step / 4), least_step)
            self._centre = x
        return best
