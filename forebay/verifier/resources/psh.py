"""The rules and costs of pumped storage plants."""

import numpy as np

from forebay.case import Case, PshPlant
from forebay.case.resources.psh import PSH
from forebay.result import PlantSchedule, Result

from ..awards import Held
from ..kind import Operation, Quantities, ResourceCheck
from ..shape import Shape
from ..tables import Flags, column, row, table
from ..tolerances import ROUNDING_GUARD
from ..violations import Violations
from .psh_reserve import check_awards, check_backing, read_awards
from .psh_units import Running, check_times, check_units
from .psh_water import check_water, follow_water, water_credit


def _check_shape(case: Case, result: Result, shape: Shape) -> None:
    shape.check_ids(PSH.noun, case.psh_plants, result.psh_plants)
    units_of = {plant.id: plant.units for plant in case.psh_plants}
    for plant in result.psh_plants:
        shape.check_series(plant.id, level_mwh=plant.level_mwh, gen_mw=plant.gen_mw, pump_mw=plant.pump_mw)
        shape.check_series(plant.id, optional=True, spill_mwh=plant.spill_mwh, head_band=plant.head_band)
        if plant.id in units_of:
            shape.check_ids(f"unit of plant {plant.id!r}", units_of[plant.id], plant.units)
        for unit in plant.units:
            on = [mode != "off" for mode in unit.mode]
            shape.check_series(f"{plant.id}/{unit.id}", mode=on, gen_mw=unit.gen_mw, pump_mw=unit.pump_mw)


def _check(case: Case, result: Result, held: Held, violations: Violations) -> Operation:
    waters, awards = follow_water(case, result, violations.tolerances), read_awards(case, result)
    for water, own_awards in zip(waters, awards, strict=True):
        plant, running = water.plant, water.running
        check_units(running, water.rated, violations)
        rested = check_times(case, plant, running, violations)
        _check_totals(case, water.schedule, running, violations)
        may_generate = plant.short_circuit or _check_directions(case, plant, running, violations)
        check_awards(water, own_awards, rested & running.available & may_generate, violations)
        check_water(water, violations)
        _check_pump_starts(plant, running, violations)
    check_backing(case, waters, awards, violations)
    by_unit = [_quantities(water.running) for water in waters]
    by_plant = {
        name: table((units[name].sum(axis=0) for units in by_unit), case.periods) for name in PSH.quantities
    }
    costs = {
        "psh_starts": sum((_start_costs(water.plant, water.running) for water in waters), 0.0),
        "stored_water": -water_credit(case, waters),
    }
    return Operation(costs, by_plant["mw"], by_plant, by_unit)


def _quantities(running: Running) -> Quantities:
    return {
        "mw": running.gen_mw - running.pump_mw,
        "on": (running.generating | running.pumping).astype(float),
        "start": (running.gen_starts | running.pump_starts).astype(float),
    }


def _check_totals(case: Case, schedule: PlantSchedule, running: Running, violations: Violations) -> None:
    ids = [schedule.id]
    for name, total, by_unit in (
        ("gen_mw", schedule.gen_mw, running.gen_mw),
        ("pump_mw", schedule.pump_mw, running.pump_mw),
    ):
        text = name + " differs by {} MW from the sum over the units"
        violations.equal("plant_total", ids, row(total, case.periods), by_unit.sum(axis=0), text)


def _check_directions(case: Case, plant: PshPlant, running: Running, violations: Violations) -> Flags:
    """Returns the periods in which pumping, then or earlier, does not stand in the way of generating."""
    active = {"gen": running.generating.any(axis=0), "pump": running.pumping.any(axis=0)}
    both = np.asarray(active["gen"] & active["pump"])
    violations.where("pump_and_gen", [plant.id], both, "pumps and generates in the same period")
    ended_at_hour = {str(unit.initial_mode): 0.0 for unit in plant.units}
    if plant.last_active:
        ended_at_hour[plant.last_active.mode] = -plant.last_active.hours_ago
    ends = np.arange(1, case.periods + 1) * case.period_hours
    too_soon = {}
    for mode, other in (("gen", "pump"), ("pump", "gen")):
        ended = np.append(ended_at_hour.get(other, -np.inf), np.where(active[other], ends, -np.inf))
        owed = plant.changeover_hours - (np.append(0, ends[:-1]) - np.maximum.accumulate(ended[:-1]))
        too_soon[mode] = owed > ROUNDING_GUARD * case.period_hours
        text = f"changes from {other} to {mode} {{}} h before the changeover is over"
        violations.where("changeover", [plant.id], active[mode] & too_soon[mode], text, owed)
    return np.asarray(~active["pump"] & ~too_soon["gen"])


def _check_pump_starts(plant: PshPlant, running: Running, violations: Violations) -> None:
    if plant.max_pump_starts_per_period is not None:
        excess = running.pump_starts.sum(axis=0).astype(float) - plant.max_pump_starts_per_period
        violations.where("pump_starts", [plant.id], excess > 0, "{} more pump starts than allowed", excess)


def _start_costs(plant: PshPlant, running: Running) -> float:
    gen_cost = running.gen_starts * column(unit.gen_start_cost for unit in plant.units)
    pump_cost = running.pump_starts * column(unit.pump_start_cost for unit in plant.units)
    return float(gen_cost.sum() + pump_cost.sum())


CHECK = ResourceCheck(PSH, _check_shape, _check)
