"""A model in matrix form, and the smaller ones cut from it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints

_TOLERANCE = 1e-7
_LEAST_DIVISOR = 1e-6
# Later rounds would creep along the horizon, a period at a time.
_ROUNDS, _FORCING_ROUNDS = 6, 2


@dataclass(frozen=True)
class Rows:
    entries: sparse.csr_array
    lower: Floats
    upper: Floats
    keys: Ints | None = None
    """What each row stands for, to whoever made it."""


@dataclass(frozen=True)
class Program:
    """Minimise cost·x + quadratic·x² + offset over row_lower ≤ matrix·x ≤ row_upper, lower ≤ x ≤ upper."""

    cost: Floats
    quadratic: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    offset: float = 0.0

    @property
    def columns(self) -> int:
        return len(self.cost)

    @property
    def rows(self) -> int:
        return len(self.row_lower)

    def objective(self, x: Floats) -> float:
        return float(((self.cost + self.quadratic * x) * x).sum() + self.offset)

    def holds(self, x: Floats) -> bool:
        """Whether a point is a solution, within what solvers leave."""
        activity, slack = self.matrix @ x, 100 * _TOLERANCE
        sides = self.lower - x, x - self.upper, self.row_lower - activity, activity - self.row_upper
        return all((missed <= slack).all() for missed in (*sides, np.abs(x - np.round(x))[self.integer]))

    def relaxed(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer))

    def fixed(self, columns: Ints | Flags, values: Floats | Flags | float) -> "Program":
        return self.bounded(columns, values, values)

    def bounded(
        self, columns: Ints | Flags, lower: Floats | Flags | float, upper: Floats | Flags | float
    ) -> "Program":
        """Narrow some bounds. They never widen, so whatever solves the new program solves this one."""
        new_lower, new_upper = self.lower.copy(), self.upper.copy()
        new_lower[columns] = np.maximum(new_lower[columns], lower)
        new_upper[columns] = np.minimum(new_upper[columns], upper)
        return replace(self, lower=new_lower, upper=new_upper)

    def with_columns(
        self, cost: Floats, lower: Floats, upper: Floats, entries: sparse.sparray | None = None
    ) -> "Program":
        """Append continuous columns."""
        if entries is None:
            entries = sparse.csr_array((self.rows, len(cost)))
        return replace(
            self,
            cost=np.concatenate([self.cost, cost]),
            quadratic=np.concatenate([self.quadratic, np.zeros(len(cost))]),
            lower=np.concatenate([self.lower, lower]),
            upper=np.concatenate([self.upper, upper]),
            integer=np.concatenate([self.integer, np.zeros(len(cost), dtype=bool)]),
            matrix=sparse.hstack([self.matrix, entries.tocsr()], format="csr"),
        )

    def with_rows(self, rows: Rows) -> "Program":
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, rows.entries], format="csr"),
            row_lower=np.concatenate([self.row_lower, rows.lower]),
            row_upper=np.concatenate([self.row_upper, rows.upper]),
        )

    def with_only_rows(self, rows: Ints) -> "Program":
        return replace(
            self, matrix=self.matrix[rows], row_lower=self.row_lower[rows], row_upper=self.row_upper[rows]
        )

    def without(self, columns: Flags, values: Floats) -> "Program":
        """With these columns at their values, and out of the matrix."""
        x = np.where(columns, values, 0.0)
        activity = self.matrix @ x
        moved = replace(
            self,
            row_lower=self.row_lower - activity,
            row_upper=self.row_upper - activity,
            offset=self.objective(x),
        )
        return moved.with_only_columns(np.flatnonzero(~columns))

    def with_only_columns(self, columns: Ints) -> "Program":
        """The other columns count as zero."""
        return replace(
            self,
            cost=self.cost[columns],
            quadratic=self.quadratic[columns],
            lower=self.lower[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
            matrix=self.matrix[:, columns],
        )


@dataclass(frozen=True)
class Reduction:
    """A program without its fixed columns and idle rows, and the way back."""

    program: Program
    columns: Ints
    """What each column adds to. Several may add to one."""
    rows: Ints
    fixed_values: Floats

    def expand(self, x: Floats) -> Floats:
        return np.asarray(self.fixed_values + np.bincount(self.columns, x, len(self.fixed_values)))


def reduce(whole: Program, keep_rows: Ints | None = None) -> Reduction | None:
    """Drop what the bounds have settled, or return None if they contradict a row.

    A solver's presolve does the same, but takes seconds on a large model that is nearly all fixed, and
    cannot be combined with warm starts. `keep_rows` stay as they are, for their duals.
    """
    kept = np.unique(keep_rows if keep_rows is not None else np.zeros(0, dtype=int))
    columns, rows, values = (
        np.arange(whole.columns),
        np.delete(np.arange(whole.rows), kept),
        np.zeros(whole.columns),
    )
    program = whole.with_only_rows(rows) if len(kept) else whole
    for turn in range(1, _ROUNDS + 1):
        if (program.lower > program.upper + _TOLERANCE).any():
            return None
        settled = program.lower >= program.upper
        values[columns[settled]] = program.upper[settled]
        program, columns = program.without(settled, program.upper), columns[~settled]

        least, most = _activity_range(program)
        # Every comparison with a NaN is false, so its row would pass for an idle one.
        if np.isnan([least, most, program.row_lower, program.row_upper]).any():
            raise FloatingPointError("The model has a NaN among its entries or limits.")
        slack = _TOLERANCE * 10
        if (least > program.row_upper + slack).any() or (most < program.row_lower - slack).any():
            return None
        entries = np.diff(program.matrix.indptr)
        if turn <= _FORCING_ROUNDS:
            for sign, is_tight in ((1, least >= program.row_upper), (-1, most <= program.row_lower)):
                program = _forced(program, sign * program.matrix[np.flatnonzero((entries > 1) & is_tight)])
        # Dividing by a tiny entry would turn a rounding error into a bound.
        is_bound = (turn < _ROUNDS) & (entries == 1) & (abs(program.matrix).sum(axis=1) > _LEAST_DIVISOR)
        program = _rows_as_bounds(program, np.flatnonzero(is_bound))
        staying = np.flatnonzero(
            (entries > is_bound) & ((least < program.row_lower) | (most > program.row_upper))
        )
        program, rows = program.with_only_rows(staying), rows[staying]
        if not (program.lower >= program.upper).any():
            break
    if len(kept):
        entries = whole.matrix[kept]
        settled_part = entries @ values
        program = program.with_rows(
            Rows(
                entries[:, columns],
                whole.row_lower[kept] - settled_part,
                whole.row_upper[kept] - settled_part,
            )
        )
    return Reduction(program, columns, np.append(rows, kept), values)


def _activity_range(program: Program) -> tuple[Floats, Floats]:
    """Return the least and the most that each row can add up to within the columns' bounds."""
    # SciPy 1.14 and 1.15 share the matrix's indices here, and store zeros, which times infinity are NaN.
    adding, taking = program.matrix.maximum(0).copy(), program.matrix.minimum(0).copy()
    adding.eliminate_zeros()
    taking.eliminate_zeros()
    lower, upper = program.lower, program.upper
    return adding @ lower + taking @ upper, adding @ upper + taking @ lower


def _forced(program: Program, entries: sparse.csr_array) -> Program:
    """These rows hold only with each of their columns at the bound that adds least."""
    lower, upper = program.lower, program.upper
    at_lower, at_upper = entries.indices[entries.data > 0], entries.indices[entries.data < 0]
    return program.bounded(at_lower, -np.inf, lower[at_lower]).bounded(at_upper, upper[at_upper], np.inf)


def _rows_as_bounds(program: Program, rows: Ints) -> Program:
    entry = program.matrix.indptr[rows]
    column, coefficient = program.matrix.indices[entry], program.matrix.data[entry]
    ends = np.array([program.row_lower[rows], program.row_upper[rows]]) / coefficient
    lower, upper = program.lower.copy(), program.upper.copy()
    np.maximum.at(lower, column, ends.min(axis=0))
    np.minimum.at(upper, column, ends.max(axis=0))
    lower[program.integer] = np.ceil(lower[program.integer] - _TOLERANCE)
    upper[program.integer] = np.floor(upper[program.integer] + _TOLERANCE)
    return replace(program, lower=lower, upper=upper)
