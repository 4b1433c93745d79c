"""Which integer a tree branches on: by pseudocosts, and the first time by strong branching."""

import math
from dataclasses import dataclass

import numpy as np

from forebay.arrays import Floats, Ints

from .simplex import Simplex

WHOLE = 1e-6
DOWN, UP = 0, 1
_SIDES = np.array([[DOWN], [UP]])
_TRIAL_PIVOTS = 15
_LEAST_RISE = 1e-3
# Counted as so many usual rises, so that the integers in a conflict are soon decided first.
_DEAD_END = 10


@dataclass(frozen=True)
class Branch:
    integer: int
    side: int
    bound: float
    distance: float
    parent_objective: float
    estimate: float
    """Of the best solution on this side. Infinite if it has none under the cutoff."""

    def within(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The integers' bounds on this side."""
        lower, upper = lower.copy(), upper.copy()
        (lower if self.side == UP else upper)[self.integer] = self.bound
        return lower, upper


def fractional(values: Floats) -> Ints:
    return np.flatnonzero(np.abs(values - np.rint(values)) > WHOLE)


class Branching:
    def __init__(self, lp: Simplex, integers: Ints) -> None:
        self._lp, self._integers = lp, integers
        self._pseudocosts, self._counts = np.zeros((2, 2, len(integers) + 1))
        """By side and integer: the objective's rises per unit, and their number. Last come the totals."""
        self._is_tried = np.zeros(len(integers), dtype=bool)

    def choose(self, candidates: Ints, cutoff: float, *, at_low_effort: bool) -> tuple[Branch, Branch]:
        """The two branches of the integer that raises both sides most, the cheaper first."""
        x, objective = self._lp.values(self._integers[candidates]), self._lp.objective
        distances = np.array([x % 1, 1 - x % 1])
        known = np.where(self._counts[:, candidates] > 0, candidates, -1)
        guesses = distances * self._pseudocosts[_SIDES, known] / np.maximum(self._counts[_SIDES, known], 1)
        best, best_score, best_rises = 0, -1.0, [0.0, 0.0]
        for k in np.argsort(-(guesses + _LEAST_RISE).prod(axis=0), kind="stable").tolist():
            integer, rises = candidates[k], guesses[:, k].tolist()
            if not self._is_tried[integer]:
                self._is_tried[integer] = True
                rises = self._lp.strong_branch(self._integers[integer], cutoff, _TRIAL_PIVOTS)
                for side, rise in enumerate(rises):
                    self._note(integer, side, min(rise, cutoff - objective) / distances[side, k])
            if (score := (rises[DOWN] + _LEAST_RISE) * (rises[UP] + _LEAST_RISE)) <= best_score:
                break
            best, best_score, best_rises = k, score, rises
            if at_low_effort or score == math.inf:
                break
        least = guesses.min(axis=0)
        others, floor = objective + least.sum() - least[best], math.floor(x[best])
        down, up = (
            Branch(candidates[best], side, floor + side, distances[side, best], objective, others + rise)
            for side, rise in enumerate(best_rises)
        )
        return (up, down) if up.estimate <= down.estimate else (down, up)

    def learn(self, branch: Branch, objective: float) -> None:
        self._note(branch.integer, branch.side, (objective - branch.parent_objective) / branch.distance)

    def _note(self, integer: int, side: int, rise_per_unit: float) -> None:
        if is_dead_end := rise_per_unit == math.inf:
            rise_per_unit = _DEAD_END * max(self._pseudocosts[side, -1] / max(self._counts[side, -1], 1), 1)
        for column in (integer,) if is_dead_end else (integer, -1):
            self._pseudocosts[side, column] += max(rise_per_unit, 0)
            self._counts[side, column] += 1
