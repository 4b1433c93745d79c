"""The master problem: an LP that mixes the members' schedules, and whose duals are the next prices."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints

from ..model.parts import NONE
from ..model.whole import Model
from ..solvers.highs import Lp, LpSolution
from ..solvers.program import Rows
from .box_step import BoxStep


@dataclass(frozen=True)
class Columns:
    """New columns of the master."""

    changes: sparse.csc_array
    """By the model's column: what one unit of each adds to the base point."""
    cost: Floats
    rows: Ints = field(default_factory=lambda: NONE)
    columns: Ints = field(default_factory=lambda: NONE)
    entries: Floats = field(default_factory=lambda: np.zeros(0))
    """With the two fields before it: their entries in those rows of the LP that are not the model's."""


@dataclass(frozen=True)
class MasterSolution:
    lp: LpSolution
    x: Floats
    """In the model's columns."""
    cost: float
    row_duals: Floats
    """By the model's row."""


class Master:
    """Each member's schedules are kept as changes to its schedule in a base point, which keeps the LP sparse.

    The first rows, one for each member, keep the weights of its schedules within one. A column of the model
    that belongs to no member (−1 in `member_of_column`) stands in the LP as it is.
    """

    def __init__(
        self,
        model: Model,
        member_of_column: Ints,
        base: Floats,
        base_cost: Floats,
        threads: int,
        should_stop: Callable[[], bool],
    ) -> None:
        self._model, program, self._member_of_column = model, model.program, member_of_column
        self._base, self._base_cost = np.where(member_of_column >= 0, base, 0), base_cost
        self._asleep = np.flatnonzero(model.dormant)
        columns = np.flatnonzero((member_of_column < 0) & ~model.dormant)
        self._changes = self._unit_vectors(columns)
        self.lp = Lp(
            program.with_only_rows(NONE).with_only_columns(columns), threads, should_stop, presolve=False
        )
        self.box = BoxStep()
        self._model_rows = self._row_places = NONE
        self._entries = sparse.csr_array((0, program.columns))
        self._rows_seen = program.rows
        self._is_feasible = False
        """New columns and costs leave the last basis feasible; new rows and bounds do not."""
        self.add_own_rows(np.full(len(base_cost), -np.inf), np.ones(len(base_cost)))

    @property
    def has_every_row(self) -> bool:
        return self._rows_seen == self._model.program.rows

    def add_own_rows(self, lower: Floats, upper: Floats) -> Ints:
        """Add empty rows that hold at zero, so that the primal method can go on from the last solution."""
        return self.lp.add_rows(Rows(sparse.csr_array((len(lower), self.lp.shape[1])), lower, upper))

    def take_rows(self, rows: Ints, entries: sparse.csr_array | None = None) -> Ints:
        """Add rows of the model, with other entries if those are given. Returns their places in the LP."""
        program = self._model.program
        entries = program.matrix[rows] if entries is None else entries
        placed, taken = (entries @ self._all_changes).tocsr(), entries @ self._base
        placed.eliminate_zeros()
        places = self.lp.add_rows(
            Rows(placed, program.row_lower[rows] - taken, program.row_upper[rows] - taken)
        )
        self._model_rows, self._row_places = (
            np.append(self._model_rows, rows),
            np.append(self._row_places, places),
        )
        self._entries, self._is_feasible = sparse.vstack([self._entries, entries], format="csr"), False
        return places

    def add(self, columns: Columns, upper: Floats | float = np.inf) -> Ints:
        """Add columns, and return their places in the LP."""
        linked = (columns.changes.T @ self._entries.T).tocoo()
        linked.data[np.abs(linked.data) < 1e-9] = 0
        cells = np.append(self._row_places[linked.col], columns.rows), np.append(linked.row, columns.columns)
        entries = sparse.csc_array(
            (np.append(linked.data, columns.entries), cells), (self.lp.shape[0], len(columns.cost))
        )
        entries.eliminate_zeros()
        self._changes = sparse.hstack([self._all_changes, columns.changes], format="csc")
        return self.lp.add_columns(entries, columns.cost, upper)

    def add_schedules(self, x: Floats, cost: Floats, wanted: Flags, upper: float = np.inf) -> Ints:
        """Add the wanted members' schedules in a point. `cost` is by member. Returns their places."""
        members, change = np.flatnonzero(wanted), x - self._base
        moved = np.flatnonzero(np.append(wanted, False)[self._member_of_column] & (np.abs(change) > 1e-9))
        cells = moved, np.searchsorted(members, self._member_of_column[moved])
        changes = sparse.csc_array((change[moved], cells), (len(x), len(members)))
        each = np.arange(len(members))
        return self.add(
            Columns(changes, (cost - self._base_cost)[members], members, each, np.ones(len(members))), upper
        )

    def solve(self, deadline: float) -> MasterSolution | None:
        """Solve within the box, over the model's newest rows and its dormant columns too."""
        model = self._model
        if not self.has_every_row:
            rows, self._rows_seen = np.arange(self._rows_seen, model.program.rows), model.program.rows
            self._take_lazy_rows(rows)
        self.box.set_costs(self.lp)
        while True:
            is_asleep = model.dormant[self._asleep]
            self._take_columns(self._asleep[~is_asleep])
            self._asleep = self._asleep[is_asleep]
            solution = self.lp.solve(deadline - time.monotonic(), primal=self._is_feasible)
            self._is_feasible = solution is not None
            if solution is None and not len(self._asleep):
                return None
            row_duals = np.zeros(model.program.rows)
            row_duals[self._model_rows] = (solution.row_duals if solution else self.lp.ray())[
                self._row_places
            ]
            if not model.wake_gainful(row_duals, is_ray=solution is None):
                break
        if solution is None:
            return None
        x = self._base + self._all_changes @ solution.x
        return MasterSolution(solution, x, solution.objective + float(self._base_cost.sum()), row_duals)

    def values(self, solution: MasterSolution, paid: Floats) -> Floats:
        """By member: the cost less revenue of its schedules in the solution, which a new one has to beat."""
        members = len(self._base_cost)
        revenue = np.bincount(self._member_of_column + 1, paid * self._base, members + 1)[1:]
        return np.asarray(self._base_cost - revenue + solution.lp.row_duals[:members])

    def _take_lazy_rows(self, rows: Ints) -> None:
        self.take_rows(rows)

    def _take_columns(self, columns: Ints) -> None:
        if len(columns):
            program = self._model.program
            places = self.add(Columns(self._unit_vectors(columns), program.cost[columns]))
            self.lp.set_bounds(places, program.lower[columns], program.upper[columns])

    def _unit_vectors(self, columns: Ints) -> sparse.csc_array:
        count = len(columns)
        return sparse.csc_array((np.ones(count), columns, np.arange(count + 1)), (len(self._base), count))

    @property
    def _all_changes(self) -> sparse.csc_array:
        """By the LP's column. Those that were added to the LP directly, as the box's are, change nothing."""
        self._changes.resize(self._changes.shape[0], self.lp.shape[1])
        return self._changes
