"""Quadratic costs for a solver without MIQP: perspective tangents (Frangioni and Gentile).

Tangents lie under the curve, so every bound of the linear program holds for the true one.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from forebay.arrays import Floats, Ints
from forebay.engine.model.linear import Variable
from forebay.engine.solvers.program import Program, Rows

from .costs import start_and_stop_lift
from .rows import Decisions


class Tangents:
    """A growing set of tangents to each unit's curve in each period."""

    def __init__(self, program: Program, thermal: Decisions) -> None:
        self._thermal = thermal
        self._true_columns = program.columns
        fleet = thermal.fleet
        curved = (fleet.costs.quadratic > 0) & (fleet.room > 0)
        self._unit, self._period = np.nonzero(curved & ~fleet.forced_off)
        self._factor = fleet.costs.quadratic[self._unit, self._period]
        self._room = fleet.room[self._unit, self._period]
        self._on = thermal.on[self._unit, self._period]
        self._above_min = thermal.above_min[self._unit, self._period]
        self._curve = np.zeros(0, dtype=int)
        self._touch = np.zeros(0)

    def __len__(self) -> int:
        """The number of curves."""
        return len(self._unit)

    def spread(self, count: int) -> None:
        """Tangents evenly over each range. The one at the minimum is the cost column's lower bound."""
        curves = np.arange(len(self))
        for step in range(1, count):
            self._add(curves, self._room * step / (count - 1))

    def refine_at(self, x: Floats, allowed_error: float) -> int:
        """Add tangents until they miss the cost at `x` by no more than about this; returns how many."""
        on = self._on.value(x)
        room = np.minimum(self._above_min.value(x) / np.maximum(on, 1e-6), self._room)
        return self._refine(room, on, allowed_error)

    def refine_towards(self, room: Floats, weight: Floats, allowed_error: float) -> int:
        """Likewise for outputs above minimum, given by unit and period with their likelihood."""
        cells = self._unit, self._period
        return self._refine(room[cells], weight[cells], allowed_error)

    def _refine(self, room: Floats, weight: Floats, allowed_error: float) -> int:
        distance = np.abs(room)
        np.minimum.at(distance, self._curve, np.abs(room[self._curve] - self._touch))
        error = self._factor * distance**2 * weight * (distance > 1e-7)
        order = np.argsort(error, kind="stable")
        worst = order[np.cumsum(error[order]) > allowed_error]
        self._add(worst, room[worst])
        return len(worst)

    def _add(self, curves: Ints, touch: Floats) -> None:
        self._curve = np.concatenate([self._curve, curves])
        self._touch = np.concatenate([self._touch, touch])

    def linearise(self, program: Program) -> Program:
        """The program with a column for each curve, after its own, in place of the squares."""
        if not len(self):
            return replace(program, quadratic=np.zeros(program.columns))
        linear = replace(program, quadratic=np.zeros(program.columns)).with_columns(
            np.ones(len(self)), np.zeros(len(self)), np.full(len(self), np.inf)
        )
        entries = self._rows()
        return linear.with_rows(Rows(entries, np.zeros(entries.shape[0]), np.full(entries.shape[0], np.inf)))

    def extend(self, x: Floats) -> Floats:
        """A solution of the true program as one of the linear program."""
        height = np.zeros(len(self))
        np.maximum.at(height, self._curve, -(self._rows() @ np.concatenate([x, height])))
        return np.concatenate([x, height])

    def _rows(self) -> sparse.csr_array:
        fleet, curve, touch = self._thermal.fleet, self._curve, self._touch
        unit, period, factor = self._unit[curve], self._period[curve], self._factor[curve]
        line = 2 * factor * touch * self._above_min[curve] - factor * touch**2 * self._on[curve]
        at_start, at_stop = (
            factor * np.maximum(touch - limit[unit, period], 0) ** 2
            for limit in (fleet.start_room, fleet.stop_room)
        )
        lift = start_and_stop_lift(self._thermal, unit, period, at_start, at_stop)
        return (Variable(self._true_columns + curve) - line - lift).matrix(self._true_columns + len(self))
