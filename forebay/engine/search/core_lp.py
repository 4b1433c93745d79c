"""The LP of a core, which finishes the bound where the costs are quadratic.

A mixture of schedules needs hundreds of rounds to shape a unit's output period by period, and this LP does it
in one. Its duals are prices like any others: the unit programs prove the bound at them, on the true cost.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from forebay.arrays import Floats

from ..resources.thermal.tangents import Linearised
from ..solvers.highs import Basis, Lp, LpSolution
from ..solvers.program import Program, Rows
from . import thresholds
from .decomposition import Relaxation
from .incumbent import Search
from .narrowing import hold_outputs, narrow, thresholds_with_room
from .rounding_cuts import RoundingCuts
from .unit_program import unit_prices


@dataclass
class CoreLp:
    """`program` is reduced, and in step with `lp`. Its costs are net of the prices that it started from."""

    linearised: Linearised
    program: Program
    lp: Lp
    solution: LpSolution
    start_duals: Floats
    """By the reduced row."""
    is_solved: bool = True
    """False once cuts have come that the solution does not keep."""

    @property
    def x(self) -> Floats:
        return self.linearised.reduction.expand(self.solution.x)[: self.linearised.true_columns]

    @cached_property
    def basis(self) -> Basis:
        """Once the LP has its last solution."""
        return Basis(*self.lp.basic(), self.solution.x > self.program.lower + 1e-9)


def solved_core(search: Search, relaxation: Relaxation, width: float, seconds: float) -> CoreLp | None:
    """A width of 1 is the first that is worth trying. None if its LP is infeasible, or took too long."""
    model, cells = search.model, relaxation.on.size
    units = round(width * thresholds.OPEN_UNITS)
    program = narrow(
        search,
        relaxation,
        thresholds_with_room(search, relaxation, int(width * thresholds.OPEN_SHARE * cells), units),
    ).program
    if cells >= thresholds.WORTH_HOLDING:
        swing = thresholds.CORE_LP_SWING * min(1, math.sqrt(thresholds.HUGE / cells)) * width
        program = hold_outputs(search, relaxation, program, swing)
    links = np.concatenate([model.priced_rows, model.cut_rows])
    linearised = search.tangents.linearised(program.fixed(model.dormant, 0.0), links)
    if linearised is None or not linearised.reduction.program.columns:
        return None
    # At costs net of good prices most columns start at the right bound, which saves most of the iterations.
    reduced, rows = linearised.reduction.program, linearised.reduction.rows
    start_duals = np.pad(relaxation.row_duals, (0, program.rows - len(relaxation.row_duals)))
    start_duals *= np.isin(np.arange(program.rows), links) & (program.row_lower == program.row_upper)
    duals = np.append(start_duals, 0)[np.minimum(rows, program.rows)]
    paid = float(duals[duals != 0] @ reduced.row_lower[duals != 0])
    reduced = replace(reduced, cost=reduced.cost - duals @ reduced.matrix, offset=reduced.offset + paid)
    lp = Lp(reduced, search.threads, lambda: search.interrupted, presolve=False)
    solution = lp.solve(seconds)
    return CoreLp(linearised, reduced, lp, solution, duals) if solution else None


def finish_bound(search: Search, relaxation: Relaxation, seconds: float) -> tuple[Relaxation, CoreLp | None]:
    """Widen the core until the unit programs would not gain much by leaving it."""
    give_up, width, guide, core = search.seconds_left - seconds, 1.0, relaxation, None
    cuts = RoundingCuts(search.model, search.thermal)
    for _ in range(thresholds.CORE_LP_TRIES):
        if search.done or search.seconds_left < give_up:
            break
        search.tangents.lay_around(guide.on, guide.above_min, search.money(thresholds.TANGENT_ERROR))
        wider = solved_core(search, guide, width, search.seconds_left - give_up)
        if wider is None:
            width *= thresholds.CORE_GROWTH
            continue
        core, known_rows, gained = wider, search.model.program.rows, math.inf
        for turn in range(thresholds.CUT_ROUNDS + 1):
            latest = _priced(search, core, relaxation, known_rows)
            relaxation = max(relaxation, latest, key=lambda item: item.bound)
            before = core.solution.objective
            is_last = turn == thresholds.CUT_ROUNDS or gained < search.money(thresholds.CUTS_SETTLED)
            if is_last or not _add_cuts(search, core, cuts, search.seconds_left - give_up):
                break
            gained = core.solution.objective - before
        relaxation = replace(relaxation, on=latest.on, above_min=latest.above_min).with_regrets()
        if core.is_solved and core.solution.objective - relaxation.bound <= search.money(
            thresholds.CORE_LP_SETTLED
        ):
            break
        if core.is_solved and relaxation.on.size >= thresholds.WORTH_HOLDING:
            break
        regrets = np.minimum(guide.regrets, latest.with_regrets().regrets)
        guide, width = replace(relaxation, regrets=regrets), width * thresholds.CORE_LP_GROWTH
    return relaxation, core if core and core.is_solved else None


def _add_cuts(search: Search, core: CoreLp, cuts: RoundingCuts, seconds: float) -> bool:
    """Returns whether the LP has a new solution."""
    if search.done or seconds <= 0 or not (rows := cuts.broken_by(core.x)):
        return False
    search.model.add_cuts(rows)
    reduction = core.linearised.reduction
    entries = rows.entries.copy()
    entries.resize(len(rows.upper), len(reduction.fixed_values))
    reduced = Rows(entries[:, reduction.columns], rows.lower, rows.upper - entries @ reduction.fixed_values)
    core.lp.add_rows(reduced)
    core.program = core.program.with_rows(reduced)
    solution = core.lp.solve(seconds)
    core.solution, core.is_solved = solution or core.solution, solution is not None
    return core.is_solved


def _priced(search: Search, core: CoreLp, earlier: Relaxation, known_rows: int) -> Relaxation:
    """The Lagrangian bound at the LP's duals. The other resources' share is as the LP has it."""
    program, rows, thermal = search.model.program, core.linearised.reduction.rows, search.thermal
    duals, x = np.zeros(program.rows), core.x
    duals[rows[rows < known_rows]] = (core.solution.row_duals[: len(rows)] + core.start_duals)[
        rows < known_rows
    ]
    of_cuts = core.solution.row_duals[len(rows) :]
    duals[known_rows : known_rows + len(of_cuts)] = of_cuts
    duals[np.flatnonzero(search.owners.of_row >= 0)] = 0
    by_column = duals @ program.matrix
    prices = unit_prices(thermal, by_column)
    others = np.where(search.owners.of_column >= 0, by_column, program.cost) @ x + program.offset
    bound = float(others + earlier.programs.respond(prices).value.sum())
    search.prove(bound, duals)
    return Relaxation(bound, duals, prices, thermal.on.value(x), thermal.above_min.value(x), earlier.programs)
