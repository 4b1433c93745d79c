"""The restricted LP over a stretch of the horizon. An LP's time grows with the square of its periods."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats

from ...clock import Budget
from ...solvers.program import Program, Rows
from ..bounds.restricted_lp import restricted, solved
from ..restricted_lp import RestrictedLp
from ..restriction import dual_of
from ..state import Search

# On the price of a store's level, for leaving the guide's course. Whole pumps could not always return to it.
_SURCHARGE = 0.5


@dataclass(frozen=True)
class Stretch:
    periods: range
    decided_until: int
    """Before this period, the integers are as in the past."""
    past: Floats
    """A point that holds before the periods, as `guide` does after them."""
    guide: Floats
    widths: Floats
    """Of the restriction, by period."""
    may_switch: Flags
    """By period: whether the integers that are no thermal unit's may change."""

    def lp(self, search: Search, budget: Budget) -> RestrictedLp | None:
        """Solved, though it proves nothing. None if it has no solution, or time is up."""
        period, whole = search.model.period_of_column, search.model.program
        is_decided = period < self.decided_until
        narrow = restricted(search, np.where(is_decided, self.past, self.guide), self.widths)
        lower, upper = np.where(is_decided, [whole.lower, whole.upper], [narrow.lower, narrow.upper])
        is_decided &= whole.integer
        program = replace(narrow, lower=lower, upper=upper).fixed(is_decided, np.round(self.past[is_decided]))
        program = self._cut_off(search, self._held_steady(search, program))
        return solved(search, program, float(self.widths.min()), budget, proves=False)

    def _held_steady(self, search: Search, program: Program) -> Program:
        """A relaxation starts a large pump a little in each period, so it always seems better to wait."""
        before = search.model.previous_column
        is_held = search.other_integers & (before >= 0) & ~self.may_switch[search.model.period_of_column]
        is_held &= (program.lower == program.lower[before]) & (program.upper == program.upper[before])
        each, columns = sparse.eye_array(program.columns, format="csr"), np.flatnonzero(is_held)
        return program.with_rows(Rows(each[columns] - each[before[columns]], *np.zeros((2, len(columns)))))

    def _cut_off(self, search: Search, program: Program) -> Program:
        """Fix all outside the periods. Only levels and budgets reach past their end, at a surcharge."""
        model, period, sizes = search.model, search.model.period_of_column, abs(program.matrix)
        is_past, is_future = period < self.periods.start, period >= self.periods.stop
        is_outside, reaches_on = is_past | is_future, sizes @ is_future > 0
        # A store's level is an equality that is no thermal unit's.
        is_course = np.isin(np.arange(program.rows), np.flatnonzero(search.owners.of_row < 0))
        is_course &= program.row_lower == program.row_upper
        is_course |= np.isin(np.arange(program.rows), model.priced_rows)
        holds = (sizes @ ~is_outside > 0) & (is_course | ~reaches_on)
        lower, upper = np.where(
            is_outside, np.where(is_past, self.past, self.guide), [program.lower, program.upper]
        )
        row_lower, row_upper = np.where(holds, [program.row_lower, program.row_upper], [[-np.inf], [np.inf]])
        cost = program.cost.copy()
        if is_future.any():
            # A unit that the guide has on next saves a start by being on at the end.
            last, following = search.thermal.on.columns[:, self.periods.stop - 1 : self.periods.stop + 1].T
            cost[last] -= self.guide[following] * search.thermal.fleet.restart_cost.min(axis=1)
        program = replace(
            program, cost=cost, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper
        )

        soft, prices = np.flatnonzero(holds & reaches_on), dual_of(search).row_duals
        own = np.pad(prices, (0, program.rows))[soft]
        surcharge = _SURCHARGE * np.maximum(np.abs(own), np.abs(prices).max() / 100)
        each = sparse.eye_array(program.rows, format="csc")[:, soft]
        cost = np.append(surcharge + own, surcharge - own)
        return program.with_columns(cost, 0 * cost, np.full(len(cost), np.inf), sparse.hstack([each, -each]))
