"""An LP of the model that keeps its basis while the model takes on rows and wakes columns."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from forebay.arrays import Floats, Ints

from ..solvers.highs import Basis, Lp
from ..solvers.program import Program, Reduction, Rows, reduce
from .whole import Model


@dataclass(frozen=True)
class Point:
    """Over the whole program."""

    x: Floats
    row_duals: Floats
    """Only priced rows are sure to have theirs: others may have become bounds."""
    reduced_costs: Floats
    objective: float


class LiveLp:
    """`program` is the model's as it stands, in narrower bounds. `reducer` may add columns and rows."""

    def __init__(
        self,
        model: Model,
        program: Program,
        threads: int,
        should_stop: Callable[[], bool],
        reducer: Callable[[Program, Ints], Reduction | None] = reduce,
    ) -> None:
        self._model = model
        self._asleep = np.flatnonzero(model.dormant)
        self._rows_seen = model.program.rows
        self.reduction = reduction = reducer(program.fixed(self._asleep, 0.0), model.priced_rows)
        if reduction is None:
            return
        self._fixed, self._column_of = reduction.fixed_values, reduction.columns
        self._lower = np.zeros(len(self._fixed))
        self._lower[reduction.columns] = reduction.program.lower
        self._row_of = np.where(reduction.rows < self._rows_seen, reduction.rows, -1)
        self.lp = Lp(reduction.program, threads, should_stop)
        if not len(self._column_of):  # A solver gives no duals without a column.
            self.add_copies(np.zeros(1, dtype=int), np.zeros(1), 0)

    def add_copies(self, columns: Ints, cost: Floats, upper: Floats | float) -> Ints:
        """New columns that add to these of the model, from zero. Returns their places in the LP."""
        entries = self._model.program.matrix[np.maximum(self._row_of, 0)][:, columns]
        self._column_of = np.concatenate([self._column_of, columns])
        return self.lp.add_columns((entries * (self._row_of >= 0)[:, None]).tocsc(), cost, upper)

    def basis(self, x: Floats) -> Basis:
        """Over the whole program. A column is basic if any copy of it is."""
        columns, rows = self.lp.basic()
        basic_rows = np.ones(self._rows_seen + 1, dtype=bool)
        basic_rows[self._row_of] = rows
        is_basic = np.bincount(self._column_of, columns, len(self._fixed)) > 0
        return Basis(is_basic, basic_rows[:-1], x > self._lower + 1e-9)

    def fix(self, columns: Ints, values: Floats) -> None:
        is_free = np.isin(columns, self._column_of)
        order = np.argsort(self._column_of, kind="stable")
        places = order[np.searchsorted(self._column_of, columns[is_free], sorter=order)]
        self.lp.set_bounds(places, values[is_free], values[is_free])

    def solve(self, deadline: float) -> Point | None:
        """Optimal over the dormant columns too. Rows that the point breaks are for the caller to add."""
        model = self._model
        while True:
            self._catch_up()
            solution = self.lp.solve(deadline - time.monotonic())
            if solution is None and not len(self._asleep):
                return None
            row_duals = np.zeros(model.program.rows + 1)
            row_duals[self._row_of] = solution.row_duals if solution else self.lp.ray()
            if not model.wake_gainful(row_duals[:-1], is_ray=solution is None):
                break
        if solution is None:
            return None
        x = self._fixed + np.bincount(self._column_of, solution.x, len(self._fixed))
        reduced_costs = np.zeros(len(x))
        columns, first = np.unique(self._column_of, return_index=True)
        reduced_costs[columns] = solution.reduced_costs[first]
        return Point(x, row_duals[:-1], reduced_costs, solution.objective)

    def _catch_up(self) -> None:
        program = self._model.program
        if len(rows := np.arange(self._rows_seen, program.rows)):
            entries = program.matrix[rows]
            settled = entries @ self._fixed[: program.columns]
            entries.resize(len(rows), len(self._fixed))
            self.lp.add_rows(
                Rows(
                    entries[:, self._column_of],
                    program.row_lower[rows] - settled,
                    program.row_upper[rows] - settled,
                )
            )
            self._row_of, self._rows_seen = np.concatenate([self._row_of, rows]), program.rows
        is_asleep = self._model.dormant[self._asleep]
        if len(woken := self._asleep[~is_asleep]):
            self.add_copies(woken, program.cost[woken], program.upper[woken])
            self._asleep = self._asleep[is_asleep]
