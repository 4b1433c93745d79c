"""The program cut into its members: the parts that only the rules tie together."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints

from ..lagrangian.owners import Owners, by_owner
from ..model.parts import Resource
from ..model.whole import Model
from ..resources.thermal.units import Thermal


@dataclass(frozen=True)
class Members:
    """The thermal units come first. A cascade is one member, under the account of its first plant."""

    accounts: list[tuple[Resource, int]]
    of_column: Ints
    """−1 for the rules' own."""
    columns: list[Ints]
    rows: list[Ints]

    def totals(self, by_column: Floats | Flags) -> Floats:
        return np.bincount(self.of_column + 1, by_column, len(self.accounts) + 1)[1:].astype(float)


def members_of(model: Model, owners: Owners) -> Members:
    thermal = model.resource(Thermal)
    accounts: list[tuple[Resource, int]] = [(thermal, unit) for unit in range(len(thermal.ids))]
    of_row, of_column = owners.of_row.copy(), owners.of_column.copy()
    for resource, span in model.spans.items():
        if resource is thermal:
            continue
        rows, columns = np.array(span.rows, dtype=int), np.array(span.columns, dtype=int)
        power = resource.mw.over_horizon()
        ties = [abs(power.matrix(model.program.columns)), abs(model.program.matrix[rows])]
        ties += [abs(held.over_horizon().matrix(model.program.columns)) for held in resource.reserve_mw]
        count = len(resource.ids)
        edges = sparse.vstack([sum(ties[2:], ties[0]), ties[1]], format="csr")[:, columns]
        part = _parts(edges) if count > 1 else np.zeros(sum(edges.shape), dtype=int)
        # What no account is tied to, such as a reservoir without units, goes with the first.
        parts, first = np.unique(part[:count], return_index=True)
        member = np.zeros(part.max() + 1, dtype=int)
        member[parts] = np.arange(len(parts))
        of_row[rows], of_column[columns] = np.split(len(accounts) + member[part[count:]], [len(rows)])
        accounts += [(resource, int(index)) for index in first]
    return Members(accounts, of_column, by_owner(of_column, len(accounts)), by_owner(of_row, len(accounts)))


def _parts(edges: sparse.csr_array) -> Ints:
    """Of the rows, and then the columns. SciPy loads `csgraph` on first use, which takes a while."""
    graph = sparse.block_array([[None, edges], [edges.T, None]])
    return np.asarray(sparse.csgraph.connected_components(graph, directed=False)[1])
