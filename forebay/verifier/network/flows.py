"""Every line's flow in every period, with each island's balance."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from forebay.case.rules.network import Network

from ..tables import Flags, Positions, Table, flags
from ..tolerances import LAST_DIGITS
from ..violations import Violations
from .buses import Buses
from .power_flow import PowerFlow, SingularNetwork
from .security import Security
from .topology import Topology

_SINGULAR = "reactances cancel, so the network has no single power flow"


@dataclass(frozen=True)
class Flows:
    """By line and period."""

    intact_mw: Table
    """NaN where the network is singular."""
    excess_after_outage_mw: Table
    worst_outage: Positions
    doubt_mw: Table
    """The island's imbalance, as far as it is tolerated: any bus might be taking it up."""
    island_mw: Table
    """The island's supply: the terms that each of its flows is a sum of."""


def solve_flows(network: Network, buses: Buses, emergency_limit_mw: Table, violations: Violations) -> Flows:
    lines, shape = network.lines, emergency_limit_mw.shape
    flows = Flows(
        np.full(shape, np.nan), np.zeros(shape), np.full(shape, -1), np.zeros(shape), np.zeros(shape)
    )
    from_bus, to_bus = buses.at([line.from_bus for line in lines]), buses.at([line.to_bus for line in lines])
    reactance_pu = np.array([line.reactance_pu for line in lines], dtype=float)
    base_times_shift = network.base_mva * np.radians([line.phase_shift_deg for line in lines])
    line_at = {line.id: index for index, line in enumerate(lines)}
    outages = network.outages if np.isfinite(emergency_limit_mw).any() else []
    failing = [sorted({line_at[id] for id in outage.lines}) for outage in outages]

    for in_service, periods in _states(flags((line.available for line in lines), shape[1])):
        topology = Topology(len(network.buses), from_bus, to_bus, in_service)
        imbalance_mw = _check_islands(topology, periods, buses, violations)
        flows.doubt_mw[:, periods] = imbalance_mw[topology.island_of_bus[from_bus]]
        supply_mw = topology.members @ buses.supply_mw[:, periods]
        flows.island_mw[:, periods] = supply_mw[topology.island_of_bus[from_bus]]
        try:
            grid = PowerFlow(topology, reactance_pu, base_times_shift)
        except SingularNetwork:
            for period in periods.tolist():
                violations.add("singular_network", _SINGULAR, period=period)
            continue
        injection_mw = buses.supply_mw[:, periods] - buses.load_mw[:, periods]
        flows.intact_mw[:, periods] = flow_mw = grid.flow_mw(injection_mw)
        limit_mw = np.ascontiguousarray(emergency_limit_mw[:, periods])
        security = Security(grid, injection_mw, flow_mw, limit_mw, failing)
        flows.excess_after_outage_mw[:, periods] = security.excess_mw
        flows.worst_outage[:, periods] = security.worst_outage
        for outage in security.singular_outages:
            for period in periods.tolist():
                text = f"after outage {outages[outage].id!r}, {_SINGULAR}"
                violations.add("singular_network", text, period=period)
    return flows


def _states(available: Flags) -> Iterator[tuple[Flags, Positions]]:
    """Each set of lines that is ever in service, with its periods."""
    alike: dict[bytes, list[int]] = {}
    for period, in_service in enumerate(available.T):
        alike.setdefault(in_service.tobytes(), []).append(period)
    return ((available[:, periods[0]], np.array(periods)) for periods in alike.values())


def _check_islands(topology: Topology, periods: Positions, buses: Buses, violations: Violations) -> Table:
    """Returns the size of each island's imbalance in these periods, up to the tolerance, and its rounding."""
    demand_mw, supply_mw, load_mw = (
        topology.members @ mw[:, periods] for mw in (np.abs(buses.demand_mw), buses.supply_mw, buses.load_mw)
    )
    allowed_mw = violations.tolerances.balance_mw(demand_mw, np.minimum(supply_mw, load_mw))
    miss_mw = np.abs(supply_mw - load_mw)
    names: dict[int, str] = {}
    for island, column in np.argwhere(miss_mw > allowed_mw).tolist():
        amount, side = miss_mw[island, column], supply_mw[island, column] < load_mw[island, column]
        text = f"supply is {amount:.6g} MW {'below' if side else 'above'} demand"
        if topology.island_count > 1:
            text += " on this bus's island"
            # The least id, so that the name does not depend on the order of the buses.
            names = names or {
                int(topology.island_of_bus[bus]): id
                for id, bus in sorted(buses.position.items(), reverse=True)
            }
        violations.add(
            "balance", text, id=names.get(island), period=int(periods[column]), amount=float(amount)
        )
    return np.asarray(np.minimum(miss_mw, allowed_mw) + LAST_DIGITS * supply_mw)
