"""Buses with their loads, and the links between them."""

import re

import numpy as np

from forebay.arrays import Floats
from forebay.case.resources.kinds import RESOURCES

from .assembly import Assembly, Record, series
from .files.export import read_text
from .ramps import RAMPS

_UNSUPPORTED_OF_LINKS = {
    "efficiency": "a link with an efficiency other than 1",
    "marginal_cost": "a cost on a link",
    "marginal_cost_quadratic": "a cost on a link",
    "committable": "the commitment of a link",
    "maintainable": "maintenance planning",
    "delay": "a delay on a link",
} | dict.fromkeys(RAMPS, "a ramp limit on a link")


def add_buses(assembly: Assembly) -> None:
    demand_mw: dict[str, Floats] = {}
    for load in assembly.lists["loads"]:
        bus = assembly.bus(load)
        demand_mw[bus] = demand_mw.get(bus, 0.0) - load.number("sign") * load.series("p_set")
    for name, component in assembly.buses.items():
        record = {"id": name} | ({"demand_mw": series(demand_mw[name])} if name in demand_mw else {})
        assembly.add("network/buses", record, component, {})
    assembly.draft.document["demand_mw"] = sum(demand_mw.values(), np.zeros(assembly.periods)).tolist()
    assembly.draft.places["/demand_mw"] = f"{assembly.lists['loads'].table.place}, the sum of p_set"


def drop_lone_bus(document: Record) -> None:
    """One bus is no network, and a case without one is solved and reported more simply."""
    if list(document["network"]) == ["buses"] and len(document["network"]["buses"]) == 1:
        del document["network"]
        for member in (member for resource in RESOURCES for member in document.get(resource.field, ())):
            del member["bus"]


def add_links(assembly: Assembly) -> None:
    links = assembly.lists["links"]
    further_ports = [name for name in links.table.columns if re.fullmatch(r"bus(?![01]$)\d+", name)]
    for link in links:
        link.refuse(_UNSUPPORTED_OF_LINKS)
        for port in further_ports:
            if read_text(links.table.columns[port][link.row], ""):
                link.unsupported(port, "a link between more than two buses", "it joins bus0 and bus1 only")
        low_mw, high_mw = link.limits("p", link.capacity("p_nom"))
        record = {
            "id": link.name,
            "from_bus": assembly.bus(link, "bus0"),
            "to_bus": assembly.bus(link, "bus1"),
            "min_mw": series(assembly.finite(low_mw, link)),
            "max_mw": series(assembly.finite(high_mw, link)),
        }
        assembly.add(
            "network/links", record, link, {"to_bus": "bus1", "min_mw": "p_min_pu", "max_mw": "p_max_pu"}
        )
    for process in assembly.lists["processes"]:
        process.unsupported(None, "a process")
