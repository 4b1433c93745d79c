"""A dive in the master: round the undecided units, largest first, and let new prices make up for each."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from forebay.arrays import Floats

from ...clock import Budget
from ...lagrangian.decomposition import Decomposition
from ..bounds.restricted_lp import finishes_bound
from ..neighbourhoods.reduced_costs import is_much_smaller_than_the_proof
from ..restriction import open_cells
from ..rounding import rounded_up
from ..steps import Heuristic

# The largest units decide the cost, and the rest is left to the solver. Explicit units make a step cheap.
_STEPS, _STEPS_WITH_EXPLICIT_UNITS = 20, 40
# After each step, the prices need only find their direction: to this share of the gap, in so many rounds.
_SETTLED, _ROUNDS = 0.3, 8
# Units that are at least this far on go along with each step, as rounding up seldom leaves anyone short.
_NEARLY_ON = 0.75
# Of the gap: the dive ends once turning every undecided unit on would cost less.
_WORTH_DIVING = 0.1


class Dive(Heuristic):
    """Commit units in the master, which is no use for bounds after that. The relaxation moves along."""

    name = "dive"
    time_share = 1 / 5

    def applies(self) -> bool:
        return bool(self.search.dual and self.search.decomposition) and not finishes_bound(self.search)

    def is_worthwhile(self) -> bool:
        """Under lazy constraints it goes first, as any other step adds rows that make its master slow."""
        search, decomposition = self.search, self.search.decomposition
        if search.has_looked:
            return is_much_smaller_than_the_proof(search, open_cells(search, search.relaxed, 0))
        return bool(len(search.model.late_rows) and decomposition and decomposition.master.is_explicit.any())

    def schedules(self, budget: Budget) -> Iterator[Floats]:
        search, decomposition = self.search, self.search.decomposition
        assert decomposition is not None
        search.decomposition, path = None, [search.relaxed]
        for _ in range(_STEPS_WITH_EXPLICIT_UNITS if decomposition.master.is_explicit.any() else _STEPS):
            if budget.is_over() or not self._commit_some(decomposition, path[-1]):
                break
            x = None
            for _, solution in islice(decomposition.rounds(budget, lambda: search.money(_SETTLED)), _ROUNDS):
                x = solution.x
            if x is None:
                break
            path.append(x)
        search.relaxed, search.explored = path[-1], np.mean(path, axis=0)
        if not search.other_integers.any():
            yield rounded_up(search)

    def _commit_some(self, decomposition: Decomposition, x: Floats) -> bool:
        """Returns whether any unit was worth committing."""
        search, master, solution = self.search, decomposition.master, decomposition.solution
        fleet, on = search.thermal.fleet, search.thermal.on.value(x)
        undecided = np.minimum(on, 1 - on) > 1e-6
        is_open = undecided.any(axis=1)
        rounding_up = (undecided * (1 - on) * np.abs(fleet.costs.base)).sum() + is_open @ fleet.restart_cost[
            :, -1
        ]
        if solution is None or not is_open.any() or rounding_up < search.money(_WORTH_DIVING):
            return False
        chosen = is_open & ((on > _NEARLY_ON) | ~undecided).all(axis=1) & master.is_explicit
        chosen[np.argmax(np.where(is_open, (np.abs(fleet.min_mw) + fleet.room).max(axis=1), -1))] = True
        nearest = decomposition.programs.nearest(on - 0.5) if master.is_explicit[chosen].any() else on > 0.5
        for unit in np.flatnonzero(chosen).tolist():
            choice = nearest[unit] if master.is_explicit[unit] else master.likeliest(solution, unit)
            decomposition.commit(unit, choice, undecided[unit])
        return True
