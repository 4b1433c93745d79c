"""What passes over the horizon have in common.

A tree grows much faster than the horizon, while a decision seldom matters many hours later. So each window of
time is a small MIP, and the restricted LP then judges what came of it.
"""

import threading
from dataclasses import dataclass

import numpy as np

from forebay.arrays import Flags, Floats

from ...clock import Budget
from ...solvers.native.simplex import Simplex
from ...solvers.native.standard_form import Optimum
from ..bounds.restricted_lp import SMALL
from ..mip import LEAST_BRIEF_GAP
from ..restricted_lp import RestrictedLp
from ..state import Search
from ..steps import Heuristic
from .window import Effort, State

# The first windows have about so many integers, within these periods. Longer ones defeat the tree.
_INTEGERS, _PERIODS = 200, (6, 8)
# Of each pass in the same LP, against the first. Where windows end is much of a pass's luck.
_LENGTHS = (1, 1.4, 0.8, 1.9, 1.15, 2.5)
# For improving on a window's first solution, in the first pass; and how that grows with each.
_PIVOTS, _GROWTH_OF_PIVOTS = 3500, 1.25
# Of the gap: how finely all windows together are solved at best, and how far above its LP a window is dear.
_FINEST, _DEAR = 0.25, 0.7


@dataclass(frozen=True)
class Pass:
    turn: int
    width: float
    """Of the restricted LP."""
    length: int
    """Of a window, in periods."""
    pivots: int


class PassHeuristic(Heuristic):
    """No two of its calls, on either thread, use the same windows in the same LP."""

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._lock, self._turn, self._width = threading.Lock(), 0, 0.0

    def applies(self) -> bool:
        return self.search.restricted_lp is not None

    def is_worthwhile(self) -> bool:
        """A small case gets one pass in each LP, and none if the proof counts its identical units."""
        search, lp = self.search, self.search.restricted_lp
        if search.only_anneals:
            return False
        is_new = lp is not None and lp.width != self._width
        return search.cells >= SMALL or search.needs_schedule or (is_new and not search.identical_units)

    def next_pass(self) -> Pass:
        search, lp, periods = self.search, self.search.restricted_lp, self.search.model.case.periods
        width = lp.width if lp else 1.0
        with self._lock:
            turn = self._turn = self._turn + (width == self._width)
            self._width = width
        integers = int((lp.program.integer if lp else search.other_integers).sum())
        first = np.clip(_INTEGERS * periods / max(integers, 1), *_PERIODS)
        length = round(min(int(first), periods / 3) * _LENGTHS[turn % len(_LENGTHS)])
        return Pass(
            turn, width, max(length, 1), round(_PIVOTS * _GROWTH_OF_PIVOTS ** min(turn, 2 * len(_LENGTHS)))
        )

    def effort(self, budget: Budget, length: int, pivots: int, tolerance: float = 0) -> Effort:
        """A window is solved to the tolerance, or to its share of the finest if that is coarser."""
        search = self.search
        finest = search.money(max(_FINEST, LEAST_BRIEF_GAP / search.gap)) * length / search.model.case.periods
        tolerance = max(tolerance, finest)
        return Effort(tolerance, max(search.money(_DEAR), 2 * tolerance), pivots, budget.is_over)


class Judge:
    """The whole horizon's LP, in which integers are fixed. It keeps to the thread that makes it."""

    def __init__(self, lp: RestrictedLp, budget: Budget) -> None:
        program, solution = lp.program, lp.solution
        self._program, self._integers = program, np.flatnonzero(program.integer)
        basis = np.append(lp.basis.columns, lp.basis.rows)
        self._simplex = Simplex(program, budget.is_over, Optimum(basis, solution.x))
        self.root = State(
            program.lower, program.upper, solution.x, solution.row_duals, solution.objective, basis
        )

    def fixed(self, state: State, columns: Flags, x: Floats) -> State | None:
        """The state with these columns fixed as in a point. None if the LP then has no solution."""
        simplex, integers = self._simplex, self._integers
        lower, upper = np.where(columns, np.round(x), [state.lower, state.upper])
        simplex.set_bounds(integers, lower[integers], upper[integers])
        if not simplex.solve():
            return None
        x = simplex.x
        return State(lower, upper, x, simplex.row_duals, self._program.objective(x), simplex.basis)
