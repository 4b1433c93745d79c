"""Simulated annealing. It needs only prices, and sees that a whole pump must start as a thermal unit does."""

import itertools
import math
import threading
from collections.abc import Iterator

import numpy as np

from forebay.arrays import Floats

from ...annealing.annealer import Annealer, Cycle
from ...annealing.system import can_express, idle_modes, modes_of, point_of, tables_of
from ...clock import Budget
from ...lagrangian.dual_bound import OFF, ON
from ..bounds.restricted_lp import LONG_HORIZON, solved
from ..restriction import dual_of
from ..rounding import rounded_up
from ..state import FIRST_ANNEALING, RELAX_AND_FIX, Search
from ..steps import Heuristic
from .relax_and_fix import may_be_late

# Of the first cooling, which is tried a few times, each twice as long as the last: its moves for each period.
_FIRST_MOVES, _FIRST_HEAT, _FIRST_TRIES = 200, 0.75, 4
# The sweeps of a round, each of windows that overlap: their periods, their heat, and moves for each period.
_SWEEPS = ((300, 1, 1000), (120, 0.5, 100), (48, 0.75, 100), (160, 0.7, 150), (72, 0.3, 100))
# Its dispatch is too rough to improve on a schedule that is this near the bound.
_LEAST_GAP = 0.004
# A move takes time in proportion to the horizon, and a cooling takes as many more moves.
_MOST_PERIODS = 2000


class _Chain:
    """An annealer, and the way between its decisions and the model's points."""

    def __init__(self, search: Search, seed: int) -> None:
        self._search, self._relaxed, dual = search, search.relaxed.copy(), dual_of(search)
        doubt = dual.reduced_costs[:, [OFF, ON]].max(axis=1)
        tables = tables_of(search.model, dual.row_duals, doubt, self._relaxed)
        self.annealer = Annealer(*tables, idle_modes(search.model, rounded_up(search)), dual.value, seed)
        self._known: set[bytes] = set()
        self._shown_cost = math.inf

    def adopt_latest(self) -> None:
        """Go on from the search's best schedule, if another step or thread has found it."""
        search, latest = self._search, self._search.latest
        if latest and self._is_new(latest.x):
            self.annealer.start_from(modes_of(search.model, latest.x, search.threads))
            self._shown_cost = math.inf

    def best_point(self) -> Floats:
        model = self._search.model
        return model.decided(point_of(model, self.annealer.best, self.annealer.spills(), self._relaxed))

    def if_better(self, budget: Budget) -> Iterator[Floats]:
        """With outputs from an LP on this thread, so that it counts before it has been dispatched."""
        if self.annealer.best_cost >= self._shown_cost:
            return
        model, x, self._shown_cost = self._search.model, self.best_point(), self.annealer.best_cost
        program = model.program
        fixed = model.without_cuts(program.fixed(program.integer, x[program.integer]))
        if lp := solved(self._search, fixed, 0, budget, proves=False):
            self._is_new(x)
            yield lp.expanded(lp.solution.x)

    def _is_new(self, x: Floats) -> bool:
        count = len(self._known)
        self._known.add(np.rint(x[self._search.model.program.integer]).astype(np.int8).tobytes())
        return len(self._known) > count


class Annealing(Heuristic):
    """Heat and cool the best schedule, a window at a time. Each thread has a chain of its own."""

    name = "annealing"
    is_fallback = True

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._own, self._seeds = threading.local(), itertools.count(1)

    def applies(self) -> bool:
        return self.search.has_annealed

    def is_worthwhile(self) -> bool:
        search = self.search
        has_passed = RELAX_AND_FIX in search.taken
        return search.only_anneals or may_be_late(search) or (has_passed and search.open_gap > _LEAST_GAP)

    def schedules(self, budget: Budget) -> Iterator[Floats]:
        if not hasattr(self._own, "chain"):
            self._own.chain = _Chain(self.search, next(self._seeds))
        chain, periods = self._own.chain, self.search.model.case.periods
        for length, heat, moves in _SWEEPS:
            chain.adopt_latest()
            firsts = range(-length // 3, periods - length // 3, length * 2 // 3) if length < periods else [0]
            for first in firsts:
                window = range(max(first, 0), min(first + length, periods))
                chain.annealer.cool(Cycle(moves * len(window), window, heat), budget.is_over)
            yield from chain.if_better(budget)


class FirstAnnealing(Heuristic):
    """One quick cooling of the whole horizon, from the relaxation rounded up."""

    name = FIRST_ANNEALING
    time_share = 1 / 2
    is_fallback = True

    def applies(self) -> bool:
        search = self.search
        return search.dual is not None and can_express(search.model)

    def is_worthwhile(self) -> bool:
        """In whole hours ramps seldom bind, and a pass is as quick. A warm start may be good enough."""
        search, case = self.search, self.search.model.case
        is_wanted = search.open_gap > 3 * _LEAST_GAP or search.has_short_steps
        return is_wanted and case.period_minutes < 60 and LONG_HORIZON <= case.periods <= _MOST_PERIODS

    def schedules(self, budget: Budget) -> Iterator[Floats]:
        search, chain, periods = self.search, _Chain(self.search, seed=0), self.search.model.case.periods
        for turn in range(_FIRST_TRIES):
            cycle = Cycle(_FIRST_MOVES * periods * 2**turn, range(periods), _FIRST_HEAT)
            chain.annealer.cool(cycle, budget.is_over)
            # Even with a small miss, as an LP can often make up for it.
            yield chain.best_point()
            # If decisions that miss nothing are no schedule, they break a rule that it does not see.
            if search.latest or chain.annealer.best_cost < math.inf:
                return
