"""The schedules that the thermal units have offered, as vectors over the program's columns."""

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints

from ..resources.thermal.response.programs import Response, UnitPrograms
from ..resources.thermal.rows import Decisions


class Schedules:
    """Each is kept as its difference from the unit's first, which keeps the master sparse.

    Only the columns that a rule can name are filled. Arrays are by schedule, or by unit.
    """

    def __init__(self, thermal: Decisions, programs: UnitPrograms, columns: int, first: Response) -> None:
        self._programs = programs
        self._thermal, self._fleet, self._column_count = thermal, thermal.fleet, columns
        self.first_on, self.first_cost = first.on, self._cost(first)
        self.first_by_unit = self._columns(first)
        self.differences = sparse.csc_array((columns, 0))
        self.owner = self.idle_rounds = np.zeros(0, dtype=int)
        self.on = np.zeros((0, self._fleet.periods), dtype=bool)

    def add(self, response: Response, units: Ints) -> tuple[sparse.csc_array, Floats]:
        """Returns these units' new differences, and what they add to the cost."""
        differences = (self._columns(response) - self.first_by_unit)[:, units]
        differences.data[np.abs(differences.data) < 1e-9] = 0
        differences.eliminate_zeros()
        self.differences = sparse.hstack([self.differences, differences], format="csc")
        self.owner, self.idle_rounds = np.append(self.owner, units), np.append(self.idle_rounds, 0 * units)
        self.on = np.vstack([self.on, response.on[units]])
        return differences, (self._cost(response) - self.first_cost)[units]

    def keep(self, kept: Flags) -> None:
        self.owner, self.on, self.idle_rounds = self.owner[kept], self.on[kept], self.idle_rounds[kept]
        self.differences = self.differences[:, kept]

    def likeliest(self, weights: Floats, unit: int) -> Flags:
        """The commitment that has the most weight in a unit's mixture."""
        own = self.owner == unit
        kinds, kind = np.unique(np.vstack([self.first_on[unit], self.on[own]]), axis=0, return_inverse=True)
        shares = np.bincount(kind.ravel(), np.append(1 - weights[own].sum(), weights[own]))
        return np.asarray(kinds[shares.argmax()])

    def _cost(self, response: Response) -> Floats:
        return np.asarray(self._programs.cost_of(response).sum(axis=1))

    def _columns(self, response: Response) -> sparse.csc_array:
        unit = np.indices(response.on.shape)[0]
        return columns_of(self._thermal, response, unit, self._column_count)


def columns_of(thermal: Decisions, response: Response, group: Ints, columns: int) -> sparse.csc_array:
    """By the program's column and by group, which is given for each unit and period."""
    starts = response.on & ~np.column_stack([thermal.fleet.initially_on, response.on[:, :-1]])
    parts = (
        (thermal.on, response.on),
        (thermal.start, starts),
        (thermal.above_min, response.above_min),
        (thermal.awards, response.awards),
        (thermal.offline_awards, response.offline_awards),
    )
    values = np.concatenate([variable.pick(own) for variable, own in parts])
    rows = np.concatenate([variable.column for variable, _ in parts])
    groups = np.concatenate([group.ravel()[variable.cell % group.size] for variable, _ in parts])
    used = values != 0
    return sparse.csc_array((values[used], (rows[used], groups[used])), (columns, group.max() + 1))
