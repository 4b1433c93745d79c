"""Storage units with inflow, as plants: a battery has none."""

import math

import numpy as np

from .assembly import Assembly, Record, series
from .components import Component

# A plant has no such fields, or none that changes over time.
_ABSENT = ("marginal_cost", "spill_cost", "standing_loss", "state_of_charge_set", "p_set")
_STEADY = ("p_min_pu", "p_max_pu", "efficiency_store", "efficiency_dispatch")
_ATTRIBUTES = {
    "reservoir/initial_mwh": "state_of_charge_initial",
    "reservoir/inflow_mw": "inflow",
    "units/0/gen_max_mw": "p_max_pu",
    "units/0/gen_efficiency": "efficiency_dispatch",
    "units/0/pump_max_mw": "p_min_pu",
    "units/0/pump_efficiency": "efficiency_store",
}


def obstacle_to_a_plant(unit: Component) -> str | None:
    """In words, what keeps it from being one."""
    if unit.flag("cyclic_state_of_charge"):
        return "cyclic_state_of_charge"
    if math.isinf(unit.number("p_nom")) or math.isinf(unit.number("max_hours")):
        return "an infinite capacity"
    obstacles = [name for name in _ABSENT if unit.gives(name)]
    obstacles += [f"{name} by snapshot" for name in _STEADY if np.ptp(unit.series(name))]
    return obstacles[0] if obstacles else None


def add_plant(unit: Component, assembly: Assembly) -> bool:
    """Whether it pumps. Only then could it gain by spilling before it is full, as PyPSA allows."""
    capacity_mw = unit.capacity("p_nom")
    lowest, highest, stored, delivered = (float(unit.series(name)[0]) for name in _STEADY)
    machine: Record = {
        "id": unit.name,
        "gen_min_mw": 0,
        "gen_max_mw": highest * capacity_mw,
        "gen_efficiency": delivered,
    }
    if pumps := bool(lowest * capacity_mw):
        machine |= {"pump_min_mw": 0, "pump_max_mw": -lowest * capacity_mw, "pump_efficiency": stored}
    reservoir = {
        "min_mwh": 0,
        "max_mwh": capacity_mw * unit.number("max_hours"),
        "initial_mwh": unit.number("state_of_charge_initial"),
        "inflow_mw": series(unit.series("inflow")),
    }
    plant = {"id": unit.name, "bus": assembly.bus(unit), "reservoir": reservoir, "units": [machine]}
    assembly.add("psh_plants", plant, unit, _ATTRIBUTES)
    return pumps
