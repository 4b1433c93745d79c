"""Counting identical thermal units, after Knueven, Ostrowski and Watson.

A tree over identical units proves the same thing for every way of naming them. So the first of a class stands
for all: its columns become their sums. That is a relaxation, so its bounds always hold, and without ramps it
is nearly always exact. The search finds out when it is not.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints

from ..lagrangian.owners import Owners, by_owner
from ..model.whole import Model
from ..resources.thermal.rows import Decisions
from ..solvers.program import Program


class IdenticalUnits:
    def __init__(self, model: Model, owners: Owners) -> None:
        thermal = self._thermal = owners.thermal
        columns, rows = (by_owner(of, thermal.fleet.size) for of in (owners.of_column, owners.of_row))
        self.classes = _classes(model, thermal, owners, columns)
        self._first_column = np.arange(len(owners.of_column))
        self._row_factor = np.ones(len(owners.of_row))
        for first, *others in self.classes:
            self._row_factor[rows[first]] = 1 + len(others)
            for unit in others:
                self._first_column[columns[unit]], self._row_factor[rows[unit]] = columns[first], 0
        self._is_own_row = owners.of_row >= 0

    def summed(self, x: Floats) -> Floats:
        return np.bincount(self._first_column, x, len(x)).astype(float)

    def merged(self, program: Program) -> Program:
        """The program over counts, in the same columns: those of all but the first of a class are zero."""
        later = program.rows - len(self._row_factor)
        factor, is_own = (
            np.pad(self._row_factor, (0, later), constant_values=1),
            np.pad(self._is_own_row, (0, later)),
        )
        program = program.with_only_rows(rows := np.flatnonzero(factor))
        entries = program.matrix.tocoo()
        column = self._first_column[entries.col]
        # A cut may treat identical units unequally. It holds for any naming of them, and so does the mean.
        share = np.where(is_own[rows][entries.row], 1, self.summed(np.ones(program.columns))[column])
        return replace(
            program,
            matrix=sparse.csr_array((entries.data / share, (entries.row, column)), entries.shape),
            row_lower=program.row_lower * factor[rows],
            row_upper=program.row_upper * factor[rows],
            lower=self.summed(program.lower),
            upper=self.summed(program.upper),
        )

    def cost(self, program: Program, x: Floats) -> float:
        """The cost of a merged solution, if the running units of a class share its output equally."""
        above_min, quadratic = self._thermal.above_min, program.quadratic.copy()
        quadratic[above_min.column] /= above_min.pick(np.maximum(np.round(self._thermal.on.value(x)), 1))
        return replace(program, quadratic=quadratic).objective(x)

    def separated(self, x: Floats) -> Floats:
        """Each unit's commitment, output and reserve. Columns that only price them stay as they are."""
        thermal, fleet, x = self._thermal, self._thermal.fleet, x.copy()
        on, starts, stops = (
            np.round(item.value(x)).astype(int) for item in (thermal.on, thermal.start, thermal.stop)
        )
        for units in self.classes:
            on[units] = self._assign(units, starts[units[0]], stops[units[0]])
        change = np.diff(on, prepend=fleet.initially_on[:, None], append=on[:, -1:])
        ceiling = np.where(change[:, :-1] > 0, fleet.start_room, fleet.room)
        ceiling = np.minimum(ceiling, np.where(change[:, 1:] < 0, fleet.stop_room, np.inf)) * on
        for variable, weight in (
            (thermal.above_min, ceiling),
            (thermal.awards, ceiling),
            (thermal.offline_awards, 1 - on),
        ):
            values = variable.value(x)
            for units in self.classes:
                values[..., units, :] = (
                    values[..., units[:1], :] * weight[units] / np.maximum(weight[units].sum(axis=0), 1e-9)
                )
            x[variable.column] = variable.pick(values)
        thermal.commit(x, on > 0)
        return x

    def _assign(self, units: Ints, starts: Ints, stops: Ints) -> Flags:
        """A start goes to the cheapest unit that may start, and a stop to the one that has run longest."""
        fleet, first = self._thermal.fleet, units[0]
        on = np.zeros((len(units), fleet.periods), dtype=bool)
        running, since = np.full(len(units), fleet.initially_on[first]), np.full(len(units), -1)
        for period in range(fleet.periods):
            rested = period - np.maximum(since, 0)
            cost = np.where(
                since < 0, fleet.first_start_cost[first, period], fleet.restart_cost[first, rested]
            )
            is_held = (since >= 0) & (rested < fleet.min_down[first])
            starting = np.lexsort((since, cost, is_held, running))[: min(starts[period], (~running).sum())]
            # A run of one period meets its start-up and shut-down limits at once, and so loses least.
            stop_order = -since if fleet.min_up[first] == 1 else since
            stopping = np.lexsort((stop_order, ~running))[: min(stops[period], running.sum())]
            running[starting], running[stopping] = True, False
            since[starting] = since[stopping] = period
            on[:, period] = running
        return on


def _classes(model: Model, thermal: Decisions, owners: Owners, columns: list[Ints]) -> list[Ints]:
    fleet, limits, program = thermal.fleet, thermal.reserve_limits, model.program
    is_free = (np.minimum(fleet.ramp_up, fleet.ramp_down) >= fleet.room).all(axis=1) & fleet.is_steady
    is_free &= fleet.costs.is_convex & (fleet.first_floor == 0) & (fleet.first_ceiling >= fleet.room[:, 0])
    # Only columns that are the same to every rule give the same sum under random weights.
    weights = np.random.default_rng(0).random(len(owners.of_row)) * (owners.of_row < 0)
    to_rules = np.pad(weights, (0, program.rows - len(weights))) @ program.matrix
    by_column = program.cost, program.quadratic, program.lower, program.upper, to_rules
    by_unit = fleet.min_mw, fleet.room, fleet.start_room, fleet.stop_room, fleet.min_up, fleet.min_down
    by_unit_too = fleet.initially_on, fleet.free_stop, fleet.restart_cost, limits.offline_total_mw
    members: dict[tuple[str | bytes | None, ...], list[int]] = {}
    for unit in np.flatnonzero(is_free).tolist():
        traits = [
            *(table[unit] for table in (*by_unit, *by_unit_too)),
            *(table[columns[unit]] for table in by_column),
        ]
        traits += [limits.running_mw[:, unit], fleet.costs.kink_rise[fleet.costs.kink_unit == unit]]
        members.setdefault((fleet.units[unit].bus, *(trait.tobytes() for trait in traits)), []).append(unit)
    return [np.array(units) for units in members.values() if len(units) > 1]
