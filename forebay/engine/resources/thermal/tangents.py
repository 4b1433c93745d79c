"""Quadratic costs for a solver without MIQP: perspective tangents (Frangioni and Gentile).

Tangents lie under the curve, so every bound of the linear program holds for the true one.
"""

import threading
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints
from forebay.engine.model.linear import Variable
from forebay.engine.solvers.program import Program, Reduction, Rows, reduce

from .costs import start_and_stop_lift
from .rows import Decisions

_FIRST_SPREAD = 4
_AROUND = 0.1


@dataclass(frozen=True)
class Linearised:
    reduction: Reduction
    """Of the true program with some more columns at its end."""
    restrict: Callable[[Floats], Floats]
    """From a solution of the true program to one of the reduced."""
    stands_for: Ints
    """For each reduced column, the true one that it is part of, or whose cost it is."""
    true_columns: int


class Tangents:
    """A growing set of tangents to each unit's curve in each period."""

    def __init__(self, thermal: Decisions) -> None:
        self._thermal = thermal
        fleet = thermal.fleet
        curved = (fleet.costs.quadratic > 0) & (fleet.room > 0)
        self._unit, self._period = np.nonzero(curved & ~fleet.forced_off)
        self._factor = fleet.costs.quadratic[self._unit, self._period]
        self._room = fleet.room[self._unit, self._period]
        self._on = thermal.on[self._unit, self._period]
        self._above_min = thermal.above_min[self._unit, self._period]
        self._curve = np.zeros(0, dtype=int)
        self._touch = np.zeros(0)
        self._lock = threading.Lock()

    def __len__(self) -> int:
        """The number of curves."""
        return len(self._unit)

    def spread(self, count: int) -> None:
        """Tangents evenly over each range. The one at the minimum is the cost column's lower bound."""
        curves = np.arange(len(self))
        for step in range(1, count):
            self._add(curves, self._room * step / (count - 1))

    def lay_around(self, x: Floats, allowed_error: float) -> None:
        """Add tangents at a relaxation's outputs, and on both sides where that costs a segment, not a row."""
        if not len(self._curve):
            self.spread(_FIRST_SPREAD)
        on, room = self._at(x)
        self._refine(room, on, allowed_error)
        for side in (-_AROUND, _AROUND):
            self._refine(np.clip(room + side * self._room, 0, self._room), np.floor(on + 1e-6), allowed_error)

    def refine_at(self, x: Floats, allowed_error: float) -> int:
        """Add tangents until they miss the cost at `x` by no more than about this; returns how many."""
        on, room = self._at(x)
        return self._refine(room, on, allowed_error)

    def _at(self, x: Floats) -> tuple[Floats, Floats]:
        """By curve: how far its unit is on, and the output above minimum of a whole unit at that load."""
        on = self._on.value(x)
        return on, np.minimum(self._above_min.value(x) / np.maximum(on, 1e-6), self._room)

    def _refine(self, room: Floats, weight: Floats, allowed_error: float) -> int:
        distance = np.abs(room)
        np.minimum.at(distance, self._curve, np.abs(room[self._curve] - self._touch))
        error = self._factor * distance**2 * weight * (distance > 1e-7)
        order = np.argsort(error, kind="stable")
        worst = order[np.cumsum(error[order]) > allowed_error]
        self._add(worst, room[worst])
        return len(worst)

    def _add(self, curves: Ints, touch: Floats) -> None:
        with self._lock:
            self._curve = np.concatenate([self._curve, curves])
            self._touch = np.concatenate([self._touch, touch])

    def frozen(self) -> "Tangents":
        """A copy, for a thread other than the one that adds tangents."""
        with self._lock:
            return copy(self)

    def linearised(self, program: Program, keep_rows: Ints | None = None) -> Linearised | None:
        """The program reduced, and without its squares. None if its bounds contradict it.

        Where a unit has to be on, its output is split into a segment for each tangent. Elsewhere each
        tangent is a row, under a column for the curve's height.
        """
        least, most = self._on.value(program.lower), self._on.value(program.upper)
        is_open = (most > 0) & ((least < 1) | (most > 1))
        heights, count, quadratic = (
            self._heights(is_open, program.columns),
            int(is_open.sum()),
            program.quadratic.copy(),
        )
        quadratic[self._above_min.column[is_open]] = 0
        linear = replace(program, quadratic=quadratic)
        linear = linear.with_columns(np.ones(count), np.zeros(count), np.full(count, np.inf))
        linear = linear.with_rows(
            Rows(heights, np.zeros(heights.shape[0]), np.full(heights.shape[0], np.inf))
        )
        if (reduction := reduce(linear, keep_rows)) is None:
            return None
        reduction, begins = self._in_segments(reduction)
        curve_of_row = (np.cumsum(is_open) - 1)[self._curve[is_open[self._curve]]]

        def restrict(x: Floats) -> Floats:
            height = np.zeros(count)
            np.maximum.at(height, curve_of_row, -(heights @ np.concatenate([x, height])))
            values = np.concatenate([x, height])[reduction.columns] - begins
            return np.asarray(np.clip(values, reduction.program.lower, reduction.program.upper))

        stands_for = np.append(np.arange(program.columns), self._above_min.column[is_open])
        return Linearised(reduction, restrict, stands_for[reduction.columns], program.columns)

    def _heights(self, is_open: Flags, first_column: int) -> sparse.csr_array:
        fleet, wanted = self._thermal.fleet, is_open[self._curve]
        curve, touch = self._curve[wanted], self._touch[wanted]
        unit, period, factor = self._unit[curve], self._period[curve], self._factor[curve]
        line = 2 * factor * touch * self._above_min[curve] - factor * touch**2 * self._on[curve]
        at_start, at_stop = (
            factor * np.maximum(touch - limit[unit, period], 0) ** 2
            for limit in (fleet.start_room, fleet.stop_room)
        )
        lift = start_and_stop_lift(self._thermal, unit, period, at_start, at_stop)
        height = Variable(first_column + (np.cumsum(is_open) - 1)[curve])
        return (height - line - lift).matrix(first_column + int(is_open.sum()))

    def _in_segments(self, reduction: Reduction) -> tuple[Reduction, Floats]:
        """Also returns where each column begins within the one that it is part of."""
        program, whole = reduction.program, reduction.fixed_values.copy()
        is_squared = program.quadratic > 0
        place = np.full(len(whole), -1)
        place[reduction.columns[is_squared]] = np.flatnonzero(is_squared)
        column = np.append(place[self._above_min.column[self._curve]], np.flatnonzero(is_squared))
        touch = np.append(self._touch, np.zeros(is_squared.sum()))
        order = np.lexsort((touch, column))[(column < 0).sum() :]
        column, touch = column[order], touch[order]
        # Two tangents to a parabola cross halfway between their points.
        begin = np.where(np.diff(column, prepend=-1) == 0, (touch + np.roll(touch, 1)) / 2, 0)
        end = np.where(np.diff(column, append=-1) == 0, np.roll(begin, -1), np.inf)
        slope, low = 2 * program.quadratic[column] * touch, program.lower[column]
        at_low = float(slope @ np.clip(low - begin, 0, end - begin))
        begin, end = np.maximum(begin, low), np.minimum(end, program.upper[column])
        used = end > begin
        column, begin, width, slope = column[used], begin[used], (end - begin)[used], slope[used]

        linear = replace(program, quadratic=np.zeros(program.columns), offset=program.offset + at_low)
        linear = linear.without(is_squared, program.lower)
        linear = linear.with_columns(
            program.cost[column] + slope, 0 * width, width, program.matrix[:, column]
        )
        whole[reduction.columns[is_squared]] = program.lower[is_squared]
        columns = np.append(reduction.columns[~is_squared], reduction.columns[column])
        return Reduction(linear, columns, reduction.rows, whole), np.pad(
            begin, (len(columns) - len(begin), 0)
        )
