"""Weak duality, on which every bound rests that does not come from a MIP solver.

Any prices on the rows give a bound. Poor ones give a poor bound, never a false one.
"""

import numpy as np

from forebay.arrays import Floats

from .program import Program

_ROUNDING, _ROUNDING_OF_A_SUM = 1e-9, 1e-12
# With prices on fewer of the rows than this, it is quicker to pick those rows out first.
_FEW_ROWS = 0.05


class Lagrangian:
    """A program's linear cost with its rows priced out. At any solution it is no more than the cost."""

    def __init__(self, program: Program, row_duals: Floats) -> None:
        limits = np.where(row_duals > 0, program.row_lower, program.row_upper)
        self.row_duals, limits = np.where(np.isfinite(limits), [row_duals, limits], 0)
        """A price on a side that a row does not have is dropped."""
        rows = np.flatnonzero(self.row_duals)
        is_sparse = len(rows) < _FEW_ROWS * program.rows
        self.paid: Floats = (
            self.row_duals[rows] @ program.matrix[rows] if is_sparse else self.row_duals @ program.matrix
        )
        """By column: what the rows pay for one unit of it."""
        self.net_cost = program.cost - self.paid
        self._constants = np.append(self.row_duals[rows] * limits[rows], program.offset)

    def value(self, x: Floats) -> float:
        """Its value at a point, rounded down. Where the point minimises it, that is a lower bound."""
        terms = np.append(self._constants, self.net_cost * x)
        return float(terms.sum() - _ROUNDING - _ROUNDING_OF_A_SUM * np.abs(terms).sum())
