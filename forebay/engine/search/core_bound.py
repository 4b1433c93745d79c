"""Finishing the bound with a core's LP.

A mixture of schedules needs hundreds of rounds to shape a unit's output period by period, and this LP does it
in one. Its duals are prices like any others: the unit programs prove the bound at them, on the true cost.
"""

import math
from dataclasses import replace

import numpy as np

from forebay.arrays import Floats

from . import thresholds
from .core_lp import CoreLp, core_program, solve_core_lp
from .decomposition import Relaxation
from .incumbent import Search
from .rounding_cuts import RoundingCuts
from .unit_program import unit_prices


class CoreBound:
    def __init__(self, search: Search, relaxation: Relaxation) -> None:
        self._search, self.width = search, 1.0
        self.relaxation = relaxation
        """With the best prices so far, and the latest LP's commitments."""
        self.core: CoreLp | None = None
        self._latest = self._guide = relaxation

    @property
    def promises_more(self) -> bool:
        """Whether the LP is well above what its duals have proven."""
        lacking = self.core.solution.objective - self.relaxation.bound if self.core else math.inf
        return lacking > self._search.money(thresholds.CORE_LP_SETTLED)

    def solved(self) -> CoreLp | None:
        return self.core or self.widened(1)

    def widened(self, factor: float) -> CoreLp | None:
        """Or wider still, where the LP has no solution. None if none has, in the time that it may take."""
        search, self.width = self._search, self.width * factor
        if self.core:
            # Whatever the units would rather do at the latest prices.
            regrets = np.minimum(self._guide.regrets, self._latest.with_regrets().regrets)
            self._guide = replace(self.relaxation, regrets=regrets)
        guide, give_up = self._guide, search.seconds_left * (1 - thresholds.BOUND_TIME)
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
        guide = replace(self._guide, on=search.thermal.on.value(x), above_min=search.thermal.above_min.value(x))
        program = core_program(search, guide, self.width * np.where((first <= period) & (period < end), factor, 1))
        return solve_core_lp(search, guide, program.fixed(is_decided, np.round(x[is_decided])), search.seconds_left)

    def cut(self) -> None:
        """For as long as rounding the rules' rows raises the LP, and its duals keep up."""
        search, cuts = self._search, RoundingCuts(self._search.model, self._search.thermal)
        give_up = search.seconds_left * (1 - thresholds.BOUND_TIME)
        for _ in range(thresholds.CUT_ROUNDS):
            if not (before := self.core) or search.done or search.is_within_gap:
                return
            if not (rows := cuts.broken_by(before.expanded(before.solution.x))):
                return
            search.model.add_cuts(rows)
            if not (core := before.with_cuts(search, rows, search.seconds_left - give_up)):
                # The cuts have shown that the core holds no schedule.
                if search.seconds_left > give_up:
                    self.widened(thresholds.CORE_GROWTH)
                return
            self._take(core)
            # Duals that prove far less than before are pressing on the core's limits, as more cuts would.
            is_wild = self.relaxation.bound - self._latest.bound > search.money(thresholds.WILD_DUALS)
            gained = core.solution.objective - before.solution.objective
            if is_wild or gained < search.money(thresholds.CUTS_SETTLED):
                return

    def _take(self, core: CoreLp) -> CoreLp:
        """Prove the Lagrangian bound at its duals. The other resources' share is as the LP has it."""
        search, self.core = self._search, core
        program, thermal = search.model.program, search.thermal
        if not search.model.is_complete:
            return core
        duals, x = np.zeros(program.rows + 1), core.expanded(core.solution.x)
        duals[core.model_rows] = core.solution.row_duals + core.start_duals
        duals[np.flatnonzero(search.owners.of_row >= 0)] = 0
        by_column, programs = duals[:-1] @ program.matrix, self.relaxation.programs
        prices = unit_prices(thermal, by_column)
        others = np.where(search.owners.of_column >= 0, by_column, program.cost) @ x + program.offset
        bound = float(others + programs.respond(prices).value.sum())
        on, above_min = thermal.on.value(x), thermal.above_min.value(x)
        search.prove(bound, duals[:-1])
        self._latest = Relaxation(bound, duals[:-1], prices, on, above_min, programs)
        if bound > self.relaxation.bound:
            self.relaxation = self._latest.with_regrets()
        self.relaxation = replace(self.relaxation, on=on, above_min=above_min)
        return core
