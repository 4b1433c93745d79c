"""Simulated annealing. It needs only prices, and sees that a whole pump must start as a thermal unit does."""

import itertools
import math
import threading
from collections.abc import Iterator
from dataclasses import replace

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
from .relax_and_fix import FAR_OFF, may_be_late

# Of the first cooling, which is tried a few times, each twice as long as the last: its moves for each period.
_FIRST_MOVES, _FIRST_HEAT, _FIRST_TRIES = 200, 0.75, 4
# The sweeps of a round, each of windows that overlap: their periods, their heat, and moves for each period.
_SWEEPS = ((300, 0.7, 200), (48, 0.75, 100), (120, 0.9, 300), (36, 0.6, 100), (300, 1, 500), (72, 0.5, 100))
# For each period, when cold, on taking over a schedule that another step has found.
_MENDING_MOVES = 100
# Of the gap.
_WORTH_AN_LP = 0.05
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
        self._key, self._shown_cost = b"", math.inf

    def adopt_latest(self, budget: Budget) -> None:
        """Go on from the search's best schedule, if that has changed."""
        search, latest, periods = self._search, self._search.latest, self._search.model.case.periods
        if latest is None or (key := self._key_of(latest.x)) == self._key:
            return
        own = search.annealed.get(key)
        self.annealer.start_from(modes_of(search.model, latest.x, search.threads) if own is None else own)
        # An LP's schedule misses a little in the rougher dispatch, and no window could mend all of that.
        self.annealer.cool(Cycle(_MENDING_MOVES * periods * (own is None), range(periods), 0), budget.is_over)
        self._key, self._shown_cost = key, math.inf if own is None else self.annealer.best_cost

    def best_point(self) -> Floats:
        model, annealer = self._search.model, self.annealer
        x = model.decided(point_of(model, annealer.best, annealer.spills(), self._relaxed))
        if annealer.best_cost < math.inf:
            self._search.annealed[self._key_of(x)] = annealer.best.copy()
        return x

    def if_better(self, budget: Budget) -> Iterator[Floats]:
        """With outputs from an LP on this thread, so that it counts before it has been dispatched."""
        if self.annealer.best_cost >= self._shown_cost - self._search.money(_WORTH_AN_LP):
            return
        model, x = self._search.model, self.best_point()
        program = model.program
        fixed = model.without_cuts(program.fixed(program.integer, x[program.integer]))
        lp = solved(self._search, fixed, 0, budget, proves=False)
        if lp or not budget.is_over():
            self._shown_cost = self.annealer.best_cost
        if lp:
            yield lp.expanded(lp.solution.x)

    def _key_of(self, x: Floats) -> bytes:
        return np.rint(x[self._search.model.program.integer]).astype(np.int8).tobytes()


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
        # What the last sweep has found still needs its LP.
        cooling = replace(budget, deadline=budget.deadline - self.search.seconds_to_finish / 4)
        for length, heat, moves in _SWEEPS:
            if cooling.is_over():
                return
            chain.adopt_latest(cooling)
            firsts = range(-length // 3, periods - length // 3, length * 2 // 3) if length < periods else [0]
            for first in firsts:
                window = range(max(first, 0), min(first + length, periods))
                chain.annealer.cool(Cycle(moves * len(window), window, heat), cooling.is_over)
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
        is_wanted = search.open_gap > FAR_OFF or search.has_short_steps
        return is_wanted and case.period_minutes < 60 and LONG_HORIZON <= case.periods <= _MOST_PERIODS

    def schedules(self, budget: Budget) -> Iterator[Floats]:
        search, chain, periods = self.search, _Chain(self.search, seed=0), self.search.model.case.periods
        for turn in range(_FIRST_TRIES):
            cycle = Cycle(_FIRST_MOVES * periods * 2**turn, range(periods), _FIRST_HEAT)
            chain.annealer.cool(cycle, budget.is_over)
            # Even with a small miss, as an LP can often make up for it.
            yield chain.best_point()
            # If decisions that miss nothing are no schedule, they break a rule that it does not see.
            if self.name in search.fruitful or chain.annealer.best_cost < math.inf:
                return
