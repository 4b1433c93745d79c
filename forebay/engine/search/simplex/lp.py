"""An LP whose bounds are changed and solved again, or only tried."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints

from ...solvers.program import Program
from . import pivots
from .elimination import factorise, new_scratch
from .factors import empty_factors
from .pivots import ENDLESS, OPTIMAL, STALE, Problem, Vertex, Work
from .vectors import Lines, no_marks, zero_vector

_SCALING_ROUNDS = 4
_LEAST_PIVOTS, _PIVOTS_PER_ROW = 1000, 10
_TOO_WORN_FOR_A_TRIAL = 0.5
# Costs that differ a little keep the method from stalling among equals.
_LEAST_NOISE, _NOISE_OF_COST = 1e-4, 1e-7


class Optimum(NamedTuple):
    basis: Flags
    """By column, and then by row. It need not be a proper one."""
    x: Floats


class Simplex:
    """Integer columns keep their scale, and only their bounds may be set. Costs are slightly disturbed."""

    def __init__(self, program: Program, should_stop: Callable[[], bool], optimum: Optimum | None = None) -> None:
        self._should_stop = should_stop
        self._columns, rows = program.columns, program.rows
        row_scale, self._scale = self._row_scale, _ = _scales(program)
        scaled = program.matrix * self._scale * row_scale[:, None]
        matrix = sparse.hstack([scaled.tocsr(), sparse.eye_array(rows, format="csr")], format="csr")
        matrix.eliminate_zeros()
        matrix.sort_indices()
        cost, variables = program.cost * self._scale, self._columns + rows
        noise = (_LEAST_NOISE + _NOISE_OF_COST * np.abs(cost)) * np.random.default_rng(0).uniform(1, 2, len(cost))
        lower = np.append(program.lower / self._scale, -program.row_upper * row_scale)
        upper = np.append(program.upper / self._scale, -program.row_lower * row_scale)
        is_basic, side = np.arange(variables) >= self._columns, np.pad(np.copysign(1, cost), (0, rows))
        if optimum:
            is_basic, x = optimum.basis, np.append(optimum.x / self._scale, -(program.matrix @ optimum.x) * row_scale)
            side = np.where(x - lower <= upper - x, 1.0, -1.0) * ~is_basic
        # Made cheaper, an endless column cannot look gainful at its true cost.
        side[: self._columns][np.isinf(program.upper) & (cost > noise) & (optimum is None)] = -1
        self._problem = Problem(
            _lines(matrix.tocsc()),
            _lines(matrix),
            np.pad(cost + noise * side[: self._columns], (0, rows)),
            np.maximum(lower, -ENDLESS),
            np.minimum(upper, ENDLESS),
        )
        # A vertex is kept in two arrays, so that a trial can put it back quickly.
        self._numbers, self._places = np.zeros(4 * variables + 1), np.zeros(variables + rows, np.uint32)
        x, reduced_costs, way, weights = self._numbers[:-1].reshape(4, variables)
        place, basic = np.split(self._places, [variables])
        way[:], weights[:] = side, 1
        self._vertex = Vertex(x, reduced_costs, way, weights, self._numbers[-1:], place, basic)
        by_row = [zero_vector(rows) for _ in range(3)]
        self._work = Work(
            no_marks(rows), by_row[0], by_row[1], zero_vector(variables), by_row[2], np.zeros(variables, np.uint32), np.zeros(rows)
        )
        self._factors = empty_factors(rows, 2 * matrix.nnz + 2 * rows)
        self._scratch = new_scratch(rows, variables)
        self.pivots, self._status = 0, OPTIMAL
        self.start_from(is_basic)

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

    def cost_of_a_step(self, integers: Ints) -> Floats:
        """The least by which the objective would rise, if each left its bound by one."""
        return self._vertex.reduced_costs[integers] * self._vertex.way[integers]

    @property
    def basis(self) -> Flags:
        """By column, and then by row."""
        return self._vertex.place < len(self._vertex.basic)

    def start_from(self, is_basic: Flags) -> None:
        """It need not be a proper basis."""
        problem, vertex = self._problem, self._vertex
        while not factorise(problem.columns, problem.rows, is_basic, self._factors, vertex.basic, self._scratch):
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

    def rises(self, integer: int, cutoff: float, most_pivots: int) -> list[float]:
        """At least so far, were a fractional column rounded down, or up. Infinite if to the cutoff."""
        problem, factors, column = self._problem, self._factors, np.array([integer])
        if factors.wear[factors.update_count[0]] > _TOO_WORN_FOR_A_TRIAL:
            self.start_from(self.basis)
            self._pivot(cutoff, 0)
        numbers, places, updates = self._numbers.copy(), self._places.copy(), self._factors.update_count[0]
        x, lower, upper, rises = self._vertex.x[column], problem.lower[column], problem.upper[column], []
        for bounds in ((lower, np.floor(x)), (np.ceil(x), upper)):
            self.set_bounds(column, *bounds)
            is_lost = self._pivot(cutoff, most_pivots) in (pivots.CUT_OFF, pivots.INFEASIBLE)
            rises.append(math.inf if is_lost else max(self.objective - numbers[-1], 0))
            self._numbers[:], self._places[:], self._factors.update_count[0] = numbers, places, updates
        problem.lower[column], problem.upper[column] = lower, upper
        return rises

    def _pivot(self, cutoff: float, most: int) -> int:
        status, done = pivots.pivot(self._problem, self._factors, self._vertex, self._work, float(cutoff), most)
        self.pivots, self._status = self.pivots + done, status
        return status


def _lines(matrix: sparse.csr_array | sparse.csc_array) -> Lines:
    return Lines(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data)


def _scales(program: Program) -> tuple[Floats, Floats]:
    """By row and by column: powers of two that bring the entries near one."""
    entries = program.matrix.tocoo()
    row, column = (index[entries.data != 0] for index in (entries.row, entries.col))
    size = np.log2(np.abs(entries.data[entries.data != 0]))

    def mean(values: Floats, line: Ints, lines: int) -> Floats:
        return np.asarray(np.bincount(line, values, lines) / np.maximum(np.bincount(line, minlength=lines), 1))

    by_column = np.zeros(program.columns)
    for _ in range(_SCALING_ROUNDS):
        by_row = -mean(size + by_column[column], row, program.rows)
        by_column = -mean(size + by_row[row], column, program.columns) * ~program.integer
    by_column, largest = np.round(by_column), np.full(program.rows, -np.inf)
    np.maximum.at(largest, row, size + by_column[column])
    return 2 ** -np.round(np.where(np.isfinite(largest), largest, 0)), 2**by_column
