"""Keeping the master's prices in a box around the best so far (the boxstep method), or they would swing."""

import numpy as np
from scipy import sparse

from forebay.arrays import Floats, Ints

from ..solvers.highs import Lp, LpSolution

FIRST_WIDTH = 0.1
"""How far a price may move in one round, as a share of it: about the error of the merit order."""
LEAST_USUAL_PRICE = 0.3
"""Per MWh, a hundredth of a typical one: where free power sets the price, the box still needs a size."""
# Prices that reach this multiple of the usual one are growing without limit.
_DIVERGED = 1e6
# What a round does to a side's width: after a second push the same way, after any other gain, after none.
_PUSHED_AGAIN, _IMPROVED, _NO_BETTER = 2, 0.8, 0.6
# Once the LP has settled within the box: where it presses on a side, and elsewhere.
_HELD_BACK, _FREE = 4, 1.5
_LEAST_WIDTH = 1e-3


class BoxStep:
    """Each boxed row has two columns, which add to it and take from it at the prices of the box's edges."""

    def __init__(self) -> None:
        self._rows, self._columns = np.zeros(0, dtype=int), np.zeros((2, 0), dtype=int)
        self._centre = self._usual = self._width = self._last_push = np.zeros(0)

    def add(
        self, lp: Lp, rows: Ints, centre: Floats, usual: Floats, most_moved: Floats, width: float
    ) -> None:
        """`most_moved` is what the fleet could do to each row; a bound of it keeps the LP bounded."""
        if not len(rows):
            return
        each = sparse.eye_array(lp.shape[0], format="csc")[:, rows]
        added = [lp.add_columns(sign * each, np.zeros(len(rows)), 2 * most_moved + 1) for sign in (1, -1)]
        self._rows, self._columns = np.append(self._rows, rows), np.hstack([self._columns, added])
        self._centre = np.concatenate([self._centre, centre])
        self._usual = np.concatenate([self._usual, usual])
        self._width = np.concatenate([self._width, np.full(len(rows), width)])
        self._last_push = np.concatenate([self._last_push, np.zeros(len(rows))])

    def set_costs(self, lp: Lp) -> None:
        reach = self._width * np.maximum(np.abs(self._centre), self._usual)
        lp.set_costs(self._columns.ravel(), np.concatenate([self._centre + reach, reach - self._centre]))

    def move(self, solution: LpSolution, improved: bool, settled: bool) -> bool:
        """Follow better prices, and widen where they keep pushing. Returns whether any price did."""
        above, below = solution.x[self._columns] > 1e-6
        push = above.astype(float) - below
        if improved:
            self._centre = solution.row_duals[self._rows]
            self._width *= np.where(push * self._last_push > 0, _PUSHED_AGAIN, _IMPROVED)
            self._last_push = push
        else:
            self._width *= _NO_BETTER
        if settled:
            self._width *= np.where(push != 0, _HELD_BACK, np.where(self._width < 1, _FREE, 1))
        self._width = np.maximum(self._width, _LEAST_WIDTH)
        return bool(push.any())

    def renumber(self, place: Ints) -> None:
        self._columns = place[self._columns]

    def reopen(self) -> None:
        """Let the prices move again, after a change to the problem."""
        self._width = np.maximum(self._width, FIRST_WIDTH)

    @property
    def diverged(self) -> bool:
        """Prices grow without limit when a rule cannot be kept."""
        return bool((np.maximum(np.abs(self._centre) / self._usual, self._width) > _DIVERGED).any())
