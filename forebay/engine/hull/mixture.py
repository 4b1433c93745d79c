"""An LP whose every solution lies in the members' convex hulls, and which starts as the known schedule."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints

from ..model.whole import Model
from ..solvers.highs import Lp, LpSolution
from ..solvers.program import Program, Rows


@dataclass(frozen=True)
class Moves:
    """New columns of the LP."""

    changes: sparse.csc_array
    """By the model's column: what one unit of each adds to the known schedule."""
    cost: Floats
    rows: Ints
    columns: Ints
    entries: Floats
    """With the last two: their entries in the LP's rows that are not the model's."""


class Mixture:
    """Columns that are not `mixed` stand in it as they are. Its first rows limit each member's weights."""

    def __init__(
        self,
        model: Model,
        known: Floats,
        mixed: Flags,
        rows: Ints,
        members: int,
        threads: int,
        should_stop: Callable[[], bool],
    ) -> None:
        self._model, program = model, model.program
        self._fixed, self._asleep = np.where(mixed, known, 0), np.flatnonzero(model.dormant)
        columns, no_rows = np.flatnonzero(~mixed & ~model.dormant), np.zeros(0, dtype=int)
        self._changes = sparse.eye_array(program.columns, format="csc")[:, columns]
        self.lp = Lp(
            program.with_only_rows(no_rows).with_only_columns(columns), threads, should_stop, presolve=False
        )
        self.model_rows = self.row_places = no_rows
        self.add_own_rows(np.full(members, -np.inf), np.ones(members))
        self._take_rows(rows)
        self._is_feasible = False

    def add_own_rows(self, lower: Floats, upper: Floats) -> Ints:
        """They are empty and hold at zero, so the primal method can go on from the last solution."""
        return self.lp.add_rows(Rows(sparse.csr_array((len(lower), self.lp.shape[1])), lower, upper))

    def add(self, moves: Moves, upper: Floats | float = np.inf) -> None:
        linked = (self._entries @ moves.changes).tocoo()
        linked.data[np.abs(linked.data) < 1e-9] = 0
        cells = np.append(self.row_places[linked.row], moves.rows), np.append(linked.col, moves.columns)
        entries = sparse.csc_array(
            (np.append(linked.data, moves.entries), cells), (self.lp.shape[0], len(moves.cost))
        )
        entries.eliminate_zeros()
        self._changes = sparse.hstack([self._all_changes, moves.changes], format="csc")
        self.lp.add_columns(entries, moves.cost, upper)

    def solve(self, deadline: float) -> LpSolution | None:
        """Optimal over the dormant columns too. The cost is on top of the mixed members' known cost."""
        model = self._model
        if self._rows_seen < model.program.rows:
            self._take_rows(np.arange(self._rows_seen, model.program.rows))
        while True:
            woken, self._asleep = (
                self._asleep[~model.dormant[self._asleep]],
                self._asleep[model.dormant[self._asleep]],
            )
            if len(woken):
                each = sparse.eye_array(model.program.columns, format="csc")[:, woken]
                self.add(
                    Moves(each, model.program.cost[woken], woken[:0], woken[:0], np.zeros(0)),
                    model.program.upper[woken],
                )
            solution = self.lp.solve(deadline - time.monotonic(), primal=self._is_feasible)
            self._is_feasible = solution is not None
            if solution is None or not model.wake_gainful(self.row_duals(solution)):
                return solution

    def point(self, solution: LpSolution) -> Floats:
        return np.asarray(self._fixed + self._all_changes[:, : len(solution.x)] @ solution.x)

    def row_duals(self, solution: LpSolution) -> Floats:
        duals = np.zeros(self._model.program.rows)
        duals[self.model_rows] = solution.row_duals[self.row_places]
        return duals

    @property
    def _all_changes(self) -> sparse.csc_array:
        """Columns that were added to the LP directly change nothing."""
        self._changes.resize(self._changes.shape[0], self.lp.shape[1])
        return self._changes

    def _take_rows(self, rows: Ints) -> None:
        program: Program = self._model.program
        entries, self._rows_seen, self._is_feasible = program.matrix[rows], program.rows, False
        taken = entries @ self._fixed
        added = Rows(
            (entries @ self._all_changes).tocsr(),
            program.row_lower[rows] - taken,
            program.row_upper[rows] - taken,
        )
        self.model_rows, self.row_places = (
            np.append(self.model_rows, rows),
            np.append(self.row_places, self.lp.add_rows(added)),
        )
        self._entries = program.matrix[self.model_rows].tocsc()
