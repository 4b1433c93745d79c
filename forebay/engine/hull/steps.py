"""The steps of a solve that ask what everyone would rather do."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from forebay.errors import Finding
from forebay.result import Result

from ..compiled import machine_code
from ..pricing.final import Solution
from ..resources.thermal.response.programs import UnitPrograms
from ..search.bounds.column_generation import TINY
from ..search.state import Search
from .members import members_of
from .opportunity import add_lost_opportunity
from .prices import WANTED_GAP, HullPrices, hull_prices
from .responses import Responder

# How far the first guess at the prices may be out: from the bound, and from the dispatch.
_WIDTH_FROM_BOUND, _WIDTH_FROM_DISPATCH = 0.02, 0.2
# Without the compiled code, each unit needs a solver.
_MOST_UNITS_FOR_A_SOLVER = 20
_NO_HULL = (
    "These are the prices with every commitment fixed: time ran out before any convex hull prices were found."
)
_ROUGH_HULL = "Time ran out with the convex hull prices proven only to {gap:.2g} of the dual's optimum."
_NOT_COMPILED = "Lost opportunity is not stated: it needs code that is not compiled yet."


class HullSteps:
    def __init__(self, search: Search) -> None:
        self._search, self._members = search, members_of(search.model, search.owners)
        self._wants_hull = search.model.case.options.pricing == "convex_hull"
        self._hull: HullPrices | None = None

    @cached_property
    def _programs(self) -> UnitPrograms | None:
        search, thermal = self._search, self._search.thermal
        is_worth_waiting = self._wants_hull and search.cells >= TINY
        seconds = search.clock.time_limit_s - search.clock.elapsed_s if is_worth_waiting else 0
        if thermal.fleet.size and machine_code.obtain(seconds, lambda: search.clock.stop_search):
            return UnitPrograms(thermal.fleet, thermal.reserve_limits, search.threads)
        return None

    def _responder(self) -> Responder:
        return Responder(self._search, self._members, self._programs)

    def repriced(self, solution: Solution) -> Solution:
        """Put in convex hull prices, if they are asked for. The value of water stays the dispatch's."""
        search = self._search
        if not self._wants_hull or solution.row_duals is None:
            return solution
        guess, width = search.uncut_duals, _WIDTH_FROM_BOUND
        if guess is None:
            guess, width = solution.row_duals, _WIDTH_FROM_DISPATCH
        deadline = search.clock.deadline - search.seconds_to_finish
        self._hull = hull = hull_prices(
            search, self._members, self._responder(), solution.x, guess, width, deadline
        )
        if hull is None:
            return solution
        duals = np.pad(hull.row_duals, (0, search.model.program.rows - len(hull.row_duals)))
        for own in self._members.rows:
            duals[own] = solution.row_duals[own]
        return replace(solution, row_duals=duals)

    def name_pricing(self, result: Result) -> list[Finding]:
        """Fill in the rule that the result's prices follow. Returns warnings."""
        hull, messages = self._hull, []
        if hull and result.prices:
            result.prices.pricing, result.prices.dual_gap = "convex_hull", hull.gap
            result.prices.dual_value = self._search.model.units.money(hull.value)
            messages += [_ROUGH_HULL.format(gap=hull.gap)] * (hull.gap > WANTED_GAP)
        elif self._wants_hull:
            messages.append(_NO_HULL)
        return [Finding(pointer="/options/pricing", message=message) for message in messages]

    def add_lost_opportunity(self, solution: Solution, result: Result) -> list[Finding]:
        """Fill in the lost opportunity of a result that has a settlement. Returns warnings."""
        if self._programs is None and self._search.thermal.fleet.size > _MOST_UNITS_FOR_A_SOLVER:
            return [Finding(pointer="", message=_NOT_COMPILED)]
        return add_lost_opportunity(self._search, self._members, self._responder(), solution.x, result)
