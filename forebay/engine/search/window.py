"""One window of a core as a small MIP, to which the rest of the horizon is only the LP's values and prices."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats

from ..solvers.program import Program, Reduction, reduce
from . import thresholds
from .core_lp import CoreLp
from .tree import Tree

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


@dataclass(frozen=True)
class Window:
    """By the core's column, and then by its row."""

    inside: Flags
    is_open: Flags
    """The integers to decide. Any others inside are relaxed."""
    soft: Flags
    """They may be missed, at a surcharge."""
    priced: Flags | None = None
    """They are left out, and their prices go into the costs."""

    def solve(
        self,
        core: CoreLp,
        state: State,
        should_stop: Callable[[], bool],
        *,
        stiffness: float,
        tolerance: float,
        pivots: int,
        has_start: bool = False,
    ) -> tuple[Floats, float] | None:
        """The core's columns, and the cost that the window expects of them. Without pivots, the first found."""
        part, columns = self._program(core, state, stiffness), np.flatnonzero(self.inside)
        # What stays outside keeps its rows only within the LP's tolerance, which the tree may forgive.
        whole = Reduction(part, np.arange(part.columns), np.arange(part.rows), np.zeros(part.columns))
        reduction = reduce(part) or whole
        # Thermal units can make up for a plant's whole units, but seldom the other way round.
        start, rank = (
            np.pad(values[columns], (0, part.columns - len(columns)))[reduction.columns]
            for values in (state.x, 2 * core.period + core.is_thermal)
        )
        tree = Tree(reduction.program, should_stop, start if has_start else None)
        tree.dive(rank, thresholds.DIVE_PIVOTS)
        tree.improve(tolerance, pivots if tree.best is not None else max(pivots, thresholds.DIVE_PIVOTS))
        if tree.best is None:
            return None
        x = state.x.copy()
        x[columns] = reduction.expand(tree.best)[: len(columns)]
        return x, reduction.program.objective(tree.best)

    def _program(self, core: CoreLp, state: State, stiffness: float) -> Program:
        """Over the columns inside, and then the steps of the soft rows."""
        program, kept = core.program, core.touching(self.inside)
        cost = program.cost
        if self.priced is not None:
            cost, kept = cost - (state.row_duals * (kept & self.priced)) @ program.matrix, kept & ~self.priced
        offset = state.cost - float(cost @ state.x)
        part = replace(
            program, cost=cost, offset=offset, lower=state.lower, upper=state.upper, integer=self.is_open
        )
        part = part.with_only_rows(np.flatnonzero(kept)).without(~self.inside, state.x)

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
    reach = core.between(periods.min() - thresholds.REACH_OF_STORES, periods.max() + thresholds.REACH_OF_STORES)
    inside = near | (reach & ~core.is_thermal)
    return Window(inside, is_open, _equalities_between(core, inside, ~inside & core.is_thermal & reach))


def _equalities_between(core: CoreLp, some: Flags, others: Flags) -> Flags:
    program = core.program
    is_equality = program.row_lower == program.row_upper
    return np.asarray(
        is_equality & core.touching(some & ~program.integer) & core.touching(others & ~program.integer)
    )
