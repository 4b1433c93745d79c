"""Column generation over the thermal fleet.

The rules' rows are priced out. Each thermal unit answers the prices with its own best schedule; the master
mixes those answers with the other resources, and gives new prices. Every round yields a valid bound, which
ends at least as high as the model's LP bound and is on the true quadratic cost.
"""

import itertools
import math
from collections.abc import Callable, Iterator

from forebay.arrays import Flags

from ..clock import Budget
from ..model.whole import Model
from ..resources.thermal.response.programs import UnitPrograms, unit_prices
from .dual_bound import DualBound
from .fleet_master import FleetMaster
from .master import MasterSolution
from .owners import Owners

# Looking for broken rows costs more than a round, and early solutions break rows that never matter.
_ROUNDS_BETWEEN_ROW_CHECKS = 4
# Of the tolerance, over all units. Smaller gains only grow the master.
_WORTH_ADDING = 0.1


class Decomposition:
    def __init__(self, model: Model, owners: Owners, programs: UnitPrograms, master: FleetMaster) -> None:
        self._model, self._owners, self.programs, self.master = model, owners, programs, master
        self.solution: MasterSolution | None = None
        """The master's last. None once it could not be solved."""
        self.level = -math.inf
        """The best bound of the current rounds on the master's own problem, which lacks the small entries."""
        self.to_make_explicit = master.is_explicit.copy()
        """By unit. Whoever takes the rounds may set it between them."""

    def rounds(
        self, budget: Budget, tolerance: Callable[[], float]
    ) -> Iterator[tuple[DualBound, MasterSolution]]:
        """Yield each round's bound, until more rounds could gain no more than the tolerance."""
        model, master, found_rows, self.level = self._model, self.master, False, -math.inf
        master.box.reopen()
        for turn in itertools.count(1):
            solution = self.solution = master.solve(budget.deadline)
            if solution is None:
                return
            bound = DualBound(model.program, self._owners, self.programs, solution.row_duals, solution.x)
            small = master.small_entries(bound.row_duals)
            paid, counted = (bound.paid - small[0], small[1]) if small else (bound.paid, 0.0)
            response = (
                self.programs.respond(unit_prices(self._owners.thermal, paid)) if small else bound.response
            )
            level = bound.without_fleet + float(response.value.sum()) - counted
            improved, self.level = level > self.level, max(level, self.level)
            enough = max(tolerance(), 1e-6 * abs(self.level)) + response.out_of_reach.sum()
            is_settled = solution.cost - self.level <= enough
            is_settled &= not master.box.move(solution.lp, improved, is_settled)
            yield bound, solution
            if master.diverged or budget.is_over():
                return
            if is_settled or found_rows or turn % _ROUNDS_BETWEEN_ROW_CHECKS == 0:
                found_rows = model.add_broken_rows(solution.x)
            if is_settled and master.has_every_row:
                model.add_integers(solution.x)
                return
            master.offer(solution, paid, response, _WORTH_ADDING * tolerance() / len(response.value))
            master.make_explicit(self.to_make_explicit)

    def commit(self, unit: int, on: Flags, periods: Flags) -> None:
        """Hold a unit to `on` in these periods. Later rounds' bounds hold only for such schedules."""
        self.master.commit(unit, on, periods)
        self.programs = self.programs.committed(unit, on, periods)
