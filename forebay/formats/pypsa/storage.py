"""Storage units and stores as batteries, or as plants if they have inflow, which a battery lacks."""

import math

import numpy as np

from forebay.arrays import Floats

from ..foreign import term
from ..wording import listed
from .assembly import Assembly, Record, series
from .components import Component

_UNSUPPORTED = {
    "sign": "storage with a sign other than 1",
    "marginal_cost_quadratic": "a quadratic cost of storage",
    "marginal_cost_storage": "a cost of holding energy",
}
_UNSUPPORTED_OF_UNITS = {
    "p_dispatch_set": "a set point for charging or discharging alone",
    "p_store_set": "a set point for charging or discharging alone",
}
_ATTRIBUTES = {"cost_per_mwh": "marginal_cost", "self_discharge_per_hour": "standing_loss"}
_OF_UNITS = _ATTRIBUTES | {
    "charge_max_mw": "p_min_pu",
    "discharge_max_mw": "p_max_pu",
    "charge_efficiency": "efficiency_store",
    "discharge_efficiency": "efficiency_dispatch",
    "min_mwh": "state_of_charge_set",
    "initial_mwh": "state_of_charge_initial",
}
_OF_STORES = _ATTRIBUTES | {"min_mwh": "e_min_pu", "max_mwh": "e_max_pu", "initial_mwh": "e_initial"}
# A plant has no such fields, or none that changes over time.
_NOT_OF_PLANTS = ("marginal_cost", "spill_cost", "standing_loss", "state_of_charge_set", "p_set")
_STEADY_IN_PLANTS = ("p_min_pu", "p_max_pu", "efficiency_store", "efficiency_dispatch")
_OF_PLANTS = {
    "reservoir/initial_mwh": "state_of_charge_initial",
    "reservoir/inflow_mw": "inflow",
    "units/0/gen_max_mw": "p_max_pu",
    "units/0/gen_efficiency": "efficiency_dispatch",
    "units/0/pump_max_mw": "p_min_pu",
    "units/0/pump_efficiency": "efficiency_store",
}


def add_storage(assembly: Assembly) -> None:
    could_burn = [unit.name[:100] for unit in assembly.lists["storage_units"] if _add_unit(unit, assembly)]
    if could_burn:
        assembly.draft.warnings.append(
            "PyPSA lets a storage unit charge and discharge at once, or spill before it is full, which gets "
            "rid of energy; Forebay does not, so the cost can be higher where prices are negative: "
            f"{listed(could_burn, 5)}"
        )
    unit_names = set(assembly.lists["storage_units"].table.labels)
    for store in assembly.lists["stores"]:
        _add_store(store, f"store {store.name}" if store.name in unit_names else store.name, assembly)


def _add_unit(unit: Component, assembly: Assembly) -> bool:
    """Return whether the unit could gain by charging and discharging at once."""
    unit.refuse(_UNSUPPORTED_OF_UNITS)
    if unit.gives("inflow"):
        if not (obstacle := _obstacle_to_a_plant(unit)):
            unit.refuse(_UNSUPPORTED)
            return _add_plant(unit, assembly)
        unit.unsupported("inflow", f"inflow to a storage unit with {obstacle}")
    capacity_mw, max_hours = unit.capacity("p_nom"), unit.number("max_hours")
    charge_mw = assembly.finite(0 - unit.scaled("p_min_pu", capacity_mw), unit)
    discharge_mw = assembly.finite(unit.scaled("p_max_pu", capacity_mw), unit)
    # A reservoir without pumps is often given an efficiency of 0.
    stored = np.where(charge_mw.any(), unit.series("efficiency_store"), 1)
    delivered = unit.series("efficiency_dispatch")
    full_mwh = np.full(assembly.periods, capacity_mw * max_hours if capacity_mw and max_hours else 0.0)
    levels_mwh = unit.within("state_of_charge_set", np.zeros(assembly.periods), full_mwh)
    initial_mwh = None if unit.flag("cyclic_state_of_charge") else unit.number("state_of_charge_initial")
    battery = _battery(unit, unit.name, levels_mwh, initial_mwh, assembly) | {
        "charge_max_mw": series(charge_mw),
        "discharge_max_mw": series(discharge_mw),
        "charge_efficiency": series(stored),
        "discharge_efficiency": series(delivered),
    }
    assembly.add("batteries", battery, unit, _OF_UNITS)
    gains = (stored * delivered < 1) | np.less(battery["cost_per_mwh"], 0)
    return bool((gains & (charge_mw > 0) & (discharge_mw > 0)).any())


def _add_store(store: Component, id: str, assembly: Assembly) -> None:
    levels_mwh = store.limits("e", store.capacity("e_nom"))
    initial_mwh = None if store.flag("e_cyclic") else store.number("e_initial")
    battery = _battery(store, id, levels_mwh, initial_mwh, assembly)
    # A store has no limit on its power, and this one can never bind.
    swing_mwh = np.full(assembly.periods, np.ptp([0, levels_mwh[1].max(), initial_mwh or 0]))
    power_mw = series(assembly.finite(swing_mwh / assembly.timeline.period_hours, store))
    battery |= {
        "charge_max_mw": power_mw,
        "discharge_max_mw": power_mw,
        "charge_efficiency": 1,
        "discharge_efficiency": 1,
        # Its cost is on the net output, so charging earns it back.
        "charge_cost_per_mwh": np.subtract(0, battery["cost_per_mwh"]).tolist(),
    }
    assembly.add("batteries", battery, store, _OF_STORES)


def _battery(
    storage: Component,
    id: str,
    levels_mwh: tuple[Floats, Floats],
    initial_mwh: float | None,
    assembly: Assembly,
) -> Record:
    storage.refuse(_UNSUPPORTED)
    losses = storage.series("standing_loss")
    if initial_mwh:
        losses[0] = 0  # PyPSA takes nothing off the initial level.
    if storage.gives("p_set"):
        fixed_mw = storage.series("p_set")
        terms = [term("battery", id, "mw", series(np.where(np.isnan(fixed_mw), 0.0, 1.0)))]
        limit_mw = series(np.nan_to_num(fixed_mw))
        assembly.constrain(f"{id} p_set", terms, storage, min=limit_mw, max=limit_mw)
    return {
        "id": id,
        "bus": assembly.bus(storage),
        "min_mwh": series(levels_mwh[0]),
        "max_mwh": series(assembly.finite(levels_mwh[1], storage)),
        "self_discharge_per_hour": series(losses),
        "cost_per_mwh": series(storage.series("marginal_cost") * assembly.timeline.cost_weights),
    } | ({"cyclic": True} if initial_mwh is None else {"initial_mwh": initial_mwh})


def _obstacle_to_a_plant(unit: Component) -> str | None:
    """Say in words what keeps a storage unit from being a plant, if anything does."""
    if unit.flag("cyclic_state_of_charge"):
        return "cyclic_state_of_charge"
    if math.isinf(unit.number("p_nom")) or math.isinf(unit.number("max_hours")):
        return "an infinite capacity"
    obstacles = [name for name in _NOT_OF_PLANTS if unit.gives(name)]
    obstacles += [f"{name} by snapshot" for name in _STEADY_IN_PLANTS if np.ptp(unit.series(name))]
    return obstacles[0] if obstacles else None


def _add_plant(unit: Component, assembly: Assembly) -> bool:
    """Return whether the plant pumps. Only then could it gain by spilling early, as PyPSA allows."""
    capacity_mw = unit.capacity("p_nom")
    lowest, highest, stored, delivered = (float(unit.series(name)[0]) for name in _STEADY_IN_PLANTS)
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
    assembly.add("psh_plants", plant, unit, _OF_PLANTS)
    return pumps
