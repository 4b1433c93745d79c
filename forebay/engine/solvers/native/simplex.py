"""An LP whose bounds are changed and solved again, or only tried."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from forebay.arrays import Flags, Floats, Ints

from ..program import Program
from . import pivots
from .elimination import factorise, new_scratch
from .factors import empty_factors
from .pivots import ENDLESS, OPTIMAL, STALE, Vertex, new_work
from .standard_form import Optimum, standard_form

_LEAST_PIVOTS, _PIVOTS_PER_ROW = 1000, 10
_TOO_WORN_FOR_A_TRIAL = 0.5


class Simplex:
    """Only the integer columns' bounds may be set. Costs are slightly disturbed."""

    def __init__(
        self, program: Program, should_stop: Callable[[], bool], optimum: Optimum | None = None
    ) -> None:
        self._should_stop, self._columns, rows = should_stop, program.columns, program.rows
        self._problem, self._row_scale, self._scale, first_way = standard_form(program, optimum)
        variables = self._columns + rows
        # A vertex is kept in two arrays, so that a trial can put it back quickly.
        self._numbers, self._places = np.zeros(4 * variables + 1), np.zeros(variables + rows, np.uint32)
        x, reduced_costs, way, weights = self._numbers[:-1].reshape(4, variables)
        place, basic = np.split(self._places, [variables])
        way[:], weights[:] = first_way, 1
        self._vertex = Vertex(x, reduced_costs, way, weights, self._numbers[-1:], place, basic)
        self._work, self._scratch = new_work(rows, variables), new_scratch(rows, variables)
        self._factors = empty_factors(rows, 2 * len(self._problem.rows.values) + 2 * rows)
        self.pivots, self._status = 0, OPTIMAL
        self.start_from(optimum.basis if optimum else np.arange(variables) >= self._columns)

    @property
    def objective(self) -> float:
        """Without the program's offset. While a solve is unfinished, it is less than the optimum."""
        return float(self._numbers[-1])

    @property
    def x(self) -> Floats:
        return self._vertex.x[: self._columns] * self._scale

    @property
    def row_duals(self) -> Floats:
        return -self._vertex.reduced_costs[self._columns :] * self._row_scale

    @property
    def ray(self) -> Floats | None:
        """By row, if the last solve has found the LP infeasible."""
        return self._work.ray * self._row_scale if self._status == pivots.INFEASIBLE else None

    def values(self, integers: Ints) -> Floats:
        return self._vertex.x[integers]

    def reduced_costs(self, integers: Ints) -> Floats:
        """What each integer would add at least by leaving its lower bound; if negative, its upper."""
        way = self._vertex.way[integers]
        return np.maximum(self._vertex.reduced_costs[integers] * way, 0) * way

    @property
    def basis(self) -> Flags:
        """By column, and then by row."""
        return self._vertex.place < len(self._vertex.basic)

    def start_from(self, is_basic: Flags) -> None:
        """It need not be a proper basis."""
        problem, vertex = self._problem, self._vertex
        while not factorise(
            problem.columns, problem.rows, is_basic, self._factors, vertex.basic, self._scratch
        ):
            self._factors = empty_factors(len(vertex.basic), 2 * len(self._factors.lower.values))
        pivots.recompute(problem, self._factors, vertex, self._work)

    def set_bounds(self, integers: Ints, lower: Floats, upper: Floats) -> None:
        row_places = self._factors.place_of_row
        pivots.set_bounds(self._problem, self._vertex, self._work, row_places, integers, lower, upper)

    def solve_in_steps(self, left_out: Iterable[Flags]) -> bool:
        """From the first basis, with fewer rows left out each time and in the end none.

        Without the rows that tie its parts together, most of the pivots touch only one part.
        """
        slacks = np.arange(self._columns, len(self._vertex.x))
        lower, upper = self._problem.lower[slacks], self._problem.upper[slacks]
        for rows in left_out:
            self.set_bounds(slacks, np.where(rows, -ENDLESS, lower), np.where(rows, ENDLESS, upper))
            self.solve()
        self.set_bounds(slacks, lower, upper)
        return self.solve()

    def solve(self, cutoff: float = math.inf) -> bool:
        """Whether it has reached an optimum under the cutoff, in a number of pivots that follows its size."""
        end = self.pivots + _LEAST_PIVOTS + _PIVOTS_PER_ROW * len(self._vertex.basic)
        while (status := self._pivot(cutoff, end - self.pivots)) == STALE:
            if not self._factors.update_count[0] or self._should_stop():
                return False
            self.start_from(self.basis)
        return status == OPTIMAL

    def strong_branch(self, integer: int, cutoff: float, most_pivots: int) -> list[float]:
        """The objective's least rise if a column is rounded down, and up. Infinite at the cutoff."""
        problem, factors, column = self._problem, self._factors, np.array([integer])
        if factors.wear[factors.update_count[0]] > _TOO_WORN_FOR_A_TRIAL:
            self.start_from(self.basis)
            self._pivot(cutoff, 0)
        numbers, places, updates = self._numbers.copy(), self._places.copy(), self._factors.update_count[0]
        doubtful = self._work.doubtful.copy()
        x, lower, upper, rises = self._vertex.x[column], problem.lower[column], problem.upper[column], []
        for bounds in ((lower, np.floor(x)), (np.ceil(x), upper)):
            self.set_bounds(column, *bounds)
            is_lost = self._pivot(cutoff, most_pivots) in (pivots.CUT_OFF, pivots.INFEASIBLE)
            rises.append(math.inf if is_lost else max(self.objective - numbers[-1], 0))
            self._numbers[:], self._places[:], self._factors.update_count[0] = numbers, places, updates
            self._work.doubtful[:] = doubtful
        problem.lower[column], problem.upper[column] = lower, upper
        return rises

    def _pivot(self, cutoff: float, most: int) -> int:
        status, done = pivots.pivot(
            self._problem, self._factors, self._vertex, self._work, float(cutoff), most
        )
        self.pivots, self._status = self.pivots + done, status
        return status
