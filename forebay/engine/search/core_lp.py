"""The LP of a core: the model within what some prices leave in doubt."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints

from ..resources.thermal.tangents import Linearised
from ..solvers.highs import Basis, Lp, LpSolution
from ..solvers.native.simplex import Simplex
from ..solvers.program import Program, Rows
from . import thresholds
from .decomposition import Relaxation
from .first_prices import merit_order_prices
from .incumbent import Search
from .narrowing import hold_outputs, narrow, other_unit_mw, thresholds_with_room


@dataclass(frozen=True)
class CoreLp:
    """A core with its LP solved. `program` is reduced, with costs net of the prices that it began at."""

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

    def between(self, first: int, end: int) -> Flags:
        return (self.period >= first) & (self.period < end)

    def touching(self, columns: Flags) -> Flags:
        return np.asarray(self._sizes @ columns > 0)

    @cached_property
    def _sizes(self) -> sparse.csr_array:
        return abs(self.program.matrix)

    def with_cuts(self, search: Search, cuts: Rows, seconds: float) -> "CoreLp | None":
        """They are the model's last rows. Each can be broken at a price, as the core may lack the room."""
        reduction, entries, count = self.linearised.reduction, cuts.entries.copy(), len(cuts.upper)
        period = search.model.period_of_column[entries.indices[entries.indptr[:-1]]]
        entries.resize(count, len(reduction.fixed_values))
        inside, upper = entries[:, reduction.columns], cuts.upper - entries @ reduction.fixed_values
        inside.resize(count, self.program.columns)
        program = self.program.with_rows(Rows(inside, cuts.lower, upper))
        price = np.full(count, thresholds.DEAREST_CUT * merit_order_prices(search)[1])
        excess = -sparse.eye_array(program.rows, count, k=count - program.rows)
        program = program.with_columns(price, np.zeros(count), np.full(count, np.inf), excess)
        columns, at_upper = (np.pad(flags, (0, count)) for flags in (self.basis.columns, self.basis.at_upper))
        basis = Basis(columns, np.append(self.basis.rows, np.ones(count, dtype=bool)), at_upper)
        if not (solved := _solved(search, program, basis, seconds)):
            return None
        return CoreLp(
            self.linearised,
            program,
            np.pad(self.start_duals, (0, count)),
            np.append(self.model_rows, search.model.program.rows + np.arange(-count, 0)),
            np.append(self.period, period),
            np.append(self.is_thermal, np.ones(count, dtype=bool)),
            np.pad(self.is_commitment, (0, count)),
            *solved,
        )


def core_program(search: Search, guide: Relaxation, width: Floats | float) -> Program:
    """The width may be by period."""
    cells, spare_mw = guide.on.size, thresholds.SPARE_PLANT_UNITS * other_unit_mw(search)
    spare_mw = max(spare_mw, thresholds.SPARE_SHARE * float(np.abs(search.model.capacity_rows.lower).mean()))
    widths, room = np.broadcast_to(width, guide.on.shape[1]), np.zeros(1)
    for own in np.unique(widths).tolist():
        open_cells = int(own * thresholds.OPEN_SHARE * cells)
        own_room = thresholds_with_room(search, guide, open_cells, round(own), math.sqrt(own) * spare_mw)
        room = np.where(widths == own, own_room, room)
    program = narrow(search, guide, room).program
    if cells < thresholds.WORTH_HOLDING:
        return program
    swing = thresholds.CORE_LP_SWING * min(1, math.sqrt(thresholds.HUGE / cells))
    return hold_outputs(search, guide, program, swing * widths)


def solve_core_lp(search: Search, guide: Relaxation, program: Program, seconds: float) -> CoreLp | None:
    model, give_up = search.model, search.seconds_left - seconds
    links = np.concatenate([model.priced_rows, model.cut_rows])
    linearised = search.tangents.linearised(program.fixed(model.dormant, 0.0), links)
    if linearised is None or not linearised.reduction.program.columns:
        return None
    reduced, rows = linearised.reduction.program, linearised.reduction.rows
    rows = np.where(rows < program.rows, rows, -1)
    # At costs net of good prices most columns start at the right bound, which saves pivots.
    duals, is_link = (
        np.pad(guide.row_duals, (0, program.rows + 1 - len(guide.row_duals)))[rows],
        np.isin(rows, links),
    )
    duals *= is_link & (reduced.row_lower == reduced.row_upper)
    paid = float(duals[duals != 0] @ reduced.row_lower[duals != 0])
    reduced = replace(reduced, cost=reduced.cost - duals @ reduced.matrix, offset=reduced.offset + paid)
    period, owner = (
        values[linearised.stands_for] for values in (model.period_of_column, search.owners.of_column)
    )
    rough = Simplex(reduced, lambda: search.interrupted or search.seconds_left < give_up)
    rough.solve_in_steps(_ties(reduced, period, is_link))
    # HiGHS has the last word, as bounds are proven with these duals.
    basic_columns, basic_rows = np.split(rough.basis, [reduced.columns])
    basis = Basis(basic_columns, basic_rows, rough.x > reduced.lower + 1e-9)
    solved = _solved(search, reduced, basis, search.seconds_left - give_up)
    return solved and CoreLp(
        linearised,
        reduced,
        duals,
        rows,
        period,
        owner >= 0,
        np.isin(linearised.stands_for, search.thermal.on.column),
        *solved,
    )


def _ties(program: Program, period: Ints, is_link: Flags) -> list[Flags]:
    """The rows to do without: for each unit alone, then a few hours together, then all but the stores."""
    entries, first, last = program.matrix.tocoo(), np.full(program.rows, period.max()), np.zeros(program.rows)
    np.minimum.at(first, entries.row, period[entries.col])
    np.maximum.at(last, entries.row, period[entries.col])
    crosses = first // thresholds.PERIODS_SOLVED_TOGETHER < last // thresholds.PERIODS_SOLVED_TOGETHER
    is_level = is_link & (first < last)
    return [is_link | crosses, is_level | crosses, is_level]


def _solved(
    search: Search, program: Program, basis: Basis, seconds: float
) -> tuple[LpSolution, Basis] | None:
    if seconds <= 0:
        return None
    lp = Lp(program, search.threads, lambda: search.interrupted, presolve=False)
    lp.start_from(basis)
    solution = lp.solve(seconds)
    return (solution, Basis(*lp.basic(), solution.x > program.lower + 1e-9)) if solution else None
