"""Whether a result's lines, links and buses fit the case."""

from ...case import Case
from ...result import Result
from ..shape import Shape


def check_network_shape(case: Case, result: Result, shape: Shape) -> None:
    network = case.network
    shape.check_ids("line", network.lines if network else [], result.lines, all_needed=False)
    shape.check_ids("link", network.links if network else [], result.links)
    shape.check_ids("bus", network.buses if network else [], result.buses, all_needed=False)
    for line in result.lines:
        shape.check_series(line.id, flow_mw=line.flow_mw)
        shape.check_series(line.id, optional=True, overload_mw=line.overload_mw)
    for link in result.links:
        shape.check_series(link.id, flow_mw=link.flow_mw)
    for bus in result.buses:
        shape.check_series(bus.id, optional=True, shortfall_mw=bus.shortfall_mw, surplus_mw=bus.surplus_mw)
