"""One window of a core as a small MIP, to which the rest is only the LP's values and prices."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from forebay.arrays import Flags, Floats

from ..solvers.native.standard_form import Optimum
from ..solvers.native.tree import Tree
from ..solvers.program import Program, Reduction, reduce
from . import thresholds
from .core_lp import CoreLp

# What a window pays for leaving the rest more or less than the LP does: steps, in what a period can move,
# and their surcharge on the LP's price.
_STEP_WIDTHS, _SURCHARGES = np.array([0.25, 0.5, 1, 100]), np.array([0.004, 0.016, 0.05, 0.2])


@dataclass(frozen=True)
class State:
    """The bounds that decisions have left in a core, and its LP's solution within them."""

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
    """By the core's column, and then by its row."""

    inside: Flags
    is_open: Flags
    """The integers to decide. Any others inside are relaxed."""
    soft: Flags
    """They may be missed, at a surcharge."""
    priced: Flags
    """They are left out, and their prices go into the costs."""

    def solve(
        self, core: CoreLp, state: State, stiffness: float, effort: Effort, *, has_start: bool = False
    ) -> tuple[Floats, float] | None:
        """The core's columns, and the cost that the window expects of them."""
        columns, kept = np.flatnonzero(self.inside), core.touching(self.inside)
        part = self._program(core, state, kept, stiffness)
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
        period, kind = of_small(core.period), of_small(2 * core.is_thermal - core.is_commitment)
        tree.dive(3 * period + kind, np.zeros(small.columns, dtype=bool), thresholds.DIVE_PIVOTS)
        tree.dive(
            period + (period.max(initial=0) + 1) * kind, of_small(core.is_commitment), thresholds.DIVE_PIVOTS
        )
        tree.improve(effort.tolerance, effort.pivots)
        if tree.best is not None and tree.excess > effort.dear:
            tree.improve(effort.tolerance, thresholds.MORE_FOR_A_DEAR_WINDOW * effort.pivots)
        if tree.best is None:
            return None
        x = state.x.copy()
        x[columns] = reduction.expand(tree.best)[: len(columns)]
        return x, small.objective(tree.best)

    def _program(self, core: CoreLp, state: State, kept: Flags, stiffness: float) -> Program:
        """Over the columns inside, and then the steps of the soft rows."""
        program, priced, kept = core.program, kept & self.priced, kept & ~self.priced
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
        duals, worth = state.row_duals[rows], np.abs(state.row_duals[rows] + core.start_duals[rows])
        if not (self.inside & core.is_thermal).any():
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


def ahead(core: CoreLp, first: int, end: int, margin: int) -> Window:
    """With all before it decided, and all after it still relaxed."""
    inside, later = core.between(first - 2 * margin // 3, end + margin), core.period >= end + margin
    is_open = core.between(first, end) & core.program.integer
    if not later.any():
        return _with_stores(core, inside, is_open)
    soft = _equalities_between(core, inside, later) & ~core.touching(core.program.integer)
    return Window(inside, is_open, soft, core.touching(later) & ~soft)


def amid(core: CoreLp, first: int, end: int) -> Window:
    """With all else decided."""
    margin = (end - first) // 2
    return _with_stores(
        core, core.between(first - margin, end + margin), core.between(first, end) & core.program.integer
    )


def _with_stores(core: CoreLp, near: Flags, is_open: Flags) -> Window:
    """Whole pumps seldom use just the water that is left, so the stores may trade with other hours."""
    periods = core.period[near] if near.any() else np.zeros(1, dtype=int)
    reach = core.between(
        periods.min() - thresholds.REACH_OF_STORES, periods.max() + thresholds.REACH_OF_STORES
    )
    inside = near | (reach & ~core.is_thermal)
    soft = _equalities_between(core, inside, ~inside & core.is_thermal & reach)
    return Window(inside, is_open, soft, np.zeros_like(soft))


def _equalities_between(core: CoreLp, some: Flags, others: Flags) -> Flags:
    program = core.program
    is_equality = program.row_lower == program.row_upper
    return np.asarray(
        is_equality & core.touching(some & ~program.integer) & core.touching(others & ~program.integer)
    )
