"""Fix-and-optimise: reopen each window of the best schedule in turn, with all else decided."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from forebay.arrays import Floats

from ...clock import Budget
from .passes import Judge, PassHeuristic
from .window import State, amid


class FixAndOptimise(PassHeuristic):
    """One pass over the best schedule, in windows that straddle those of the last relax-and-fix pass."""

    name = "fix_and_optimise"

    def applies(self) -> bool:
        return super().applies() and not self.search.needs_schedule

    def schedules(self, budget: Budget) -> Iterator[Floats]:
        search, own = self.search, self.next_pass()
        lp = search.restricted_lp
        assert lp is not None
        program, length, judge = lp.program, own.length, Judge(lp, budget)
        effort, seen = self.effort(budget, length, own.pivots), None
        best: State | None = None
        for first in range(length // 2 - length if length > 1 else 0, search.model.case.periods, length):
            # The other thread may have found a better schedule, which this LP may or may not hold.
            if (latest := search.latest) and latest is not seen and (best is None or latest.cost < best.cost):
                seen, state = latest, judge.fixed(judge.root, program.integer, lp.restricted(latest.x))
                best = state if state and (best is None or state.cost < best.cost) else best
            if best is None or budget.is_over():
                return
            window = amid(lp, first, first + length)
            lower, upper = np.where(window.is_open, [program.lower, program.upper], [best.lower, best.upper])
            for stiffness in (1, math.inf) if window.soft.any() else (1,):
                found = window.solve(
                    lp, replace(best, lower=lower, upper=upper), stiffness, effort, has_start=True
                )
                if found is None or found[1] > best.cost - effort.tolerance / 10:
                    break
                if (state := judge.fixed(best, window.is_open, found[0])) and state.cost < best.cost:
                    best = state
                    yield lp.expanded(state.x)
                    break
