"""The LP of a restricted problem: the model within what some prices leave in doubt."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints

from ..clock import Budget
from ..lagrangian.owners import Owners
from ..model.whole import Model
from ..resources.thermal.tangents import Linearised, Tangents
from ..solvers.highs import Basis, Lp, LpSolution
from ..solvers.native.simplex import Simplex
from ..solvers.program import Program, Rows

# The LP is solved in parts of so many periods before it is solved whole.
_PERIODS_SOLVED_TOGETHER = 12


@dataclass(frozen=True)
class RestrictedLp:
    """A solved LP. Its `program` is reduced, with costs net of the prices that it began at."""

    width: float
    """How much it leaves open, against the first."""
    dormant: Flags
    """The model's columns that it holds at zero. Its duals prove nothing if one of them would gain."""
    linearised: Linearised
    program: Program
    start_duals: Floats
    model_rows: Ints
    """By row; −1 for a tangent."""
    period: Ints
    """By column, as are the next two."""
    is_thermal: Flags
    is_commitment: Flags
    solution: LpSolution
    basis: Basis

    def __post_init__(self) -> None:
        # Scipy would sort it in place when it sees fit, perhaps while another thread reads it.
        self.program.matrix.sum_duplicates()

    def expanded(self, reduced_x: Floats) -> Floats:
        reduction = self.linearised.reduction
        return reduction.expand(reduced_x[: len(reduction.columns)])[: self.linearised.true_columns]

    def restricted(self, x: Floats) -> Floats:
        reduced_x = self.linearised.restrict(x)
        return np.pad(reduced_x, (0, self.program.columns - len(reduced_x)))

    def costing(self, objective: float) -> "RestrictedLp":
        """The same, with the constant in its costs that gives its solution this objective."""
        program = replace(self.program, offset=self.program.offset + objective - self.solution.objective)
        return replace(self, program=program, solution=replace(self.solution, objective=objective))

    def between(self, first: int, end: int) -> Flags:
        return (self.period >= first) & (self.period < end)

    def touching(self, columns: Flags) -> Flags:
        return np.asarray(self._sizes @ columns > 0)

    @cached_property
    def _sizes(self) -> sparse.csr_array:
        return abs(self.program.matrix)

    def with_cuts(
        self, model: Model, cuts: Rows, price: float, threads: int, budget: Budget
    ) -> "RestrictedLp | None":
        """Add the model's last rows and solve again. Each may be broken at a price, for lack of room."""
        reduction, entries, count = self.linearised.reduction, cuts.entries.copy(), len(cuts.upper)
        period = model.period_of_column[entries.indices[entries.indptr[:-1]]]
        entries.resize(count, len(reduction.fixed_values))
        inside, upper = entries[:, reduction.columns], cuts.upper - entries @ reduction.fixed_values
        inside.resize(count, self.program.columns)
        program = self.program.with_rows(Rows(inside, cuts.lower, upper))
        excess = -sparse.eye_array(program.rows, count, k=count - program.rows)
        program = program.with_columns(np.full(count, price), np.zeros(count), np.full(count, np.inf), excess)
        columns, at_upper = (np.pad(flags, (0, count)) for flags in (self.basis.columns, self.basis.at_upper))
        basis = Basis(columns, np.append(self.basis.rows, np.ones(count, dtype=bool)), at_upper)
        if not (solved := _solved(program, basis, threads, budget)):
            return None
        return replace(
            self,
            program=program,
            start_duals=np.pad(self.start_duals, (0, count)),
            model_rows=np.append(self.model_rows, model.program.rows + np.arange(-count, 0)),
            period=np.append(self.period, period),
            is_thermal=np.append(self.is_thermal, np.ones(count, dtype=bool)),
            is_commitment=np.pad(self.is_commitment, (0, count)),
            solution=solved[0],
            basis=solved[1],
        )


def solve_restricted_lp(
    model: Model,
    owners: Owners,
    tangents: Tangents,
    program: Program,
    width: float,
    row_duals: Floats,
    threads: int,
    budget: Budget,
    *,
    proves: bool,
) -> RestrictedLp | None:
    """Solve the LP of the model in narrower bounds, from good prices. None without a solution, or time.

    Unless it is to prove a bound, the program may have rows that are left open, and more rows and columns.
    """
    links = np.concatenate([model.priced_rows, model.cut_rows])
    links = np.intersect1d(
        links, np.flatnonzero(np.isfinite([program.row_lower, program.row_upper]).any(axis=0))
    )
    dormant = model.dormant.copy()
    linearised = tangents.linearised(program.fixed(np.flatnonzero(dormant), 0.0), links)
    if linearised is None or not linearised.reduction.program.columns:
        return None
    reduced, rows = linearised.reduction.program, linearised.reduction.rows
    rows = np.where(rows < program.rows, rows, -1)
    # At costs net of good prices most columns start at the right bound, which saves pivots.
    duals, is_link = (
        np.pad(row_duals, (0, program.rows + 1))[rows],
        np.isin(rows, links),
    )
    duals *= is_link & (reduced.row_lower == reduced.row_upper)
    paid = float(duals[duals != 0] @ reduced.row_lower[duals != 0])
    reduced = replace(reduced, cost=reduced.cost - duals @ reduced.matrix, offset=reduced.offset + paid)
    own = np.minimum(linearised.stands_for, len(owners.of_column))
    period, owner = (
        np.append(model.period_of_column, model.case.periods)[own],
        np.append(owners.of_column, -1)[own],
    )
    rough = Simplex(reduced, budget.is_over)
    is_solved = rough.solve_in_steps(_ties(reduced, period, is_link))
    basic_columns, basic_rows = np.split(rough.basis, [reduced.columns])
    basis = Basis(basic_columns, basic_rows, rough.x > reduced.lower + 1e-9)
    # HiGHS has the last word on duals that a bound rests on.
    solved = _solved(reduced, basis, threads, budget) if proves else None
    if is_solved and not proves:
        costs = reduced.cost - rough.row_duals @ reduced.matrix
        solved = LpSolution(rough.x, rough.row_duals, costs, reduced.objective(rough.x)), basis
    return solved and RestrictedLp(
        width,
        dormant,
        replace(linearised, true_columns=model.program.columns),
        reduced,
        duals,
        rows,
        period,
        owner >= 0,
        np.isin(linearised.stands_for, owners.thermal.on.column),
        *solved,
    )


def _ties(program: Program, period: Ints, is_link: Flags) -> list[Flags]:
    """The rows to do without: for each unit alone, then a few hours together, then all but the stores."""
    entries, first, last = program.matrix.tocoo(), np.full(program.rows, period.max()), np.zeros(program.rows)
    np.minimum.at(first, entries.row, period[entries.col])
    np.maximum.at(last, entries.row, period[entries.col])
    crosses = first // _PERIODS_SOLVED_TOGETHER < last // _PERIODS_SOLVED_TOGETHER
    is_level = is_link & (first < last)
    return [is_link | crosses, is_level | crosses, is_level]


def _solved(program: Program, basis: Basis, threads: int, budget: Budget) -> tuple[LpSolution, Basis] | None:
    if budget.is_over():
        return None
    lp = Lp(program, threads, budget.should_stop, presolve=False)
    lp.start_from(basis)
    solution = lp.solve(budget.seconds)
    return (solution, Basis(*lp.basic(), solution.x > program.lower + 1e-9)) if solution else None
