"""Bounds from the whole model's LP, for a search that has no prices."""

import numpy as np

from forebay.arrays import Ints

from ...clock import Budget
from ...model.live import LiveLp
from ...solvers import highs
from ...solvers.program import Program, Reduction
from ..mip import needs_tangents
from ..steps import Bound

_ROUNDS = 4
# Of the gap. The relaxation is only near where schedules will land, so its tangents need not be exact.
_ROUGH_TANGENT_ERROR = 0.05
# A typical share of the cost. A tighter gap needs more tangents.
_ERROR_OF_FOUR_TANGENTS = 3e-4


class LinearDispatch(Bound):
    """With nothing to commit and no squares, the dispatch is the whole problem."""

    name = "linear_dispatch"
    phase = "proof"

    def applies(self) -> bool:
        program = self.search.model.program
        return not (program.integer.any() or program.quadratic.any()) and self.search.solver is highs

    def raise_bound(self, budget: Budget) -> None:
        schedule = self.search.dispatch(np.zeros(self.search.model.program.columns))
        if schedule and not schedule.decided.any():
            self.search.prove(schedule.cost)


class LpRelaxation(Bound):
    """Add tangents and lazy rows where the relaxation lands, so that the MIP is seldom solved twice."""

    name = "lp_relaxation"
    phase = "proof"
    time_share = 1 / 3

    def applies(self) -> bool:
        search = self.search
        has_tangents = len(search.tangents) > 0 and needs_tangents(search)
        return search.dual is None and (
            has_tangents or any(rule.holds_rows_back for rule in search.model.rules)
        )

    def raise_bound(self, budget: Budget) -> None:
        search, model, tangents = self.search, self.search.model, self.search.tangents
        tangents.spread(4 if search.gap > _ERROR_OF_FOUR_TANGENTS else 7)

        def without_squares(program: Program, keep_rows: Ints) -> Reduction | None:
            linearised = tangents.linearised(program, keep_rows)
            return linearised.reduction if linearised else None

        for _ in range(_ROUNDS):
            live = LiveLp(model, model.program, search.threads, budget.should_stop, without_squares)
            while True:
                point = live.reduction and live.solve(budget.deadline)
                if not point:
                    return
                search.prove(point.objective)
                x = point.x[: model.program.columns]
                if not model.add_broken_rows(x):
                    break
            if not tangents.refine_at(x, search.money(_ROUGH_TANGENT_ERROR)) or budget.is_over():
                return
