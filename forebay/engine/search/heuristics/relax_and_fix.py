"""Relax-and-fix: decide window after window, with the later ones still relaxed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from forebay.arrays import Floats

from ...clock import Budget
from ...solvers.native.branching import fractional
from ..bounds.restricted_lp import GROWTH, WIDEST, restricted, solved
from ..restricted_lp import RestrictedLp
from .passes import Judge, Pass, PassHeuristic
from .window import DIVE_PIVOTS, Effort, State, ahead

_LEAST_MARGIN = 5
# For each try at a window: how many margins it sees, and how stiffly it is held to the stores' levels.
_TRIES = ((1, 1), (3, 4), (3, math.inf))
# Of the gap: what a pass aims to stay within.
_AIM = 0.7
# Of the cost: what the first pass may leave.
_FIRST_GAP = 0.012
# At one dead end, unless there is no schedule yet.
_RETRIES = 2


@dataclass(frozen=True)
class _Reached:
    x: Floats
    """In the model's columns, and whole before `first`."""
    first: int
    """Of the window that had no solution, or the number of periods."""
    end: int


class RelaxAndFix(PassHeuristic):
    """At a dead end it steps back, and goes on in an LP that is wider there."""

    name = "relax_and_fix"

    def schedules(self, budget: Budget) -> Iterator[Floats]:
        search, own = self.search, self.next_pass()
        reached, failures, furthest = self._advance(own, budget, range(0)), 0, 0
        while reached and reached.first < search.model.case.periods:
            failures, furthest = failures + 1 if reached.end <= furthest else 1, max(furthest, reached.end)
            factor, first = GROWTH**failures, max(reached.first - own.length, 0)
            if (
                factor > WIDEST
                or not budget.may_change_model
                or (failures > _RETRIES and not search.needs_schedule)
            ):
                return
            if not (
                wider := self._wider(own, reached.x, range(first, reached.end + own.length), factor, budget)
            ):
                return
            # Every other time the two are one window, for whole pumps that only earlier turbines can suit.
            reopened = range(first, reached.end if failures % 2 == 0 else first)
            reached = self._advance(replace(own, lp=wider), budget, reopened)
        if reached:
            yield reached.x

    def _advance(self, own: Pass, budget: Budget, reopened: range) -> _Reached | None:
        """Go on from `reopened`, which is the first window. None once it cannot beat the best schedule."""
        judge, first, periods = Judge(own.lp, budget), reopened.start, self.search.model.case.periods
        state = judge.root
        while first < periods:
            end = max(first + own.length, reopened.stop)
            end = periods if end + own.length // 3 >= periods else end
            decided = self._decided(
                own.lp, judge, state, range(first, end), self._effort(own, budget, state, first, end)
            )
            if budget.is_over() or (decided or state).cost >= self.search.latest_cost:
                return None
            if not decided:
                return _Reached(own.lp.expanded(state.x), first, end)
            state, first = decided, end
        return _Reached(own.lp.expanded(state.x), periods, periods)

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

    def _wider(
        self, own: Pass, x: Floats, periods: range, factor: float, budget: Budget
    ) -> RestrictedLp | None:
        """An LP that proves nothing: decided as in `x` before these periods, and wider within them."""
        search, model = self.search, self.search.model
        is_decided = model.program.integer & (model.period_of_column < periods.start)
        widths = own.lp.width * np.where(np.isin(np.arange(model.case.periods), periods), factor, 1)
        program = restricted(search, x, widths).fixed(is_decided, np.round(x[is_decided]))
        return solved(search, program, own.lp.width, budget)


class FirstPass(RelaxAndFix):
    """A pass at low effort, for a first schedule."""

    name = "first_pass"

    def applies(self) -> bool:
        return super().applies() and self.search.needs_schedule

    def schedules(self, budget: Budget) -> Iterator[Floats]:
        def should_stop() -> bool:
            return budget.should_stop() or not self.search.needs_schedule

        return super().schedules(replace(budget, should_stop=should_stop))

    def _effort(self, own: Pass, budget: Budget, state: State, first: int, end: int) -> Effort:
        tolerance = _FIRST_GAP * abs(state.cost) * (end - first) / self.search.model.case.periods
        return self.effort(budget, end - first, DIVE_PIVOTS, tolerance)
