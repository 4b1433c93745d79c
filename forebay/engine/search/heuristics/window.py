"""One window of time as a small MIP, to which the rest is only the restricted LP's values and prices."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from forebay.arrays import Flags, Floats

from ...solvers.native.standard_form import Optimum
from ...solvers.native.tree import Tree
from ...solvers.program import Program, Reduction, reduce
from ..restricted_lp import RestrictedLp

DIVE_PIVOTS = 2000
"""For stepping back from dead ends on the way to a first solution."""
_MORE_FOR_A_DEAR_WINDOW = 3
# In periods: how far a window may trade water.
_REACH_OF_STORES = 100
# What a window pays for leaving the rest more or less than the LP does: steps, in what a period can move,
# and their surcharge on the LP's price.
_STEP_WIDTHS, _SURCHARGES = np.array([0.25, 0.5, 1, 100]), np.array([0.004, 0.016, 0.05, 0.2])


@dataclass(frozen=True)
class State:
    """The bounds that decisions have left in the restricted LP, and its solution within them."""

    lower: Floats
    upper: Floats
    x: Floats
    row_duals: Floats
    cost: float
    basis: Flags


@dataclass(frozen=True)
class Effort:
    tolerance: float
    """What a window may leave on the table."""
    dear: float
    """One that is still so far above its LP gets more pivots."""
    pivots: int
    should_stop: Callable[[], bool]


@dataclass(frozen=True)
class Window:
    """The first two fields are by the restricted LP's column, and the others by its row."""

    inside: Flags
    is_open: Flags
    """The integers to decide. Any others inside are relaxed."""
    soft: Flags
    """They may be missed, at a surcharge."""
    priced: Flags
    """They are left out, and their prices go into the costs."""

    def solve(
        self, lp: RestrictedLp, state: State, stiffness: float, effort: Effort, *, has_start: bool = False
    ) -> tuple[Floats, float] | None:
        """Returns a point in the LP's columns, and the cost that the window expects of it."""
        columns, kept = np.flatnonzero(self.inside), lp.touching(self.inside)
        part = self._program(lp, state, kept, stiffness)
        # What stays outside keeps its rows only within the LP's tolerance, which the tree may forgive.
        whole = Reduction(part, np.arange(part.columns), np.arange(part.rows), np.zeros(part.columns))
        reduction = reduce(part) or whole
        small = reduction.program

        def of_small(values: NDArray[Any]) -> NDArray[Any]:
            return np.pad(values[columns], (0, part.columns - len(columns)))[reduction.columns]

        # Rows have become bounds, and a column that is on one of those is no longer basic.
        x, (basic_columns, basic_rows) = of_small(state.x), np.split(state.basis, [len(state.x)])
        is_held = (x < small.lower + 1e-7) & (small.lower > part.lower[reduction.columns])
        is_held |= (x > small.upper - 1e-7) & (small.upper < part.upper[reduction.columns])
        basis = np.append(of_small(basic_columns) & ~is_held, basic_rows[kept & ~self.priced][reduction.rows])
        tree = Tree(small, effort.should_stop, Optimum(basis, x), x if has_start else None)
        # Thermal units can make up for a plant's whole units, but seldom the other way round.
        period, kind = of_small(lp.period), of_small(2 * lp.is_thermal - lp.is_commitment)
        tree.dive(3 * period + kind, np.zeros(small.columns, dtype=bool), DIVE_PIVOTS)
        tree.dive(period + (period.max(initial=0) + 1) * kind, of_small(lp.is_commitment), DIVE_PIVOTS)
        tree.improve(effort.tolerance, effort.pivots)
        if tree.best is not None and tree.excess > effort.dear:
            tree.improve(effort.tolerance, _MORE_FOR_A_DEAR_WINDOW * effort.pivots)
        if tree.best is None:
            return None
        x = state.x.copy()
        x[columns] = reduction.expand(tree.best)[: len(columns)]
        return x, small.objective(tree.best)

    def _program(self, lp: RestrictedLp, state: State, kept: Flags, stiffness: float) -> Program:
        """The window's MIP, over the columns inside and then the steps of the soft rows."""
        program, priced, kept = lp.program, kept & self.priced, kept & ~self.priced
        cost = program.cost - (state.row_duals * priced) @ program.matrix
        offset = state.cost - float(cost @ state.x)
        part = replace(
            program, cost=cost, offset=offset, lower=state.lower, upper=state.upper, integer=self.is_open
        )
        part = part.with_only_rows(np.flatnonzero(kept)).without(~self.inside, state.x)

        if stiffness == math.inf:
            return part
        rows = np.flatnonzero(self.soft)
        span = np.where(np.isfinite(program.upper - program.lower), program.upper - program.lower, 0)
        moved = (abs(program.matrix[rows]) * span).tocsr()
        # The largest entry is a store's level, or anyway no guide to one period.
        steps = [np.unique(own)[-2:].min() for own in np.split(moved.data, moved.indptr[1:-1]) if len(own)]
        duals, worth = state.row_duals[rows], np.abs(state.row_duals[rows] + lp.start_duals[rows])
        if not (self.inside & lp.is_thermal).any():
            # A plant by itself must not take a row for endless where its price is zero.
            is_balance = program.row_lower[rows] == program.row_upper[rows]
            worth = np.maximum(worth, worth @ is_balance / max(is_balance.sum(), 1))
        surcharge = np.outer(_SURCHARGES * stiffness, worth)
        each = sparse.eye_array(part.rows, format="csc")[:, np.flatnonzero(self.soft[kept])]
        return part.with_columns(
            np.concatenate([surcharge + duals, surcharge - duals]).ravel(),
            np.zeros(2 * surcharge.size),
            np.tile(np.outer(_STEP_WIDTHS, steps).ravel(), 2),
            sparse.hstack([each] * len(_SURCHARGES) + [-each] * len(_SURCHARGES)),
        )


def ahead(lp: RestrictedLp, first: int, end: int, margin: int) -> Window:
    """A window with all before it decided, and all after it still relaxed."""
    inside, later = lp.between(first - 2 * margin // 3, end + margin), lp.period >= end + margin
    is_open = lp.between(first, end) & lp.program.integer
    if not later.any():
        return _with_stores(lp, inside, is_open)
    soft = _equalities_between(lp, inside, later) & ~lp.touching(lp.program.integer)
    return Window(inside, is_open, soft, lp.touching(later) & ~soft)


def amid(lp: RestrictedLp, first: int, end: int) -> Window:
    """A window with all else decided."""
    margin = (end - first) // 2
    return _with_stores(
        lp, lp.between(first - margin, end + margin), lp.between(first, end) & lp.program.integer
    )


def _with_stores(lp: RestrictedLp, near: Flags, is_open: Flags) -> Window:
    """Whole pumps seldom use just the water that is left, so the stores may trade with other hours."""
    periods = lp.period[near] if near.any() else np.zeros(1, dtype=int)
    reach = lp.between(periods.min() - _REACH_OF_STORES, periods.max() + _REACH_OF_STORES)
    inside = near | (reach & ~lp.is_thermal)
    soft = _equalities_between(lp, inside, ~inside & lp.is_thermal & reach)
    return Window(inside, is_open, soft, np.zeros_like(soft))


def _equalities_between(lp: RestrictedLp, some: Flags, others: Flags) -> Flags:
    program = lp.program
    is_equality = program.row_lower == program.row_upper
    return np.asarray(
        is_equality & lp.touching(some & ~program.integer) & lp.touching(others & ~program.integer)
    )
