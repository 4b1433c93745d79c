"""The box around the prices, for a master that has to end on a mix which keeps every rule."""

import numpy as np

from ..lagrangian.box_step import BoxStep
from ..solvers.highs import LpSolution

# In a narrower box the responses are so alike that no mix of them meets the demand.
_LEAST_WIDTH = 0.012
_LIFTED_WIDTH = 100.0


class HullBox(BoxStep):
    def move(self, solution: LpSolution, improved: bool, settled: bool) -> bool:
        is_held = super().move(solution, improved, settled)
        self._width = np.maximum(self._width, _LEAST_WIDTH)
        return is_held

    def lift(self) -> None:
        self._width = np.maximum(self._width, _LIFTED_WIDTH)

    def holds(self, solution: LpSolution) -> bool:
        """Whether the solution trades at the box's edges, and so breaks a rule."""
        return bool((solution.x[self._columns] > 1e-6).any())
