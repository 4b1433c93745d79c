"""Which thermal unit each row and column of the program belongs to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forebay.arrays import Ints

from ..model.whole import Model
from ..resources.thermal.rows import Decisions
from ..resources.thermal.units import Thermal


@dataclass(frozen=True)
class Owners:
    """The index of the unit that owns each row and column, or −1 for what is not the fleet's."""

    thermal: Decisions
    of_row: Ints
    """Lazy rows and cuts, which the model gains during the search, are not listed."""
    of_column: Ints

    @cached_property
    def rows(self) -> Ints:
        return np.flatnonzero(self.of_row >= 0)


def owners_of(model: Model) -> Owners:
    program, resource = model.program, model.resource(Thermal)
    thermal, own = resource.decisions, model.spans[resource]
    of_row, of_column = np.full(program.rows, -1), np.full(program.columns, -1)
    for variable in thermal.decided:
        of_column[variable.column] = variable.cell // thermal.fleet.periods % thermal.fleet.size
    for columns, units in resource.cost_columns:
        of_column[columns.column] = units[columns.cell // thermal.fleet.periods]
    entries = program.matrix[own.rows.start : own.rows.stop].tocoo()
    of_row[entries.row + own.rows.start] = of_column[entries.col]
    return Owners(thermal, of_row, of_column)


def by_owner(owner: Ints, owners: int) -> list[Ints]:
    """A list with each owner's rows, or columns, in order."""
    order = np.argsort(owner, kind="stable")
    return np.split(order, np.searchsorted(owner[order], np.arange(owners)))[1:]
