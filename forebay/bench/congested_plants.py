"""Three PSH plants for a network, at the buses where a plain merit order would overload it most."""

from typing import Any

import numpy as np

from ..arrays import Floats
from ..case import Case, Network
from ..case.derived.scale import rounded
from ..case.periods import by_period
from ..case.resources.thermal import lowest_marginal_cost
from ..case.rules.network import bus_demand_mw
from ..case.rules.outages import Wiring
from ..engine.rules.network.grid import Grid

_PLANTS, _UNITS = 3, 4
_SHARE_OF_PEAK = 0.01
_STORAGE_HOURS = 8
_EFFICIENCY = 0.9


class CongestedPlants:
    """Each plant has 1% of the peak demand, or its line's limit if that is less."""

    def __str__(self) -> str:
        return "plants at congested buses"

    def documents(self, case: Case) -> list[dict[str, Any]]:
        """A case without a rated line gets no plants."""
        most_mw = _SHARE_OF_PEAK * max(case.demand_mw)
        if case.network is None or most_mw <= 0:
            return []
        limits_mw = _congested_buses(case, case.network)
        return [_plant(bus, min(most_mw, limit_mw)) for bus, limit_mw in limits_mw.items()]


def _congested_buses(case: Case, network: Network) -> dict[str, float]:
    """The receiving ends of the lines most overloaded at the peak, each with that line's limit."""
    peak, wiring = int(np.argmax(case.demand_mw)), Wiring(network)
    limits_mw = by_period([line.limit_mw or 0 for line in network.lines], case.periods)[:, peak]
    in_service = by_period([line.available for line in network.lines], case.periods)[:, peak] > 0
    rated = np.flatnonzero(in_service & (limits_mw > 0))
    if not len(rated):
        return {}
    grid = Grid(network, wiring, in_service, np.array([peak]))
    injections_mw = _merit_order_mw(case, wiring, peak) - bus_demand_mw(network, case.demand_mw)[:, peak]
    flow_mw = grid.flows_of(injections_mw[:, None])[:, 0] + grid.idle_flow_mw
    # Rounded, so that noise does not break a tie differently on another machine.
    spare_mw = {index: rounded(limits_mw[index] - abs(flow_mw[index]), 6) for index in rated.tolist()}
    found: dict[str, float] = {}
    for index in sorted(spare_mw, key=spare_mw.__getitem__):
        line = network.lines[index]
        found.setdefault(line.to_bus if flow_mw[index] >= 0 else line.from_bus, float(limits_mw[index]))
        if len(found) == _PLANTS:
            break
    return found


def _merit_order_mw(case: Case, wiring: Wiring, period: int) -> Floats:
    """Each bus offers its renewables, and then the cheapest units in full, until the demand is met."""
    thermal = sorted(case.thermal_units, key=lowest_marginal_cost)
    buses = [unit.bus for unit in case.renewable_units] + [unit.bus for unit in thermal]
    offers = [unit.max_mw for unit in case.renewable_units] + [unit.max_mw for unit in thermal]
    offered_mw = np.maximum(by_period(offers, case.periods)[:, period], 0)
    taken_mw = np.diff(np.minimum(offered_mw.cumsum(), case.demand_mw[period]), prepend=0)
    by_bus = np.zeros(len(wiring.bus_at))
    np.add.at(by_bus, [wiring.bus_at[str(bus)] for bus in buses], taken_mw)
    return by_bus


def _plant(bus: str, plant_mw: float) -> dict[str, Any]:
    unit_mw = rounded(plant_mw / _UNITS, 2)
    unit = {
        "gen_min_mw": unit_mw / 2,
        "gen_max_mw": unit_mw,
        "pump_min_mw": rounded(0.95 * unit_mw),
        "pump_max_mw": unit_mw,
        "pump_efficiency": _EFFICIENCY,
        "gen_efficiency": _EFFICIENCY,
    }
    full_mwh = _STORAGE_HOURS * _UNITS * unit_mw
    return {
        "id": f"plant-{bus}",
        "bus": bus,
        "reservoir": {
            "min_mwh": 0,
            "max_mwh": full_mwh,
            "initial_mwh": full_mwh / 2,
            "final_mwh": full_mwh / 2,
        },
        "units": [unit | {"id": f"u{index + 1}"} for index in range(_UNITS)],
    }
