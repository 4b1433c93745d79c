"""Solutions of a small MIP by rounding its LP, many columns at a time.

That takes a fraction of the time in which a solver finds its first, though the solver's is better.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from forebay.arrays import Floats

from .highs import Lp, LpSolution
from .program import Program

_WHOLE = 1e-6
_MOST_STEPS = 200


@dataclass(frozen=True)
class _Way:
    share: float
    """Of the fractional columns that each step rounds, the clearest first."""
    up_from: float


_WAYS = (_Way(0.3, 0.3), _Way(1, 0.5), _Way(0.3, 0.1))


def dive(program: Program, seconds: float, threads: int, should_stop: Callable[[], bool]) -> Floats | None:
    deadline, lp = time.monotonic() + seconds, Lp(program, threads, should_stop, presolve=False)
    if root := lp.solve(seconds):
        for way in _WAYS:
            if found := _rounded(program, lp, root, way, deadline):
                return found.x
    return None


def _rounded(program: Program, lp: Lp, root: LpSolution, way: _Way, deadline: float) -> LpSolution | None:
    columns = np.flatnonzero(program.integer)
    lower, upper, solution = program.lower[columns], program.upper[columns], root
    # Columns that move power come first. Those that only record a start or a direction mostly follow.
    moves_power = abs(program.matrix[:, columns]).max(axis=0).toarray() > 1.5
    for _ in range(_MOST_STEPS):
        x = solution.x[columns]
        is_whole = np.abs(x - np.round(x)) <= _WHOLE
        if is_whole.all():
            return solution
        open_ = np.flatnonzero(~is_whole & (moves_power | ~(moves_power & ~is_whole).any()))
        fraction = x[open_] % 1
        doubt = np.where(fraction > way.up_from, (1 - fraction) / (1 - way.up_from), fraction / way.up_from)
        order = np.argsort(doubt, kind="stable")[: max(int(way.share * len(open_)), 1)]
        chosen, is_up, has_turned = open_[order], fraction[order] > way.up_from, False
        while True:
            new_lower, new_upper = lower.copy(), upper.copy()
            new_lower[chosen[is_up]], new_upper[chosen[~is_up]] = (
                np.ceil(x[chosen[is_up]]),
                np.floor(x[chosen[~is_up]]),
            )
            lp.set_bounds(columns, new_lower, new_upper)
            if step := lp.solve(deadline - time.monotonic()):
                break
            if has_turned or not lp.infeasible:
                return None
            if has_turned := len(chosen) == 1:
                is_up = ~is_up
            else:
                chosen, is_up = chosen[: len(chosen) // 2], is_up[: len(chosen) // 2]
        lower, upper, solution = new_lower, new_upper, step
    return None
