"""Relax-and-fix: decide window after window, with the later ones still relaxed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from forebay.arrays import Floats

from ...clock import Budget
from ...solvers.native.branching import fractional
from ..bounds.restricted_lp import GROWTH, WIDEST, finishes_bound
from ..restricted_lp import RestrictedLp
from ..state import RELAX_AND_FIX, Search
from .passes import Judge, Pass, PassHeuristic
from .stretch import Stretch
from .window import DIVE_PIVOTS, Effort, State, ahead

_LEAST_MARGIN = 5
# For each try at a window: how many margins it sees, and how stiffly it is held to the stores' levels.
_TRIES = ((1, 1), (3, 4), (3, math.inf))
# Of the gap: what a pass aims to stay within.
_AIM = 0.7
# Of the cost: what the first pass may leave.
_FIRST_GAP = 0.012
# At one dead end; and while there is no schedule yet.
_RETRIES, _MOST_RETRIES = 2, 5


# In periods. A stretch decides so many, with as many still relaxed after them and a few decided before.
_STRIDE, _LOOK_AHEAD, _LOOK_BACK = 28, 28, 8
# From so many periods, every pass takes stretches. From the other two, so does one that has no whole LP yet.
_LONG, _SLOW_PERIODS, _SLOW_CELLS = 200, 96, 2500
# At short steps, passes take turns: how wide they are at least, and whether plants switch only once a window.
_SHORT_STEP_WAYS = ((1, True), (12, True), (3, False), (30, True))
FAR_OFF = 0.012
"""Of the cost: a first schedule that is so far from the bound is the sign of a hard case."""


def may_be_late(search: Search) -> bool:
    """Whether a pass at full effort may take much of the time, with only a dear schedule meanwhile."""
    return search.cells >= _SLOW_CELLS and search.open_gap > FAR_OFF


@dataclass(frozen=True)
class _Reached:
    x: Floats
    """In the model's columns, and whole before `first`."""
    cost: float
    first: int
    failed: range = range(0)
    """The periods from `first` on that had no solution."""


class _Room:
    """What a pass leaves open, by period. It grows around a dead end, each time that the pass meets it."""

    def __init__(self, own: Pass, periods: int, least: float, is_steady: bool) -> None:
        self._width, self._length = max(own.width, least), own.length
        self.widths = np.full(periods, self._width)
        self.may_switch = np.arange(periods) % (own.length if is_steady else 1) == 0
        self.failures, self._dead_end = 0, -own.length

    def step_back(self, failed: range) -> range:
        """Returns the periods to decide at once, which begin where the pass goes on."""
        self.failures = self.failures * (failed.start < self._dead_end + self._length) + 1
        self._dead_end = max(self._dead_end, failed.start)
        first = self._dead_end - self._length * 2 ** ((self.failures - 1) // 2)
        first = max(min(first, failed.start), 0)
        self.widths[first : failed.stop + self._length] = min(self._width * GROWTH**self.failures, WIDEST)
        self.may_switch[first : failed.stop + self._length] |= self.failures > 1
        # Once, two windows are one, for whole pumps that only earlier turbines can suit.
        return range(first, failed.start + self._length if self.failures == 2 else first)


class RelaxAndFix(PassHeuristic):
    """At a dead end it steps back, and goes on in an LP that is wider there."""

    name = RELAX_AND_FIX

    def applies(self) -> bool:
        """Stretches need only prices."""
        search = self.search
        return super().applies() or (
            search.dual is not None and finishes_bound(search) and self._takes_stretches()
        )

    def _takes_stretches(self) -> bool:
        search, periods = self.search, self.search.model.case.periods
        cannot_wait = (
            search.restricted_lp is None and periods >= _SLOW_PERIODS and search.cells >= _SLOW_CELLS
        )
        return search.tuning.uses("stretches", cannot_wait or periods >= _LONG)

    def schedules(self, budget: Budget) -> Iterator[Floats]:
        search, own, case = self.search, self.next_pass(), self.search.model.case
        guide, root = search.relaxed.copy(), search.restricted_lp
        # Where stretches keep failing, the cause may lie beyond their sight.
        in_stretches = self._takes_stretches() and not (root and search.needs_schedule and own.turn % 4 == 2)
        ways = _SHORT_STEP_WAYS if in_stretches and search.has_short_steps else [(1, False)]
        room = _Room(own, case.periods, *ways[(own.turn + bool(root)) % len(ways)])
        reached: _Reached | None = _Reached(guide, root.solution.objective if root else search.bound, 0)
        while reached and reached.first < case.periods:
            reopened = room.step_back(reached.failed) if reached.failed else range(reached.first, 0)
            if room.failures > (_MOST_RETRIES if search.needs_schedule else _RETRIES):
                return
            first = reopened.start
            last = max(first + own.length * round(_STRIDE / own.length), reached.first + own.length)
            if not in_stretches or last + _LOOK_AHEAD + _STRIDE // 2 >= case.periods:
                last = case.periods
            periods = range(first - _LOOK_BACK if in_stretches else 0, min(last + _LOOK_AHEAD, case.periods))
            stretch = Stretch(periods, first, reached.x, guide, room.widths, room.may_switch)
            if lp := stretch.lp(search, budget) if in_stretches or reached.failed else root:
                # What follows a stretch costs what it seemed to before.
                lp = lp if last == case.periods else lp.costing(reached.cost)
                reached = self._advance(own, lp, budget, range(first, last), reopened.stop)
            elif budget.is_over():
                return
            else:
                reached = replace(reached, failed=range(reached.first, periods.stop))
        if reached:
            yield reached.x

    def _advance(
        self, own: Pass, lp: RestrictedLp, budget: Budget, periods: range, reopened: int
    ) -> _Reached | None:
        """Decide these periods, all before `reopened` at once. None if it cannot beat the best schedule."""
        judge, first = Judge(lp, budget), periods.start
        state = judge.root
        while first < periods.stop:
            end = max(first + own.length, reopened)
            end = periods.stop if end + own.length // 3 >= periods.stop else end
            decided = self._decided(
                lp, judge, state, range(first, end), self._effort(own, budget, state, first, end)
            )
            is_beaten = (decided or state).cost >= self.search.latest_cost and not self.search.needs_schedule
            if budget.is_over() or is_beaten:
                return None
            if not decided:
                return _Reached(lp.expanded(state.x), state.cost, first, range(first, end))
            state, first = decided, end
        return _Reached(lp.expanded(state.x), state.cost, first)

    def _decided(
        self, lp: RestrictedLp, judge: Judge, state: State, periods: range, effort: Effort
    ) -> State | None:
        """Decide one window. If it proves much dearer than it promised, it looks further and tries again."""
        margin, best = (
            max(len(periods) // 2, min(_LEAST_MARGIN, self.search.model.case.periods // 4), 1),
            None,
        )
        for reach, stiffness in _TRIES:
            window = ahead(lp, periods.start, periods.stop, reach * margin)
            if not len(fractional(state.x[window.is_open])):
                return judge.fixed(state, window.is_open, state.x)
            if (found := window.solve(lp, state, stiffness, effort)) is None:
                if reach > 1:
                    break
                continue
            x, promised = found
            if (tried := judge.fixed(state, window.is_open, x)) and not (best and best.cost < tried.cost):
                best = tried
            if best and (reach > 1 or best.cost - promised < max(effort.tolerance, promised - state.cost)):
                break
        return best

    def _effort(self, own: Pass, budget: Budget, state: State, first: int, end: int) -> Effort:
        """A window may leave its share of what the gap still allows."""
        search = self.search
        left = search.money(_AIM) - max(state.cost - search.bound, 0)
        return self.effort(
            budget, end - first, own.pivots, left * (end - first) / (search.model.case.periods - first)
        )


class FirstPass(RelaxAndFix):
    """A pass at low effort, for a first schedule to search near."""

    name = "first_pass"

    def applies(self) -> bool:
        return super().applies() and self.search.needs_schedule

    def is_worthwhile(self) -> bool:
        return super().is_worthwhile() and (not self.search.has_annealed or may_be_late(self.search))

    def schedules(self, budget: Budget) -> Iterator[Floats]:
        def should_stop() -> bool:
            return budget.should_stop() or not self.search.needs_schedule

        return super().schedules(replace(budget, should_stop=should_stop))

    def _effort(self, own: Pass, budget: Budget, state: State, first: int, end: int) -> Effort:
        tolerance = _FIRST_GAP * abs(state.cost) * (end - first) / self.search.model.case.periods
        return self.effort(budget, end - first, DIVE_PIVOTS, tolerance)


class EarlyPass(FirstPass):
    """The second thread's first pass, in stretches, while the first thread is still solving the whole LP."""

    name = "early_pass"

    def applies(self) -> bool:
        return super().applies() and self.search.restricted_lp is None
