"""What goes into and out of each bus, apart from the lines."""

from dataclasses import dataclass

import numpy as np

from forebay.case.resources.kinds import RESOURCES
from forebay.case.rules.network import Network

from ...case import Case
from ...result import Result
from ..kind import Operations
from ..tables import Positions, Table, row, table
from ..violations import Violations


@dataclass(frozen=True)
class Buses:
    """Supply and load are kept apart so that the tolerance follows the power that flows."""

    position: dict[str, int]
    demand_mw: Table
    supply_mw: Table
    load_mw: Table

    def at(self, ids: list[str | None]) -> Positions:
        """Only a network of one bus lets a resource leave its bus out."""
        return np.array([0 if id is None else self.position[id] for id in ids], dtype=np.intp)

    def inject(self, ids: list[str | None], mw: Table) -> None:
        np.add.at(self.supply_mw, self.at(ids), np.maximum(mw, 0))
        np.add.at(self.load_mw, self.at(ids), np.maximum(-mw, 0))


def check_buses(
    case: Case,
    network: Network,
    result: Result,
    operations: Operations,
    link_mw: Table,
    violations: Violations,
) -> Buses:
    periods = case.periods
    demand_mw = table((bus.demand_mw or 0 for bus in network.buses), periods)
    demand_mw += np.outer([bus.demand_share or 0 for bus in network.buses], case.demand_mw)
    position = {bus.id: index for index, bus in enumerate(network.buses)}
    buses = Buses(position, demand_mw, np.maximum(-demand_mw, 0), np.maximum(demand_mw, 0))

    ids: list[str | None] = [bus.id for bus in result.buses]
    shortfall_mw = table((bus.shortfall_mw for bus in result.buses), periods)
    surplus_mw = table((bus.surplus_mw for bus in result.buses), periods)
    text = "the shortfall is {} MW more than the bus's load"
    violations.at_most("bus_shortfall", ids, shortfall_mw, buses.load_mw[buses.at(ids)], text)
    for name, mw, total_mw, into_bus in (
        ("shortfall", shortfall_mw, result.shortfall_mw, 1),
        ("surplus", surplus_mw, result.surplus_mw, -1),
    ):
        violations.at_most(f"bus_{name}", ids, 0.0, mw, f"the {name} is {{}} MW below zero")
        text = f"{name}_mw differs by {{}} MW from the sum over the buses"
        violations.equal("bus_total", [None], row(total_mw, periods), mw.sum(axis=0), text)
        buses.inject(ids, into_bus * mw)

    for resource in RESOURCES:
        buses.inject(
            [member.bus for member in resource.members(case)], operations[resource.kind].injection_mw
        )
    buses.inject([link.from_bus for link in network.links], -link_mw)
    buses.inject([link.to_bus for link in network.links], link_mw)
    return buses
