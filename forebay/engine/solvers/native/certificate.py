"""Bounds that rest on arithmetic with a program's own numbers, whatever method found the duals.

Any duals give a bound once each column is at its better end (Neumaier and Shcherbina). Poor ones give a poor
bound, never a false one.
"""

import math
from dataclasses import replace

import numpy as np

from forebay.arrays import Floats, Ints

from ..program import Program

_ROUNDING, _ROUNDING_OF_A_SUM = 1e-9, 1e-12
_ROUNDS_FOR_LIMITS = 3


class Certifier:
    """For a program whose integers' bounds change from call to call."""

    def __init__(self, program: Program, integers: Ints) -> None:
        self._program, self._integers, self._transposed = program, integers, program.matrix.T.tocsr()
        self._bounds = np.array([program.lower, program.upper])

    def bound(self, duals: Floats, lower: Floats, upper: Floats) -> tuple[float, Floats]:
        """And by integer, what a step from its lower bound adds to it; if negative, from its upper."""
        least, net_cost = self._least(self._program.cost, duals, lower, upper)
        return least + self._program.offset, net_cost[self._integers]

    def is_infeasible(self, ray: Floats, lower: Floats, upper: Floats) -> bool:
        no_cost, ray = np.zeros(self._program.columns), ray / np.abs(ray).max()
        return any(self._least(no_cost, sign * ray, lower, upper)[0] > 0 for sign in (1, -1))

    def _least(self, cost: Floats, duals: Floats, lower: Floats, upper: Floats) -> tuple[float, Floats]:
        self._bounds[:, self._integers] = lower, upper
        limits = np.where(duals > 0, self._program.row_lower, self._program.row_upper)
        duals, limits = np.where(np.isfinite(limits), [duals, limits], 0)
        net_cost = cost - self._transposed @ duals
        ends = np.where(net_cost > 0, *self._bounds)
        is_endless = np.isinf(ends)
        if (np.abs(net_cost[is_endless]) > _ROUNDING).any():
            return -math.inf, net_cost
        terms = np.append(duals * limits, net_cost * np.where(is_endless, 0, ends))
        return float(terms.sum() - _ROUNDING - _ROUNDING_OF_A_SUM * np.abs(terms).sum()), net_cost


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
