"""The LP of a core, which finishes the bound where the costs are quadratic.

A mixture of schedules needs hundreds of rounds to shape a unit's output period by period, and this LP does it
in one. Its duals are prices like any others: the unit programs prove the bound at them, on the true cost.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from forebay.arrays import Floats, Ints

from ..resources.thermal.tangents import Linearised
from ..solvers.highs import Basis, Lp, LpSolution
from ..solvers.program import Program, Rows
from . import thresholds
from .decomposition import Relaxation
from .incumbent import Search
from .narrowing import hold_outputs, narrow, thresholds_with_room
from .rounding_cuts import RoundingCuts
from .unit_program import unit_prices


@dataclass(frozen=True)
class CoreLp:
    """A core with its LP solved. `program` is reduced, with costs net of the prices that it began at."""

    linearised: Linearised
    program: Program
    start_duals: Floats
    model_rows: Ints
    """By row; −1 for a tangent."""
    solution: LpSolution
    basis: Basis

    def expanded(self, reduced_x: Floats) -> Floats:
        return self.linearised.reduction.expand(reduced_x)[: self.linearised.true_columns]


class CoreBound:
    def __init__(self, search: Search, relaxation: Relaxation, spare_mw: float = 0) -> None:
        self._search, self._width, self._spare_mw = search, 1.0, spare_mw
        self.relaxation = relaxation
        """With the best prices so far, and the latest LP's commitments."""
        self.core: CoreLp | None = None
        self._lp: Lp | None = None
        self._latest = self._guide = relaxation
        self._lay_tangents()

    @property
    def promises_more(self) -> bool:
        """Whether the LP is well above what its duals have proven."""
        lacking = self.core.solution.objective - self.relaxation.bound if self.core else math.inf
        return lacking > self._search.money(thresholds.CORE_LP_SETTLED)

    def solved(self) -> CoreLp | None:
        return self.core or self.widened(1)

    def widened(self, factor: float) -> CoreLp | None:
        """Or wider still, where the LP has no solution. None if none has, in the time that it may take."""
        search, self._width = self._search, self._width * factor
        give_up = search.seconds_left * (1 - thresholds.BOUND_TIME)
        while self._width <= thresholds.WIDEST_CORE_LP and not search.done and search.seconds_left > give_up:
            if self._solve(search.seconds_left - give_up):
                return self.core
            self._width *= thresholds.CORE_GROWTH
        return None

    def tighten(self, seconds: float) -> None:
        """By cuts, and by widening a small core until the unit programs would not gain much by leaving it."""
        search, cuts = self._search, RoundingCuts(self._search.model, self._search.thermal)
        give_up, is_small = search.seconds_left - seconds, self.relaxation.on.size < thresholds.WORTH_HOLDING
        core = self.solved()
        for tries_left in reversed(range(thresholds.CORE_LP_TRIES)):
            for _ in range(thresholds.CUT_ROUNDS):
                before = core
                if not (before and (core := self._with_cuts(cuts, search.seconds_left - give_up))):
                    break
                # Duals that prove far less than before are pressing on the core's limits, as more cuts would.
                if not is_small and self.relaxation.bound - self._latest.bound > search.money(
                    thresholds.WILD_DUALS
                ):
                    break
                if core.solution.objective - before.solution.objective < search.money(
                    thresholds.CUTS_SETTLED
                ):
                    break
            if (
                not (tries_left and is_small and self.core and self.promises_more)
                or search.seconds_left < give_up
            ):
                break
            regrets = np.minimum(self._guide.regrets, self._latest.with_regrets().regrets)
            self._guide = replace(self.relaxation, regrets=regrets)
            self._lay_tangents()
            core = self.widened(thresholds.CORE_LP_GROWTH)

    def _lay_tangents(self) -> None:
        guide, search = self._guide, self._search
        search.tangents.lay_around(guide.on, guide.above_min, search.money(thresholds.TANGENT_ERROR))

    def _solve(self, seconds: float) -> bool:
        search, guide, width = self._search, self._guide, self._width
        model, cells = search.model, guide.on.size
        room = thresholds_with_room(
            search, guide, int(width * thresholds.OPEN_SHARE * cells), round(width), self._spare_mw
        )
        program = narrow(search, guide, room).program
        if cells >= thresholds.WORTH_HOLDING:
            swing = thresholds.CORE_LP_SWING * min(1, math.sqrt(thresholds.HUGE / cells)) * width
            program = hold_outputs(search, guide, program, swing)
        links = np.concatenate([model.priced_rows, model.cut_rows])
        linearised = search.tangents.linearised(program.fixed(model.dormant, 0.0), links)
        if linearised is None or not linearised.reduction.program.columns:
            return False
        reduced, rows = linearised.reduction.program, linearised.reduction.rows
        rows = np.where(rows < program.rows, rows, -1)
        # At costs net of good prices most columns start at the right bound, which saves iterations.
        duals = np.pad(guide.row_duals, (0, program.rows + 1 - len(guide.row_duals)))[rows]
        duals *= np.isin(rows, links) & (reduced.row_lower == reduced.row_upper)
        paid = float(duals[duals != 0] @ reduced.row_lower[duals != 0])
        reduced = replace(reduced, cost=reduced.cost - duals @ reduced.matrix, offset=reduced.offset + paid)
        lp = Lp(reduced, search.threads, lambda: search.interrupted, presolve=False)
        if (solution := lp.solve(seconds)) is None:
            return False
        self._lp = lp
        self._take(CoreLp(linearised, reduced, duals, rows, solution, _basis(lp, reduced, solution)))
        return True

    def _with_cuts(self, cuts: RoundingCuts, seconds: float) -> CoreLp | None:
        search, core, lp = self._search, self.core, self._lp
        if not (core and lp) or search.done or search.is_within_gap or seconds <= 0:
            return None
        if not (rows := cuts.broken_by(core.expanded(core.solution.x))):
            return None
        added = search.model.program.rows + np.arange(len(rows.upper))
        search.model.add_cuts(rows)
        reduction, entries = core.linearised.reduction, rows.entries.copy()
        entries.resize(len(added), len(reduction.fixed_values))
        rows = Rows(entries[:, reduction.columns], rows.lower, rows.upper - entries @ reduction.fixed_values)
        lp.add_rows(rows)
        if (solution := lp.solve(seconds)) is None:
            # The cuts have shown that the core holds no schedule.
            self._lp = None
            return self.widened(thresholds.CORE_GROWTH) if lp.infeasible else None
        program = core.program.with_rows(rows)
        start_duals, model_rows = np.pad(core.start_duals, (0, len(added))), np.append(core.model_rows, added)
        self._take(
            CoreLp(core.linearised, program, start_duals, model_rows, solution, _basis(lp, program, solution))
        )
        return self.core

    def _take(self, core: CoreLp) -> None:
        """Prove the Lagrangian bound at its duals. The other resources' share is as the LP has it."""
        search, program, thermal, self.core = (
            self._search,
            self._search.model.program,
            self._search.thermal,
            core,
        )
        if not search.model.is_complete:
            return
        duals, x = np.zeros(program.rows + 1), core.expanded(core.solution.x)
        duals[core.model_rows] = core.solution.row_duals + core.start_duals
        duals[np.flatnonzero(search.owners.of_row >= 0)] = 0
        by_column, programs = duals[:-1] @ program.matrix, self.relaxation.programs
        prices = unit_prices(thermal, by_column)
        others = np.where(search.owners.of_column >= 0, by_column, program.cost) @ x + program.offset
        bound, on, above_min = (
            float(others + programs.respond(prices).value.sum()),
            thermal.on.value(x),
            thermal.above_min.value(x),
        )
        search.prove(bound, duals[:-1])
        self._latest = Relaxation(bound, duals[:-1], prices, on, above_min, programs)
        if bound > self.relaxation.bound:
            self.relaxation = self._latest.with_regrets()
        self.relaxation = replace(self.relaxation, on=on, above_min=above_min)


def _basis(lp: Lp, program: Program, solution: LpSolution) -> Basis:
    return Basis(*lp.basic(), solution.x > program.lower + 1e-9)
