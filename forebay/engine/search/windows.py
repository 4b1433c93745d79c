"""Schedules for a long horizon, a window of time at once.

A tree grows much faster than the horizon, while a decision seldom matters many hours later. So each window
is a small MIP, and the core's LP then judges what came of it. Nothing here proves anything, or changes the
search's model.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats

from . import thresholds
from .core_lp import CoreLp
from .incumbent import Candidate, Search
from .simplex.lp import Simplex
from .window import State, Window, ahead, amid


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
        self._lp = Simplex(program, should_stop, (self._root_basis, solution.x))
        self._best: State | None = None
        self._seen: Candidate | None = None
        self._root = State(program.lower, program.upper, solution.x, solution.row_duals, solution.objective)

    @property
    def cost(self) -> float:
        return self._best.cost if self._best else math.inf

    def build(self, length: int, pivots: int, first: int = 0) -> DeadEnd | None:
        """Decide window after window, with the later ones relaxed, while that can beat the best schedule."""
        state, margin = self._root, max(length // 2, thresholds.LEAST_MARGIN)
        self._lp.start_from(self._root_basis)
        while first < self._periods:
            end = self._periods if first + length + length // 3 >= self._periods else first + length
            decided = self._decided(state, first, end, margin, pivots)
            decided = decided or self._decided(state, first, end, 2 * margin, pivots)
            latest = self._search.latest
            if self._should_stop() or (decided or state).cost >= (latest.cost if latest else math.inf):
                return None
            if not decided:
                return DeadEnd(self._core.expanded(state.x), first, end)
            state, first = decided, end
        self._keep(state)
        return None

    def decide_plants(self) -> bool:
        """Each in turn for the whole horizon, near what the LP has it do. Returns whether none stays open."""
        state, core, spans = self._root, self._core, self._search.model.spans.values()
        is_own = np.isin(core.model_rows, [row for span in spans for row in span.rows])
        is_own &= ~core.touching(core.is_thermal)
        own = abs(core.program.matrix[np.flatnonzero(is_own)])
        _, part_of = sparse.csgraph.connected_components(own.T @ own, directed=False)
        plants = np.unique(part_of[core.program.integer & ~core.is_thermal])
        tolerance = self._search.money(thresholds.PLANTS_GAP) / max(len(plants), 1)
        for plant in plants:
            inside = part_of == plant
            window = Window(inside, inside & core.program.integer, core.touching(inside) & ~is_own)
            for stiffness in thresholds.PLANT_STIFFNESS:
                if tried := self._tried(window, state, stiffness, tolerance, thresholds.WINDOW_PIVOTS):
                    state = tried[0]
                    break
        self._root = state
        return bool((state.lower == state.upper)[core.program.integer & ~core.is_thermal].all())

    def sweep(self, length: int, pivots: int, offset: int) -> None:
        """Reopen each window of the best schedule in turn."""
        tolerance, program = self._share(thresholds.WINDOWS_GAP, length), self._core.program
        for first in range(offset - length if offset else 0, self._periods, length):
            self._adopt()
            if self._best is None or self._should_stop():
                return
            best, window = self._best, amid(self._core, first, first + length)
            lower, upper = np.where(window.is_open, [program.lower, program.upper], [best.lower, best.upper])
            for stiffness in _stiffnesses(window):
                found = window.solve(
                    self._core,
                    replace(best, lower=lower, upper=upper),
                    self._should_stop,
                    stiffness=stiffness,
                    tolerance=tolerance,
                    pivots=pivots,
                    has_start=True,
                )
                if found is None or found[1] > best.cost - tolerance / 10:
                    break
                if (state := self._fixed(best, window.is_open, found[0])) and state.cost < best.cost:
                    self._keep(state)
                    break

    def _decided(self, state: State, first: int, end: int, margin: int, pivots: int) -> State | None:
        window, best = ahead(self._core, first, end, margin), None
        values, tolerance = state.x[window.is_open], self._affordable(state, first, end)
        if (np.abs(values - np.round(values)) < 1e-6).all():
            return self._fixed(state, window.is_open, state.x)
        for stiffness in _stiffnesses(window):
            found = window.solve(
                self._core, state, self._should_stop, stiffness=stiffness, tolerance=tolerance, pivots=pivots
            )
            if found is None:
                break
            x, promised = found
            if (tried := self._fixed(state, window.is_open, x)) and not (best and best.cost < tried.cost):
                best = tried
            if best and (not pivots or best.cost - promised < max(tolerance, promised - state.cost)):
                break
        return best

    def _tried(
        self, window: Window, state: State, stiffness: float, tolerance: float, pivots: int
    ) -> tuple[State, float] | None:
        found = window.solve(
            self._core, state, self._should_stop, stiffness=stiffness, tolerance=tolerance, pivots=pivots
        )
        decided = found and self._fixed(state, window.is_open, found[0])
        return (decided, found[1]) if found and decided else None

    def _share(self, share_of_gap: float, length: int) -> float:
        search = self._search
        return (
            search.money(max(share_of_gap, thresholds.LEAST_CORE_GAP / search.gap)) * length / self._periods
        )

    def _affordable(self, state: State, first: int, end: int) -> float:
        """What a window may leave on the table: its share of what the gap still allows."""
        spent = max(state.cost - self._search.bound, 0)
        left = (
            (self._search.money(thresholds.WINDOWS_BUDGET) - spent) * (end - first) / (self._periods - first)
        )
        return max(left, self._share(thresholds.WINDOWS_GAP, end - first))

    def _fixed(self, state: State, columns: Flags, x: Floats) -> State | None:
        lp, program = self._lp, self._core.program
        lower, upper = np.where(columns, np.round(x), [state.lower, state.upper])
        lp.set_bounds(self._integers, lower[self._integers], upper[self._integers])
        return State(lower, upper, lp.x, lp.row_duals, program.objective(lp.x)) if lp.solve() else None

    def _keep(self, state: State) -> None:
        self._best = state
        self._search.hand_in(self._core.expanded(state.x))

    def _adopt(self) -> None:
        """Take over a better schedule from elsewhere, if the core has it."""
        latest, program = self._search.latest, self._core.program
        if latest and not self._search.needs_schedule and latest is not self._seen and latest.cost < self.cost:
            self._seen = latest
            state = self._fixed(self._root, program.integer, self._core.restricted(latest.x))
            if state and state.cost < self.cost:
                self._best = state


def _stiffnesses(window: Window) -> tuple[float, ...]:
    """The second is for a window that has asked more of the rest than the LP then finds it worth."""
    return (1, thresholds.STIFFER) if window.soft.any() else (1,)
