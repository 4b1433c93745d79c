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
from ..state import Search
from ..steps import Heuristic
from .relax_and_fix import SLOW_CELLS, RelaxAndFix

# Of the first cooling, which is tried a few times, each twice as long as the last: its moves for each period.
_FIRST_MOVES, _FIRST_HEAT, _FIRST_TRIES = 200, 0.75, 4
# The sweeps of a round, each of windows that overlap: their periods, their heat, and moves for each period.
_SWEEPS = ((300, 1, 1000), (120, 0.5, 100), (48, 0.75, 100), (160, 0.7, 150), (72, 0.3, 100))
# Its dispatch is too rough to improve on a schedule that is this near the bound.
_LEAST_GAP = 0.004
# With a first schedule this far off, passes are slow and may fail, so a round goes ahead of them.
_GAP_AHEAD_OF_PASSES = 0.012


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
        return model.decided(point_of(model, self.annealer.best, self._relaxed))

    def if_better(self, budget: Budget) -> Iterator[Floats]:
        """It is dispatched on this thread, so that it counts at once."""
        if self.annealer.best_cost >= self._shown_cost:
            return
        model, x, self._shown_cost = self._search.model, self.best_point(), self.annealer.best_cost
        fixed = model.without_cuts(model.program.fixed(model.program.integer, x[model.program.integer]))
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
        if RelaxAndFix.name in search.taken:
            return search.only_anneals or search.open_gap > _LEAST_GAP
        return search.only_anneals or (search.cells >= SLOW_CELLS and search.open_gap > _GAP_AHEAD_OF_PASSES)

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

    name = "first_annealing"
    time_share = 1 / 2
    is_fallback = True

    def applies(self) -> bool:
        search = self.search
        return search.dual is not None and search.latest is None and can_express(search.model)

    def is_worthwhile(self) -> bool:
        return self.search.model.case.periods >= LONG_HORIZON

    def schedules(self, budget: Budget) -> Iterator[Floats]:
        search, chain, periods = self.search, _Chain(self.search, seed=0), self.search.model.case.periods
        for turn in range(_FIRST_TRIES):
            cycle = Cycle(_FIRST_MOVES * periods * 2**turn, range(periods), _FIRST_HEAT)
            chain.annealer.cool(cycle, budget.is_over)
            # Even with a small miss, as an LP can often make up for it.
            yield chain.best_point()
            if search.latest:
                return
