"""Finishing the bound with a core's LP.

A mixture of schedules needs hundreds of rounds to shape a unit's output period by period, and this LP does it
in one. Its duals are prices like any others: the unit programs prove the bound at them, on the true cost.
"""

import math
from dataclasses import replace

import numpy as np

from forebay.arrays import Floats

from ..resources.thermal.response.programs import Response, unit_prices
from ..solvers.highs import LpSolution
from . import thresholds
from .core_lp import CoreLp, core_program, solve_core_lp
from .decomposition import Relaxation
from .detours import Detours
from .incumbent import Search
from .rounding_cuts import RoundingCuts


class CoreBound:
    def __init__(self, search: Search, relaxation: Relaxation) -> None:
        self._search, self.width = search, 1.0
        self._best = relaxation
        self._response: Response | None = None
        """To the latest prices."""
        self.core: CoreLp | None = None
        self._latest = self._guide = relaxation

    @property
    def relaxation(self) -> Relaxation:
        """With the best prices so far, and the latest LP's commitments."""
        if not self._best.regrets.size:
            self._best = self._best.with_regrets()
        return self._best

    @property
    def promises_more(self) -> bool:
        """Whether the LP is well above what its duals have proven."""
        lacking = self.core.solution.objective - self._best.bound if self.core else math.inf
        return self._search.model.is_complete and lacking > self._search.money(thresholds.CORE_LP_SETTLED)

    def solved(self) -> CoreLp | None:
        return self.core or self.widened(1)

    def widened(self, factor: float) -> CoreLp | None:
        """Or wider still, where the LP has no solution. None if none has, in the time that it may take."""
        search, self.width = self._search, self.width * factor
        if self.core:
            self._guide = self.relaxation
        # Without a core there may be no schedule but a stopgap.
        share = 1 if search.needs_schedule and not self.core else thresholds.BOUND_TIME
        guide, give_up = self._guide, search.seconds_left * (1 - share)
        search.tangents.lay_around(guide.on, guide.above_min, search.money(thresholds.TANGENT_ERROR))
        while self.width <= thresholds.WIDEST_CORE_LP and not search.done and search.seconds_left > give_up:
            program = core_program(search, guide, self.width)
            if core := solve_core_lp(search, guide, program, search.seconds_left - give_up):
                return self._take(core)
            self.width *= thresholds.CORE_GROWTH
        return None

    def continuing(self, x: Floats, first: int, end: int, factor: float) -> CoreLp | None:
        """A core that proves nothing: decided as in `x` before `first`, and wider from there to `end`."""
        search, model, period = self._search, self._search.model, np.arange(self._guide.on.shape[1])
        is_decided = model.program.integer & (model.period_of_column < first)
        guide = replace(
            self._guide, on=search.thermal.on.value(x), above_min=search.thermal.above_min.value(x)
        )
        program = core_program(
            search, guide, self.width * np.where((first <= period) & (period < end), factor, 1)
        )
        return solve_core_lp(
            search, guide, program.fixed(is_decided, np.round(x[is_decided])), search.seconds_left
        )

    def tighten(self) -> None:
        """By rounding the rules' rows for as long as that raises the LP, and then by steadier prices."""
        search, cuts = self._search, RoundingCuts(self._search.model, self._search.thermal)
        give_up, first = search.seconds_left * (1 - thresholds.BOUND_TIME), self.core
        if first is None:
            return
        core = first
        for _ in range(thresholds.CUT_ROUNDS):
            if self._is_over or not (rows := cuts.broken_by(core.expanded(core.solution.x))):
                break
            search.model.add_cuts(rows)
            if (tighter := core.with_cuts(search, rows, search.seconds_left - give_up)) is None:
                break
            before, core = core, tighter
            lacking = search.latest.cost - core.solution.objective if search.latest else 0
            enough = max(search.money(thresholds.CUTS_SETTLED), thresholds.CUTS_WORTH_A_ROUND * lacking)
            if core.solution.objective - before.solution.objective < enough:
                break
        if core is not first:
            self._take(core)
        self._steady(core, give_up)

    @property
    def _is_over(self) -> bool:
        return self._search.done or self._search.is_within_gap

    def _steady(self, core: CoreLp, give_up: float) -> None:
        search = self._search
        if self._is_over or not self.promises_more or not self._response:
            return
        detours = Detours(search, core, self._best.programs)
        for _ in range(thresholds.DETOUR_ROUNDS):
            steadier = detours.add(self._latest.prices, self._response, search.seconds_left - give_up)
            if steadier is None:
                break
            self._prove(core, steadier)
            lacking = steadier.objective - self._best.bound
            if self._is_over or lacking < search.money(thresholds.CORE_LP_SETTLED):
                break
        self._best = replace(self._best, on=np.clip(self._best.on + detours.on, 0, 1))

    def _take(self, core: CoreLp) -> CoreLp:
        self.core = core
        if self._search.model.is_complete:
            self._prove(core, core.solution)
        return core

    def _prove(self, core: CoreLp, solution: LpSolution) -> None:
        """The Lagrangian bound at these duals, at which the other resources do best as in the LP."""
        search, programs = self._search, self._best.programs
        program, thermal = search.model.program, search.thermal
        duals, x = np.zeros(program.rows + 1), core.expanded(solution.x)
        duals[core.model_rows] = solution.row_duals + core.start_duals
        duals = duals[:-1]
        duals[np.flatnonzero(search.owners.of_row >= 0)] = 0
        limits = np.where(duals > 0, program.row_lower, program.row_upper)
        duals, limits = np.where(np.isfinite(limits), [duals, limits], 0)
        by_column = duals @ program.matrix
        prices = unit_prices(thermal, by_column)
        others = ((program.cost - by_column) * (search.owners.of_column < 0)) @ x + program.offset
        self._response = programs.respond(prices)
        bound = float(duals @ limits + others + self._response.value.sum())
        on, above_min = thermal.on.value(x), thermal.above_min.value(x)
        search.prove(bound, duals)
        self._latest = Relaxation(bound, duals, prices, on, above_min, programs)
        if bound > self._best.bound:
            self._best = self._latest
        self._best = replace(self._best, on=on, above_min=above_min)
