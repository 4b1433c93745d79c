"""Schedules for a long horizon, a window of time at once.

A tree grows much faster than the horizon, while a decision seldom matters many hours later. So each window
is a small MIP, and the core's LP then judges what came of it. Nothing here proves anything, or changes the
search's model.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from forebay.arrays import Flags, Floats

from ..solvers.native.branching import fractional
from ..solvers.native.simplex import Simplex
from ..solvers.native.standard_form import Optimum
from . import thresholds
from .core_lp import CoreLp
from .incumbent import Candidate, Search
from .window import Effort, State, ahead, amid


@dataclass(frozen=True)
class DeadEnd:
    x: Floats
    """In the model's columns, and whole before `first`."""
    first: int
    end: int


class Windows:
    """It keeps to the thread that makes it, and hands each schedule in to the search."""

    def __init__(self, search: Search, core: CoreLp, should_stop: Callable[[], bool]) -> None:
        self._search, self._core, self._should_stop = search, core, should_stop
        program, solution = core.program, core.solution
        self._periods, self._integers = search.thermal.fleet.periods, np.flatnonzero(program.integer)
        self._root_basis = np.append(core.basis.columns, core.basis.rows)
        self._lp = Simplex(program, should_stop, Optimum(self._root_basis, solution.x))
        self._best: State | None = None
        self._seen: Candidate | None = None
        self._root = State(
            program.lower, program.upper, solution.x, solution.row_duals, solution.objective, self._root_basis
        )

    @property
    def cost(self) -> float:
        return self._best.cost if self._best else math.inf

    def build(self, length: int, pivots: int | None, reopened: range = range(0)) -> DeadEnd | None:
        """Decide window after window, with the later ones relaxed, while that can beat the best schedule.

        Without pivots it is in haste. All before `reopened` is decided, and that is the first window.
        """
        state, first = self._root, reopened.start
        self._lp.start_from(self._root_basis)
        while first < self._periods:
            end = max(first + length, reopened.stop)
            end = self._periods if end + length // 3 >= self._periods else end
            decided = self._decided(state, first, end, self._effort(state, first, end, pivots))
            latest = self._search.latest
            if self._should_stop() or (decided or state).cost >= (latest.cost if latest else math.inf):
                return None
            if not decided:
                return DeadEnd(self._core.expanded(state.x), first, end)
            state, first = decided, end
        self._keep(state)
        return None

    def sweep(self, length: int, pivots: int, offset: int) -> None:
        """Reopen each window of the best schedule in turn."""
        core, program = self._core, self._core.program
        effort = self._effort_for(self._share(thresholds.WINDOWS_GAP, length), pivots)
        for first in range(offset - length if offset else 0, self._periods, length):
            self._adopt()
            if self._best is None or self._should_stop():
                return
            best, window = self._best, amid(core, first, first + length)
            lower, upper = np.where(window.is_open, [program.lower, program.upper], [best.lower, best.upper])
            for stiffness in (1, math.inf) if window.soft.any() else (1,):
                reopened = replace(best, lower=lower, upper=upper)
                found = window.solve(core, reopened, stiffness, effort, has_start=True)
                if found is None or found[1] > best.cost - effort.tolerance / 10:
                    break
                if (state := self._fixed(best, window.is_open, found[0])) and state.cost < best.cost:
                    self._keep(state)
                    break

    def _decided(self, state: State, first: int, end: int, effort: Effort) -> State | None:
        """If the LP finds a window much dearer than it promised, it has to look further, and ask for less."""
        core, margin, best = self._core, max((end - first) // 2, thresholds.LEAST_MARGIN), None
        for reach, stiffness in thresholds.WINDOW_TRIES:
            window = ahead(core, first, end, reach * margin)
            if not len(fractional(state.x[window.is_open])):
                return self._fixed(state, window.is_open, state.x)
            if (found := window.solve(core, state, stiffness, effort)) is None:
                if reach > 1:
                    break
                continue
            x, promised = found
            if (tried := self._fixed(state, window.is_open, x)) and not (best and best.cost < tried.cost):
                best = tried
            if best and (reach > 1 or best.cost - promised < max(effort.tolerance, promised - state.cost)):
                break
        return best

    def _share(self, share_of_gap: float, length: int) -> float:
        search = self._search
        return (
            search.money(max(share_of_gap, thresholds.LEAST_CORE_GAP / search.gap)) * length / self._periods
        )

    def _effort(self, state: State, first: int, end: int, pivots: int | None) -> Effort:
        """A window may leave its share of what the gap still allows."""
        if pivots is None:
            tolerance = thresholds.HASTY_GAP * abs(state.cost) * (end - first) / self._periods
            return self._effort_for(tolerance, thresholds.DIVE_PIVOTS)
        left = self._search.money(thresholds.WINDOWS_BUDGET) - max(state.cost - self._search.bound, 0)
        tolerance = max(
            left * (end - first) / (self._periods - first), self._share(thresholds.WINDOWS_GAP, end - first)
        )
        return self._effort_for(tolerance, pivots)

    def _effort_for(self, tolerance: float, pivots: int) -> Effort:
        dear = max(self._search.money(thresholds.DEAR_WINDOW), 2 * tolerance)
        return Effort(tolerance, dear, pivots, self._should_stop)

    def _fixed(self, state: State, columns: Flags, x: Floats) -> State | None:
        lp, program = self._lp, self._core.program
        lower, upper = np.where(columns, np.round(x), [state.lower, state.upper])
        lp.set_bounds(self._integers, lower[self._integers], upper[self._integers])
        return (
            State(lower, upper, lp.x, lp.row_duals, program.objective(lp.x), lp.basis) if lp.solve() else None
        )

    def _keep(self, state: State) -> None:
        self._best = state
        self._search.hand_in(self._core.expanded(state.x))

    def _adopt(self) -> None:
        """Take over a better schedule from elsewhere, if the core has it."""
        latest, program = self._search.latest, self._core.program
        if (
            latest
            and not self._search.needs_schedule
            and latest is not self._seen
            and latest.cost < self.cost
        ):
            self._seen = latest
            state = self._fixed(self._root, program.integer, self._core.restricted(latest.x))
            if state and state.cost < self.cost:
                self._best = state
