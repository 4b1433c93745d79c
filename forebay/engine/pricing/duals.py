"""Which of a dispatch's duals to publish, and the check that they support it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints

from ..solvers.highs import Basis, Lp
from ..solvers.program import Program

# A column or row this close to a limit is at it.
_AT_LIMIT = 1e-6
# Steps from the dispatch have no natural length; these are against one MW of demand.
_LONGEST_STEP = 1e5
_MORE_ROOM = 1e-3
# Choosing among the duals may pass a marginal cost's error on, multiplied by ramps and efficiencies.
_ERROR_GROWTH = 50


@dataclass(frozen=True)
class Change:
    """The small change whose cost the prices should show."""

    demand: sparse.csr_array
    """What one MW more adds to each row's limits, in a column for each island and period."""
    unserved_cost: float | None
    """Of leaving that MW unserved, where no column stands for it."""
    roomy_rows: Flags


class Margin:
    """A dispatch as its participants see it: their true marginal costs, and how each can move."""

    def __init__(self, program: Program, x: Floats, row_duals: Floats, price_error: float) -> None:
        activity = program.matrix @ x
        self._program, self._row_duals, self._price_error = program, row_duals, price_error
        self._marginal_cost = program.cost + 2 * program.quadratic * x
        self._can_fall, self._can_rise = x > program.lower + _AT_LIMIT, x < program.upper - _AT_LIMIT
        self._row_can_fall = activity > program.row_lower + _AT_LIMIT
        self._row_can_rise = activity < program.row_upper - _AT_LIMIT

    def nobody_would_move(self, row_duals: Floats) -> bool:
        """At these prices no column gains by a move that is open to it, and no idle limit has a price.

        Costs are convex, so that makes everyone's schedule their best one, given the commitments.
        """
        matrix = self._program.matrix
        loss = self._marginal_cost - row_duals @ matrix
        allowed = _ERROR_GROWTH * self._price_error + 1e-9 * (np.abs(row_duals) @ abs(matrix))
        return (
            not (_gains(loss, self._can_fall, self._can_rise) > allowed).any()
            and not (_gains(row_duals, self._row_can_fall, self._row_can_rise) > self._price_error).any()
        )

    def duals_for_more(
        self,
        more: Change,
        columns: Ints,
        basis: Basis,
        load: Callable[[Program], Lp],
        seconds_left: Callable[[], float],
    ) -> Floats | None:
        """Where duals are not unique, those of more demand, or failing that, of less.

        They are the duals of the cheapest step from the dispatch that meets such a change with these columns.
        """
        steps, count = self._steps(more.roomy_rows), more.demand.shape[1]
        rows = np.flatnonzero(~(self._row_can_fall & self._row_can_rise))
        cost, least = (
            np.full(count, -(more.unserved_cost or 0.0)),
            np.full(count, float(more.unserved_cost is None)),
        )
        steps = steps.with_only_columns(columns).with_columns(cost, least, np.ones(count), -more.demand)
        lp, extra_demand = load(steps.with_only_rows(rows)), len(columns) + np.arange(count)
        lp.start_from(basis.part(rows, columns))

        def duals() -> Floats | None:
            solution = lp.solve(seconds_left())
            return (
                None if solution is None else np.bincount(rows, solution.row_duals, steps.rows).astype(float)
            )

        if (for_more := duals()) is not None:
            return for_more

        reward = 100 * max(np.abs(steps.cost).max(initial=0), np.abs(self._row_duals).max(), 1)
        change = np.zeros(count)
        for way in (1, -1):
            trying = change == 0
            lp.set_bounds(extra_demand, change + min(way, 0) * trying, change + max(way, 0) * trying)
            lp.set_costs(extra_demand, -way * reward * trying)
            if (trial := lp.solve(seconds_left())) is None:
                return None
            # A half step leaves room, so the limit that stopped a whole one sets no dual.
            reached = trial.x[extra_demand]
            change = np.where(trying, reached / 2 * (np.abs(reached) > 0.1), change)
        lp.set_bounds(extra_demand, change, change)
        lp.set_costs(extra_demand, np.zeros(count))
        return duals()

    def _steps(self, roomy_rows: Flags) -> Program:
        """Marginal costs lose their last error here, so that no step gains by itself."""
        program = self._program
        duals = self._row_duals * (_gains(self._row_duals, self._row_can_fall, self._row_can_rise) <= 0)
        worth = duals @ program.matrix
        is_error = _gains(self._marginal_cost - worth, self._can_fall, self._can_rise) > 0
        room = np.zeros(program.rows)
        room[roomy_rows] = _MORE_ROOM
        return replace(
            program,
            cost=np.where(is_error, worth, self._marginal_cost),
            quadratic=np.zeros(program.columns),
            lower=np.where(self._can_fall, -_LONGEST_STEP, 0.0),
            upper=np.where(self._can_rise, _LONGEST_STEP, 0.0),
            row_lower=np.where(self._row_can_fall, -np.inf, -room),
            row_upper=np.where(self._row_can_rise, np.inf, room),
            offset=0.0,
        )


def _gains(loss_per_rise: Floats, can_fall: Flags, can_rise: Flags) -> Floats:
    return np.maximum(loss_per_rise * can_fall, -loss_per_rise * can_rise)
