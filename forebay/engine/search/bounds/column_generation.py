"""The first prices, and with them the first bound."""

import math
from itertools import islice

import numpy as np

from forebay.arrays import Flags
from forebay.errors import Finding

from ...clock import Budget
from ...compiled import machine_code
from ...lagrangian.decomposition import Decomposition
from ...lagrangian.fleet_master import FleetMaster
from ...lagrangian.master import MasterSolution
from ...resources.thermal.response.programs import UnitPrograms
from ..identical_units import IdenticalUnits
from ..restriction import HUGE
from ..state import TANGENT_ERROR, Search
from ..steps import Bound
from .restricted_lp import finishes_bound

TINY = 100
"""Below so many unit-periods, the MIP solver alone is quicker than any step that needs prices."""
# Of the gap: the rounds end once more of them could gain no more than this.
_SETTLED = 0.03
# The prices settle in tens of rounds, or are cycling.
_MOST_ROUNDS = 200
# Rough prices are good enough once so many rounds gain less than a gap.
_STALL_ROUNDS = 4
# Units become explicit from this round on, once the master is within so many gaps of the bound. In a huge
# fleet the units smooth the prices between them, so it waits far longer.
_ROUNDS_BEFORE_EXPLICIT, _NEARLY_SETTLED, _ROUNDS_OF_A_HUGE_FLEET = 8, 3, 80
_NOT_COMPILED = (
    "Solved without the extra stages, which can be many times slower: their code is not compiled yet. "
    "It is being compiled in the background, and later solves will use it."
)


def uses_prices(search: Search) -> bool:
    least_cells = 1 if ColumnGeneration.name in search.tuning.forced else TINY
    return search.model.case.options.extra_stages and search.cells >= least_cells


class ColumnGeneration(Bound):
    """Where a restricted LP will finish the bound, it goes on only for as long as the bound rises quickly."""

    name = "column_generation"
    time_share = 1 / 2

    def applies(self) -> bool:
        search = self.search
        is_forced = self.name in search.tuning.forced
        if not uses_prices(search):
            return False
        if machine_code.obtain(math.inf if is_forced else search.seconds_left, lambda: search.interrupted):
            return True
        search.warnings.append(Finding(pointer="/options/extra_stages", message=_NOT_COMPILED))
        return False

    def raise_bound(self, budget: Budget) -> None:
        search, thermal, is_rough = self.search, self.search.thermal, finishes_bound(self.search)
        programs = UnitPrograms(thermal.fleet, thermal.reserve_limits, search.threads)
        master = FleetMaster(
            search.model,
            search.owners,
            programs,
            search.threads,
            lambda: search.interrupted,
            is_lean=is_rough,
        )
        search.decomposition = Decomposition(search.model, search.owners, programs, master)
        if is_rough:
            # Over many periods a round is dear, and the restricted LP gets there sooner.
            generate_columns(search, budget, max(10, 3000 // thermal.fleet.periods), stall=1)
        else:
            generate_columns(search, budget)
        if search.dual:
            search.tangents.lay_around(search.relaxed, search.money(TANGENT_ERROR))
            counted = IdenticalUnits(search.model, search.owners)
            if counted.classes and search.tuning.uses("identical_units"):
                search.identical_units = counted


def generate_columns(search: Search, budget: Budget, rounds: int = _MOST_ROUNDS, stall: float = 0) -> None:
    """Run rounds until the prices have settled, or the last few have gained less than `stall` gaps."""
    decomposition, levels = search.decomposition, [-math.inf] * _STALL_ROUNDS
    assert decomposition is not None
    for turn, (dual, solution) in enumerate(
        islice(decomposition.rounds(budget, lambda: search.money(_SETTLED)), rounds), start=1
    ):
        search.prove_by(dual)
        search.relaxed = solution.x
        levels.append(decomposition.level)
        if levels[-1] - levels[-1 - _STALL_ROUNDS] < search.money(stall):
            return
        if not stall:
            decomposition.to_make_explicit = _marginal_units(search, decomposition, solution, turn)


def _marginal_units(
    search: Search, decomposition: Decomposition, solution: MasterSolution, turn: int
) -> Flags:
    """Once prices are roughly right, a unit that is mixed from several schedules sets them.

    It would need a schedule for each period, and as many rounds, so its own rows should take their place.
    """
    master, is_due = decomposition.master, turn >= _ROUNDS_BEFORE_EXPLICIT
    # Under lazy constraints, mixed schedules make every round slow, so waiting does not pay.
    if not len(search.model.late_rows):
        is_due &= solution.cost - decomposition.level <= search.money(_NEARLY_SETTLED)
        is_due &= search.cells < HUGE or turn >= _ROUNDS_OF_A_HUGE_FLEET
    is_wanted = search.tuning.uses("explicit_units", bool(is_due or master.is_explicit.any()))
    is_linear = ~search.thermal.fleet.costs.quadratic.any(axis=1)
    return np.asarray(is_wanted & is_linear & (master.schedules_in_use(solution) >= 2))
