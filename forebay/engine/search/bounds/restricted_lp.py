"""Finishing the bound with the LP of a restricted problem.

Column generation needs hundreds of rounds to shape a unit's output period by period. This LP does it in one.
Its duals are prices like any others: the unit programs prove the bound at them, on the true cost.
"""

import math

import numpy as np

from forebay.arrays import Floats

from ...clock import Budget
from ...lagrangian.dual_bound import DualBound
from ...model.whole import NOTICEABLE_GAIN
from ...solvers.highs import LpSolution
from ...solvers.program import Program
from ..restricted_lp import RestrictedLp, solve_restricted_lp
from ..restriction import HUGE, by_reduced_cost, dual_of, hold_outputs, thresholds_with_room
from ..state import TANGENT_ERROR, Search
from ..steps import Bound

LONG_HORIZON = 64
"""The MIP solver is slow to find schedules from so many periods."""
# And with so many integers beside the fleet's.
_MANY_OTHER_INTEGERS = 24
# Up to so many unit-periods with quadratic costs, column generation tails off for long.
_SMALL_FLEET = 1000
SMALL = 1500
"""Below so many unit-periods, the proof soon finds better schedules than wider LPs and more passes would."""
# At a width of 1 this share of the unit-periods is open, and in each period there is room to make up for so
# many of a plant's units, or for this share of the capacity needed.
_OPEN_SHARE, _SPARE_PLANT_UNITS, _SPARE_SHARE = 0.02, 2, 0.025
# From so many unit-periods, settled outputs are held to what this swing of the prices would make.
_WORTH_HOLDING, _PRICE_SWING = 2500, 0.3
GROWTH, WIDEST = 3, 100
_LATER_GROWTH = 1.5
_LAZY_ROUNDS = 3
# Of the gap: the LP is wide enough once it is this close to the bound.
SETTLED = 0.15


def finishes_bound(search: Search) -> bool:
    """Whether the first prices need only be rough."""
    is_slow = search.model.case.periods >= LONG_HORIZON
    if search.model.is_complete:
        is_slow |= search.other_integers.sum() >= _MANY_OTHER_INTEGERS
        is_slow |= len(search.tangents) > 0 and search.cells <= _SMALL_FLEET
    else:  # Each round of lazy constraints takes another LP, and their rows are dense.
        is_slow &= search.cells < HUGE
    return search.tuning.uses(RestrictedLpBound.name, bool(is_slow))


def promises_more(search: Search) -> bool:
    """Whether the restricted LP is well above what its duals have proven."""
    lp = search.restricted_lp
    return lp is not None and lp.solution.objective - dual_of(search).value > search.money(SETTLED)


class RestrictedLpBound(Bound):
    """Solve an LP around the best prices: wider if it has no solution, and again if it breaks lazy rows."""

    name = "restricted_lp"

    def applies(self) -> bool:
        return self.search.dual is not None

    def is_worthwhile(self) -> bool:
        return finishes_bound(self.search)

    def raise_bound(self, budget: Budget) -> None:
        # Without this LP there may be no schedule but a fallback, and then it may take all the time.
        is_needed = self.search.needs_schedule and not self.search.has_annealed
        self._solve(1, budget.share(1 if is_needed else 1 / 2 if budget.has_all_cores else 3 / 4))

    def _solve(self, width: float, budget: Budget) -> bool:
        search = self.search
        search.tangents.lay_around(search.relaxed, search.money(TANGENT_ERROR))
        model, rounds = search.model, 0
        while width <= WIDEST and rounds < _LAZY_ROUNDS and not budget.is_over():
            if not (lp := solved(search, restricted(search, search.relaxed, width), width, budget)):
                width *= GROWTH
                continue
            rounds, search.restricted_lp = rounds + 1, lp
            duals = prove(search, lp, lp.solution).row_duals
            if not (model.wake_gainful(duals) | model.add_broken_rows(search.relaxed)):
                break
        return rounds > 0


class WiderLp(RestrictedLpBound):
    """Solve a wider LP, which takes the best schedule in."""

    name = "wider_lp"
    time_share = 1 / 2
    _has_failed = False

    def applies(self) -> bool:
        return self.search.restricted_lp is not None and not self._has_failed

    def is_worthwhile(self) -> bool:
        """The first LP is narrow for speed, and so is one whose duals prove too little."""
        search = self.search
        if search.only_anneals:
            return promises_more(search)
        signs = self._width == 1, promises_more(search)
        return search.needs_schedule or (all(signs) if search.cells < SMALL else any(signs))

    def raise_bound(self, budget: Budget) -> None:
        self._has_failed = not self._solve(
            self._width * (GROWTH if self._width == 1 else _LATER_GROWTH), budget
        )

    @property
    def _width(self) -> float:
        assert self.search.restricted_lp is not None
        return self.search.restricted_lp.width


def restricted(search: Search, x: Floats, width: Floats | float) -> Program:
    """The model around a point. The width may be by period."""
    capacity, cells = search.model.capacity_rows, search.cells
    steps_mw = np.abs(capacity.entries[:, np.flatnonzero(search.other_integers)].data)
    spare_mw = _SPARE_PLANT_UNITS * float(np.median(steps_mw)) if len(steps_mw) else 0.0
    spare_mw = max(spare_mw, _SPARE_SHARE * float(np.abs(capacity.lower).mean()))
    widths, room = np.broadcast_to(width, search.model.case.periods), np.zeros(1)
    for own in np.unique(widths).tolist():
        own_room = thresholds_with_room(
            search, int(own * _OPEN_SHARE * cells), round(own), math.sqrt(own) * spare_mw
        )
        room = np.where(widths == own, own_room, room)
    program = by_reduced_cost(search, x, room).program
    if not search.tuning.uses("held_outputs", cells >= _WORTH_HOLDING):
        return program
    return hold_outputs(search, x, program, _PRICE_SWING * min(1, math.sqrt(HUGE / cells)) * widths)


def solved(
    search: Search, program: Program, width: float, budget: Budget, *, proves: bool = True
) -> RestrictedLp | None:
    search.solvers_used.add("native")
    return solve_restricted_lp(
        search.model,
        search.owners,
        search.tangents.frozen(),
        program,
        width,
        dual_of(search).row_duals,
        search.threads,
        budget,
        proves=proves,
    )


def prove(search: Search, lp: RestrictedLp, solution: LpSolution) -> DualBound:
    program, search.relaxed = search.model.program, lp.expanded(solution.x)
    duals = np.zeros(program.rows + 1)
    duals[lp.model_rows] = solution.row_duals + lp.start_duals
    dual = DualBound(program, search.owners, dual_of(search).programs, duals[:-1], search.relaxed)
    if (dual.paid - program.cost <= NOTICEABLE_GAIN)[lp.dormant].all():
        search.prove_by(dual)
    return dual
