"""Branch and bound over all that the reduced costs cannot rule out."""

import math

from ...clock import Budget
from ...solvers import highs
from ...solvers.native import proof as native
from ..mip import NAMING_ERROR, attempt, needs_tangents
from ..restriction import HUGE, Restriction, by_reduced_cost, exact_threshold
from ..state import Search
from ..steps import Bound

# Most of the gap is left for the tangents' error: if that does not fit, the proof starts again.
_GAP_WITH_TANGENTS = 0.2
# For each entry of the matrix. A solver cannot be stopped while it sets up.
_SECONDS_TO_BEGIN = 5e-6


class Proof(Bound):
    """The case's own solver gets the exact problem, until the gap is met or nothing more helps."""

    name = phase = "proof"

    def raise_bound(self, budget: Budget) -> None:
        search, restriction = self.search, _exact(self.search)
        program = restriction.program
        entries = int((program.lower < program.upper)[program.matrix.indices].sum())
        # It would take the time that was kept for the prices.
        if not (search.best and search.dual and budget.seconds < _SECONDS_TO_BEGIN * entries):
            close_gap(search, restriction, budget)


class TreeProof(Bound):
    """Where a few large units decide the gap, our own tree's cheap nodes close it sooner than HiGHS."""

    name = "tree_proof"
    phase = "proof"

    def applies(self) -> bool:
        return self.search.solver is highs and bool(self.search.dual and self.search.guide)

    def is_worthwhile(self) -> bool:
        return self.search.cells < HUGE

    def raise_bound(self, budget: Budget) -> None:
        search, restriction = self.search, _exact(self.search)
        while not budget.is_over():
            outcome = attempt(search, restriction, budget, gap=_gap(search), solver=native)
            if not (outcome.is_finished and outcome.is_refined):
                return


def close_gap(search: Search, restriction: Restriction, budget: Budget, *, careful: bool = False) -> None:
    gap = _gap(search)
    while not budget.is_over():
        if not attempt(search, restriction, budget, gap=gap, careful=careful).is_refined:
            # The solver is content but the true gap is open: its tolerances are to blame.
            if careful:
                return
            gap, careful = gap / 10, True


def _exact(search: Search) -> Restriction:
    if search.dual is None:
        return Restriction(search.model.program, math.inf)
    return by_reduced_cost(search, search.relaxed, exact_threshold(search))


def _gap(search: Search) -> float:
    if len(search.tangents) and needs_tangents(search):
        return search.gap * _GAP_WITH_TANGENTS
    return search.gap * (0.99 - NAMING_ERROR * (search.identical_units is not None))
