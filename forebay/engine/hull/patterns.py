"""A member's integer decisions with every dispatch that they allow, as columns of the master.

Whole schedules would need one for each period in which the member sets the price. A pattern has the
member's own rows, scaled by its weight, so the LP shapes the dispatch itself and stays inside the hull.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from forebay.arrays import Floats, Ints

from ..lagrangian.master import Columns, Master
from ..resources.thermal.rows import Decisions
from ..solvers.program import Program, reduce
from .members import Members
from .responses import Responder

_SAME_MW = 1e-7


@dataclass
class Pattern:
    """Arrays are by free column of the model. A thermal unit's output mixes points on its cost curve."""

    member: int
    columns: Ints
    low: Floats
    width: Floats
    period: Ints
    """Of a thermal output; −1 for any other column."""
    rows: Ints
    """In the LP: first one for each free column with a width, then the member's own."""
    entries: sparse.csc_array
    width_row: Ints
    points: list[Floats]


class Patterns:
    def __init__(
        self, thermal: Decisions, members: Members, responder: Responder, master: Master, known: Floats
    ) -> None:
        self._thermal, self._members, self._responder, self._master = thermal, members, responder, master
        self._known, self._known_cost = known, responder.costs(known)
        program = responder.program
        self._period = np.full(program.columns, -1)
        self._period[thermal.above_min.column] = thermal.above_min.cell % thermal.fleet.periods
        self._only_prices = (members.of_column >= 0) & (members.of_column < thermal.fleet.size)
        for variable in thermal.decided:
            self._only_prices[variable.column] = False

    def open(self, member: int, x: Floats) -> Pattern | None:
        """Add the pattern of a schedule, which is given over the member's own columns."""
        members, program, fleet = self._members, self._responder.program, self._thermal.fleet
        own = program.with_only_rows(members.rows[member]).with_only_columns(members.columns[member])
        is_kept = ~self._only_prices[members.columns[member]]
        own = own.with_only_rows(np.flatnonzero(abs(own.matrix) @ ~is_kept == 0)).with_only_columns(
            np.flatnonzero(is_kept)
        )
        own_columns, whole = members.columns[member][is_kept], np.round(x[is_kept][own.integer])
        reduction = reduce(own.fixed(own.integer, whole))
        if reduction is None or np.isinf(reduction.program.lower).any():
            return None
        free, columns = reduction.program, own_columns[reduction.columns]
        base, width = reduction.expand(free.lower), np.maximum(free.upper - free.lower, 0)
        entries, limits, lower, upper = _scaled_rows(free)
        has_width = np.isfinite(width)
        count = int(has_width.sum())
        rows = self._master.add_own_rows(
            np.append(np.full(count, -np.inf), lower), np.append(np.zeros(count), upper)
        )
        width_row = np.where(has_width, np.cumsum(has_width) - 1, -1)
        pattern = Pattern(
            member, columns, free.lower, width, self._period[columns], rows, entries, width_row, []
        )

        cost = self._cost_of(member, own_columns, base)
        change = sparse.csc_array(
            (base - self._known[own_columns], own_columns, [0, len(base)]), (program.columns, 1)
        )
        in_rows = np.concatenate([[1], -width[has_width], -limits])
        self._master.add(
            Columns(
                change, np.array([cost]), np.append(member, rows), np.zeros(len(in_rows), dtype=int), in_rows
            )
        )
        plain = np.flatnonzero(pattern.period < 0)
        self._add(pattern, plain, np.ones(len(plain)), program.cost[columns[plain]])
        if member < fleet.size:
            kinks = fleet.costs.kink_room[fleet.costs.kink_unit == member][:, pattern.period] - free.lower
            self._add_points(pattern, np.vstack([width, kinks, x[is_kept][reduction.columns] - free.lower]))
        return pattern

    def refine(self, pattern: Pattern, x: Floats) -> bool:
        """Add the outputs of another schedule, in the model's columns. Returns whether any was new."""
        return self._add_points(pattern, (x[pattern.columns] - pattern.low)[None])

    def _cost_of(self, member: int, columns: Ints, values: Floats) -> float:
        """What these values add to the known schedule's cost."""
        x = self._known.copy()
        x[columns] = values
        return float(self._responder.costs(x)[member] - self._known_cost[member])

    def _add_points(self, pattern: Pattern, points: Floats) -> bool:
        chosen, above_low = [], []
        for row in points:
            is_new = (pattern.period >= 0) & (row > _SAME_MW) & (row < pattern.width + _SAME_MW)
            for earlier in pattern.points:
                is_new &= np.abs(row - earlier) > _SAME_MW
            pattern.points.append(row)
            chosen.append(np.flatnonzero(is_new))
            above_low.append(np.minimum(row, pattern.width)[is_new])
        place, size = np.concatenate(chosen), np.concatenate(above_low)
        if not len(place):
            return False
        curve, low = (
            self._thermal.fleet.costs.of_cells(pattern.member, pattern.period[place]),
            pattern.low[place],
        )
        on = np.ones((1, len(place)), dtype=bool)
        self._add(pattern, place, size, (curve.at(on, (low + size)[None]) - curve.at(on, low[None]))[0])
        return True

    def _add(self, pattern: Pattern, place: Ints, size: Floats, cost: Floats) -> None:
        """A column for each of these free columns, which moves it by its size."""
        if not len(place):
            return
        numbers, first_own = np.arange(len(place)), len(pattern.rows) - pattern.entries.shape[0]
        own, limited = (pattern.entries[:, place] * size).tocoo(), pattern.width_row[place] >= 0
        # A point takes up all of the weight, however far along the curve it is.
        takes = np.where(pattern.period[place] >= 0, pattern.width[place], size)
        self._master.add(
            Columns(
                sparse.csc_array((size, (pattern.columns[place], numbers)), (len(self._known), len(place))),
                cost,
                pattern.rows[np.append(pattern.width_row[place][limited], first_own + own.row)],
                np.append(numbers[limited], own.col),
                np.append(takes[limited], own.data),
            )
        )


def _scaled_rows(free: Program) -> tuple[sparse.csc_array, Floats, Floats, Floats]:
    """From the columns' lower bounds, a row for each side: its entries, its limit, and bounds of zero."""
    at_low = free.matrix @ free.lower
    free = replace(free, row_lower=free.row_lower - at_low, row_upper=free.row_upper - at_low)
    is_equality = free.row_lower == free.row_upper
    above, below = (
        np.flatnonzero(np.isfinite(free.row_upper)),
        np.flatnonzero(np.isfinite(free.row_lower) & ~is_equality),
    )
    return (
        free.matrix[np.append(above, below)].tocsc(),
        np.append(free.row_upper[above], free.row_lower[below]),
        np.append(np.where(is_equality[above], 0, -np.inf), np.zeros(len(below))),
        np.append(np.zeros(len(above)), np.full(len(below), np.inf)),
    )
