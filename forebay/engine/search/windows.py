"""Schedules for a long horizon, a window of time at once.

A solver's work grows much faster than the horizon, while a decision seldom matters many hours later. So each
window is a small MIP, to which the rest of the horizon is only the prices of the core's LP. That LP then
judges what came of it. Nothing here proves anything, or changes the search's model.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats

from ..solvers.highs import Lp, LpSolution
from ..solvers.interface import Request
from ..solvers.program import Program, Reduction, reduce
from . import thresholds
from .core_lp import CoreLp
from .incumbent import Candidate, Search
from .simplex.lp import Simplex
from .tree import Tree

# What a window pays for leaving the rest more or less than the LP does: steps, in what a period can move,
# and their surcharge on the LP's price.
_STEP_WIDTHS, _SURCHARGES = np.array([0.25, 0.5, 1, 100]), np.array([0.004, 0.016, 0.05, 0.2])


@dataclass(frozen=True)
class _State:
    """The bounds that decisions have left, and the LP's solution within them."""

    lower: Floats
    upper: Floats
    solution: LpSolution


class Windows:
    """It keeps to the thread that makes it, and hands each schedule in to the search."""

    def __init__(
        self,
        search: Search,
        core: CoreLp,
        threads: int,
        should_stop: Callable[[], bool],
        before_solver: Callable[[], None] = lambda: None,
    ) -> None:
        self._search, self._core, self._threads, self._before_solver = search, core, threads, before_solver
        self._should_stop, self._in_haste, self._only_dives = should_stop, False, False
        # Scipy sorts a matrix in place when it sees fit, and another thread may be reading the core's.
        self._program = program = replace(core.program, matrix=core.program.matrix.copy())
        self._periods = search.thermal.fleet.periods
        self._period = search.model.period_of_column[core.linearised.stands_for]
        self._is_thermal = search.owners.of_column[core.linearised.stands_for] >= 0
        self._integers = np.flatnonzero(program.integer)
        self._pattern = abs(program.matrix).sign()
        self._root_basis = np.append(core.basis.columns, core.basis.rows)
        self._lp = Simplex(program, should_stop, self._root_basis)
        self.pivots = thresholds.WINDOW_PIVOTS
        self._start_duals = core.start_duals
        self._best: _State | None = None
        self._seen: Candidate | None = None
        self._root = _State(program.lower, program.upper, core.solution)

    @property
    def cost(self) -> float:
        return self._best.solution.objective if self._best else math.inf

    def build(self, length: int, *, in_haste: bool = False) -> None:
        """Decide window after window, with the later ones relaxed. A dead end reopens the one before."""
        latest, self._in_haste = self._search.latest, in_haste
        to_beat = min(self.cost, latest.cost if latest else math.inf)
        self._lp.start_from(self._root_basis)
        taken, reach, dead_ends = [(0, self._root)], 0, 0
        longest = length * (thresholds.REOPENED_IN_HASTE if in_haste else thresholds.REOPENED)
        while (first := taken[-1][0]) < self._periods:
            end = max(first + length, reach)
            end = self._periods if end + length // 3 >= self._periods else end
            # A solver takes long over a reopened window, and rounding up is the likelier cure.
            self._only_dives = in_haste and reach > first
            state = self._decided(
                taken[-1][1], first, end, max(length // 2, thresholds.LEAST_MARGIN) * (1 + (reach > first))
            )
            if self._should_stop() or (state and state.solution.objective >= to_beat):
                return
            if state:
                taken.append((end, state))
                continue
            dead_ends += 1
            if dead_ends > thresholds.DEAD_ENDS * self._periods / length or end - first > longest:
                return
            if reach > first and len(taken) > 1:
                taken.pop()
            elif reach > first:
                return
            reach = end
        self._keep(taken[-1][1])

    def decide_plants(self) -> bool:
        """Each in turn for the whole horizon, near what the LP has it do. Returns whether none stays open."""
        state, spans = self._root, self._search.model.spans.values()
        is_own = np.isin(self._core.model_rows, [row for span in spans for row in span.rows])
        is_own &= ~self._touching(self._is_thermal)
        own = self._pattern[np.flatnonzero(is_own)]
        _, part_of = sparse.csgraph.connected_components(own.T @ own, directed=False)
        plants = np.unique(part_of[self._program.integer & ~self._is_thermal])
        tolerance = self._search.money(thresholds.PLANTS_GAP) / max(len(plants), 1)
        for plant in plants:
            if self._should_stop():
                break
            inside = part_of == plant
            is_open, soft = inside & self._program.integer, self._touching(inside) & ~is_own
            for stiffness in thresholds.PLANT_STIFFNESS:
                part = self._part(state, inside, is_open, soft, None, stiffness)
                x, _ = self._solve(part, inside, state.solution, tolerance, is_start=False)
                if x is not None and (decided := self._fixed(state, is_open, x)):
                    state = decided
                    break
        self._root = state
        return bool((state.lower == state.upper)[self._program.integer & ~self._is_thermal].all())

    def sweep(self, length: int, offset: int) -> None:
        """Reopen each window of the best schedule in turn."""
        tolerance = self._share(thresholds.WINDOWS_GAP, length)
        for first in range(offset - length if offset else 0, self._periods, length):
            self._adopt()
            if self._best is None or self._should_stop():
                return
            best, is_open = self._best, self._between(first, first + length) & self._program.integer
            lower = np.where(is_open, self._program.lower, best.lower)
            upper = np.where(is_open, self._program.upper, best.upper)
            inside = self._between(first - length // 2, first + length + length // 2) | ~self._is_thermal
            soft = self._equalities_between(inside, ~inside)
            for stiffness in (1, thresholds.STIFFER**2) if soft.any() else (1,):
                part = self._part(_State(lower, upper, best.solution), inside, is_open, soft, None, stiffness)
                x, promised = self._solve(part, inside, best.solution, tolerance, is_start=True)
                if x is None or promised > self.cost - tolerance / 10:
                    break
                if (state := self._fixed(best, is_open, x)) and state.solution.objective < self.cost:
                    self._keep(state)
                    break

    def _decided(self, state: _State, first: int, end: int, margin: int) -> _State | None:
        inside, is_open = (
            self._between(first - 2 * margin // 3, end + margin),
            self._between(first, end) & self._program.integer,
        )
        values = state.solution.x[is_open]
        if (np.abs(values - np.round(values)) < 1e-6).all():
            return self._fixed(state, is_open, state.solution.x)
        later = self._period >= end + margin
        soft = self._equalities_between(inside, later) & ~self._touching(self._program.integer)
        if not later.any():
            near = self._touching(inside & self._is_thermal)
            inside |= self._between(first - 100, first) & ~self._is_thermal
            soft |= self._equalities_between(inside, ~inside & self._is_thermal) & ~near
        priced = self._touching(later) & ~soft
        best, tolerance = None, self._affordable(state, first, end)
        for stiffness in (1, thresholds.STIFFER**2) if soft.any() else (1,):
            part = self._part(state, inside, is_open, soft, priced, stiffness)
            x, promised = self._solve(part, inside, state.solution, tolerance, is_start=False)
            if x is None:
                break
            tried = self._fixed(state, is_open, x)
            if tried and (best is None or tried.solution.objective < best.solution.objective):
                best = tried
            if best and (self._in_haste or best.solution.objective - promised < max(tolerance, promised - state.solution.objective)):
                break
        return best

    def _part(
        self,
        state: _State,
        inside: Flags,
        integer: Flags,
        soft: Flags,
        priced: Flags | None,
        stiffness: float,
    ) -> Program:
        """Over the columns inside, and then the steps of the soft rows. Priced rows are left out."""
        program, solution, kept = self._program, state.solution, self._touching(inside)
        cost = program.cost
        if priced is not None:
            cost, kept = cost - (solution.row_duals * (kept & priced)) @ program.matrix, kept & ~priced
        offset = solution.objective - float(cost @ solution.x)
        part = replace(
            program, cost=cost, offset=offset, lower=state.lower, upper=state.upper, integer=integer
        )
        part = part.with_only_rows(np.flatnonzero(kept)).without(~inside, solution.x)

        rows = np.flatnonzero(soft)
        span = np.where(np.isfinite(program.upper - program.lower), program.upper - program.lower, 0)
        moved = (abs(program.matrix[rows]) * span).tocsr()
        # The largest entry is a store's level, or anyway no guide to one period.
        steps = [np.unique(own)[-2:].min() for own in np.split(moved.data, moved.indptr[1:-1]) if len(own)]
        duals, worth = solution.row_duals[rows], np.abs(solution.row_duals[rows] + self._start_duals[rows])
        if not (inside & self._is_thermal).any():
            # A plant by itself must not take a row for endless where its price is zero.
            is_balance = program.row_lower[rows] == program.row_upper[rows]
            worth = np.maximum(worth, worth @ is_balance / max(is_balance.sum(), 1))
        surcharge = np.outer(_SURCHARGES * stiffness, worth)
        each = sparse.eye_array(part.rows, format="csc")[:, np.flatnonzero(soft[kept])]
        return part.with_columns(
            np.concatenate([surcharge + duals, surcharge - duals]).ravel(),
            np.zeros(2 * surcharge.size),
            np.tile(np.outer(_STEP_WIDTHS, steps).ravel(), 2),
            sparse.hstack([each] * len(_SURCHARGES) + [-each] * len(_SURCHARGES)),
        )

    def _solve(
        self, part: Program, inside: Flags, around: LpSolution, tolerance: float, *, is_start: bool
    ) -> tuple[Floats | None, float]:
        # What stays outside keeps its rows only within the LP's tolerance, which a solver forgives.
        whole = Reduction(part, np.arange(part.columns), np.arange(part.rows), np.zeros(part.columns))
        reduction = reduce(part) or whole
        start = np.pad(around.x[inside], (0, part.columns - int(inside.sum())))[reduction.columns]
        small, seconds = (
            reduction.program,
            min(thresholds.mip_seconds(reduction.program), self._search.seconds_left),
        )
        place = np.pad(np.flatnonzero(inside), (0, part.columns - int(inside.sum())))[reduction.columns]
        self._tree = tree = Tree(small, self._should_stop, start if is_start else None)
        tree.dive(2 * self._period[place] + self._is_thermal[place], thresholds.DIVE_PIVOTS)
        if not self._in_haste or tree.best is None:
            tree.improve(tolerance, self.pivots)
        found = tree.best
        if found is None and not tree.is_exhausted and not self._only_dives:
            self._before_solver()
            seen: list[Floats] = []
            request = Request(
                gap=0,
                absolute_gap=tolerance,
                seconds=seconds,
                threads=self._threads,
                parallel=False,
                max_nodes=thresholds.WINDOW_NODES,
                for_schedule_only=True,
                on_solution=seen.append,
                should_stop=lambda bound: self._should_stop() or bool(seen),
            )
            found = self._search.solver.solve_mip(small, request).x
        if found is None:
            return None, math.inf
        x = around.x.copy()
        x[inside] = reduction.expand(found)[: inside.sum()]
        return x, reduction.program.objective(found)

    def _share(self, share_of_gap: float, length: int) -> float:
        search = self._search
        return (
            search.money(max(share_of_gap, thresholds.LEAST_CORE_GAP / search.gap)) * length / self._periods
        )

    def _affordable(self, state: _State, first: int, end: int) -> float:
        """What a window may leave on the table: its share of what the gap still allows."""
        if self._in_haste:
            return thresholds.HASTY_GAP * abs(state.solution.objective) * (end - first) / self._periods
        spent = max(state.solution.objective - self._search.bound, 0)
        left = (
            (self._search.money(thresholds.WINDOWS_BUDGET) - spent) * (end - first) / (self._periods - first)
        )
        return max(left, self._share(thresholds.WINDOWS_GAP, end - first))

    def _fixed(self, state: _State, columns: Flags, x: Floats) -> _State | None:
        return self._solved(*(np.where(columns, np.round(x), bound) for bound in (state.lower, state.upper)))

    def _solved(self, lower: Floats, upper: Floats) -> _State | None:
        self._lp.set_bounds(self._integers, lower[self._integers], upper[self._integers])
        if not self._lp.solve(math.inf, 10 * self._program.rows):
            return None
        x = self._lp.x
        return _State(lower, upper, LpSolution(x, self._lp.row_duals, x, self._program.objective(x)))

    def _keep(self, state: _State) -> None:
        self._best = state
        self._search.hand_in(self._core.expanded(state.solution.x))

    def _adopt(self) -> None:
        """Take over a better schedule from elsewhere, if the core has it."""
        latest = self._search.latest
        if (
            latest
            and not self._search.needs_schedule
            and latest is not self._seen
            and latest.cost < self.cost
        ):
            self._seen = latest
            state = self._fixed(self._root, self._program.integer, self._core.linearised.restrict(latest.x))
            if state and state.solution.objective < self.cost:
                self._best = state

    def _between(self, first: int, end: int) -> Flags:
        return (self._period >= first) & (self._period < end)

    def _touching(self, columns: Flags) -> Flags:
        return np.asarray(self._pattern @ columns > 0)

    def _equalities_between(self, some: Flags, others: Flags) -> Flags:
        program = self._program
        is_equality = program.row_lower == program.row_upper
        return np.asarray(
            is_equality & self._touching(some & ~program.integer) & self._touching(others & ~program.integer)
        )
