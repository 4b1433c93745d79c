"""Passes over a plant's stages at one set of prices. Each gives a bound: minus infinity if it overflows."""

import math

import numpy as np

from forebay.arrays import Floats, Ints

from .paths import Stages, fill, trace
from .states import LEEWAY

_MOST_PIECES = 1_000_000
_LEAST_BLUR = 100 * LEEWAY
_INITIAL = np.array([-LEEWAY, LEEWAY, 0, 0])
_NO_ENDS = np.zeros(0, dtype=int)


class Passes:
    """Every path costs `base` beyond its stages. `dearest` is about the most that a level is worth."""

    def __init__(self, stages: Stages, base: float, dearest: float) -> None:
        self._stages, self._to_go, self._base, self._dearest = stages, stages.to_go(), base, dearest
        self._pool, self._rest = np.empty((_MOST_PIECES, 4)), _NO_ENDS
        self.least_error = dearest * LEEWAY
        self.most_backward = -math.inf
        """Up to this total, the last backward pass tells the forward ones what is still to pay."""
        self.pieces = 0
        """The most that a pass has taken."""

    def forward(self, most: float, error: float) -> tuple[float, Ints | None]:
        """Also the best path, unless all cost more than `most`. `error` is what one period may lose."""
        if most > self.most_backward:
            self._rest = _NO_ENDS
        return self._run(self._stages, self._to_go, _INITIAL, self._rest, most, error)[:2]

    def backward(self, most: float, error: float) -> float:
        stages, last = self._stages.backward(_INITIAL), self._stages.level_cost[-1]
        least, _, self._rest = self._run(stages, stages.to_go(), last, _NO_ENDS, most, error)
        self.most_backward = most
        return least

    def _run(
        self, stages: Stages, to_go: Floats, start: Floats, rest: Ints, most: float, error: float
    ) -> tuple[float, Ints | None, Ints]:
        (periods, states), pool, first = stages.cost.shape, self._pool, rest[-1] if len(rest) else 0
        ends, path = np.full((periods + 1) * states + 1, first + 1), np.zeros(periods, dtype=int)
        pool[first], ends[0] = start, first
        error = float(max(error, self.least_error))
        blur = max(error / self._dearest, _LEAST_BLUR)
        if not fill(stages, to_go, pool, ends, rest, float(most - self._base), error, blur):
            return -math.inf, None, _NO_ENDS
        self.pieces = max(self.pieces, int(ends[-1] - first))
        if ends[-1] == ends[-1 - states]:
            return most, None, ends
        return min(most, self._base + trace(stages, pool, ends, error, blur, path)), path, ends
