"""Bounds that rest on arithmetic with a program's own numbers, whatever method found the duals.

Any duals give a bound once each column is at its better end (Neumaier and Shcherbina).
"""

import math
from dataclasses import replace

import numpy as np

from forebay.arrays import Floats, Ints

from ..duality import Lagrangian
from ..program import Program

_ROUNDING = 1e-9
_ROUNDS_FOR_LIMITS = 3


class Certifier:
    """For a program whose integers' bounds change from call to call. Bounds are without its offset."""

    def __init__(self, program: Program, integers: Ints) -> None:
        self._program, self._integers = replace(program, offset=0.0), integers
        self._without_cost = replace(self._program, cost=np.zeros(program.columns))
        self._bounds = np.array([program.lower, program.upper])

    def bound(self, duals: Floats, lower: Floats, upper: Floats) -> tuple[float, Floats]:
        """The bound at these duals, and the integers' reduced costs."""
        lagrangian = Lagrangian(self._program, duals)
        return self._least(lagrangian, lower, upper), lagrangian.net_cost[self._integers]

    def is_infeasible(self, ray: Floats, lower: Floats, upper: Floats) -> bool:
        ray = ray / np.abs(ray).max()
        return any(
            self._least(Lagrangian(self._without_cost, way * ray), lower, upper) > 0 for way in (1, -1)
        )

    def _least(self, lagrangian: Lagrangian, lower: Floats, upper: Floats) -> float:
        self._bounds[:, self._integers] = lower, upper
        ends = np.where(lagrangian.net_cost > 0, *self._bounds)
        is_endless = np.isinf(ends)
        if (np.abs(lagrangian.net_cost[is_endless]) > _ROUNDING).any():
            return -math.inf
        return lagrangian.value(np.where(is_endless, 0, ends))


def with_limits(program: Program) -> Program:
    """With the upper bounds that rows imply for columns that have none, which a certificate needs."""
    entries, upper = program.matrix.tocoo(), program.upper.copy()
    row, column, value = (part[entries.data != 0] for part in (entries.row, entries.col, entries.data))
    for _ in range(_ROUNDS_FOR_LIMITS):
        for factor, limit in ((value, program.row_upper), (-value, -program.row_lower)):
            least = factor * np.where(factor > 0, program.lower[column], upper[column])
            room = limit - np.bincount(row, least, program.rows)
            is_limited = (factor > 0) & np.isinf(program.upper[column]) & np.isfinite(room[row])
            most = (
                program.lower[column[is_limited]] + np.maximum(room[row[is_limited]], 0) / factor[is_limited]
            )
            np.minimum.at(upper, column[is_limited], most + 1)
    return replace(program, upper=upper)
