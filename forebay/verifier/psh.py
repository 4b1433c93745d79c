"""The rules and costs of pumped storage plants."""

from dataclasses import dataclass

import numpy as np

from ..case import Case, PshPlant
from ..case.psh import PSH
from ..result import PlantSchedule, Result
from .awards import Held, Holder
from .kind import Operation, Quantities, ResourceCheck
from .shape import Shape, in_order_of
from .storage import check_levels, final_credit
from .tables import Flags, Table, column, flags, one_period_before, row, table
from .tolerances import ROUNDING_GUARD
from .violations import Violations


@dataclass(frozen=True)
class _Units:
    generating: Flags
    pumping: Flags
    gen_starts: Flags
    pump_starts: Flags
    gen_mw: Table
    pump_mw: Table
    reserve_mw: Table


def _check_shape(case: Case, result: Result, shape: Shape) -> None:
    shape.check_ids(PSH.noun, case.psh_plants, result.psh_plants)
    units_of = {plant.id: plant.units for plant in case.psh_plants}
    for plant in result.psh_plants:
        shape.check_series(plant.id, level_mwh=plant.level_mwh, gen_mw=plant.gen_mw, pump_mw=plant.pump_mw)
        shape.check_series(plant.id, optional=True, spill_mwh=plant.spill_mwh)
        if plant.id in units_of:
            shape.check_ids(f"unit of plant {plant.id!r}", units_of[plant.id], plant.units)
        for unit in plant.units:
            on = [mode != "off" for mode in unit.mode]
            shape.check_series(f"{plant.id}/{unit.id}", mode=on, gen_mw=unit.gen_mw, pump_mw=unit.pump_mw)


def _check(case: Case, result: Result, held: Held, violations: Violations) -> Operation:
    start_cost = water_credit = 0.0
    by_unit = []
    for plant, schedule in zip(case.psh_plants, in_order_of(case.psh_plants, result.psh_plants), strict=True):
        running = _read_units(case, plant, schedule, held)
        _check_units(case, plant, running, violations)
        _check_totals(case, schedule, running, violations)
        _check_changeovers(case, plant, running, violations)
        _check_water_balance(case, plant, schedule, running, violations)
        check_levels([plant.id], [plant.reservoir], table([schedule.level_mwh], case.periods), violations)
        _check_reserve_water(case, plant, schedule, running, violations)
        _check_pump_starts(plant, running, violations)
        start_cost += _start_costs(plant, running)
        water_credit += final_credit(plant.reservoir, schedule.level_mwh)
        by_unit.append(_quantities(running))
    by_plant = {
        name: table((units[name].sum(axis=0) for units in by_unit), case.periods) for name in PSH.quantities
    }
    return Operation(
        {"psh_starts": start_cost, "stored_water": -water_credit}, by_plant["mw"], by_plant, by_unit
    )


def _read_units(case: Case, plant: PshPlant, schedule: PlantSchedule, held: Held) -> _Units:
    units = in_order_of(plant.units, schedule.units)
    modes = np.array([unit.mode for unit in units])
    changed = modes != one_period_before(modes, np.array([[unit.initial_mode] for unit in plant.units]))
    return _Units(
        generating=modes == "gen",
        pumping=modes == "pump",
        gen_starts=changed & (modes == "gen"),
        pump_starts=changed & (modes == "pump"),
        gen_mw=table((unit.gen_mw for unit in units), case.periods),
        pump_mw=table((unit.pump_mw for unit in units), case.periods),
        reserve_mw=table((held[Holder(PSH.unit_kind, unit.id, plant.id)] for unit in units), case.periods),
    )


def _quantities(running: _Units) -> Quantities:
    return {
        "mw": running.gen_mw - running.pump_mw,
        "on": (running.generating | running.pumping).astype(float),
        "start": (running.gen_starts | running.pump_starts).astype(float),
    }


def _check_units(case: Case, plant: PshPlant, running: _Units, violations: Violations) -> None:
    units = plant.units
    ids = [f"{plant.id}/{unit.id}" for unit in units]
    generating, pumping = running.generating, running.pumping
    gen_min, gen_max = column(unit.gen_min_mw for unit in units), column(unit.gen_max_mw for unit in units)
    pump_min, pump_max = (
        column(unit.pump_min_mw for unit in units),
        column(unit.pump_max_mw for unit in units),
    )
    for rule, name, active, mw, lowest, highest in (
        ("gen_range", "generation", generating, running.gen_mw, gen_min, gen_max),
        ("pump_range", "pumping", pumping, running.pump_mw, pump_min, pump_max),
    ):
        violations.equal("psh_mode", ids, mw, 0.0, name + " of {} MW outside that mode", when=~active)
        violations.at_most(rule, ids, lowest, mw, name + " is {} MW below the minimum", when=active)
        violations.at_most(rule, ids, mw, highest, name + " is {} MW above the maximum", when=active)
    available = flags((unit.available for unit in units), case.periods)
    violations.where("available", ids, (generating | pumping) & ~available, "runs but is not available")
    headroom = generating * (gen_max - running.gen_mw) + pumping * (running.pump_mw - pump_min)
    text = "reserve is {} MW more than the unit's headroom"
    violations.at_most("reserve_headroom", ids, running.reserve_mw, np.maximum(headroom, 0), text)


def _check_totals(case: Case, schedule: PlantSchedule, running: _Units, violations: Violations) -> None:
    ids = [schedule.id]
    for name, total, by_unit in (
        ("gen_mw", schedule.gen_mw, running.gen_mw),
        ("pump_mw", schedule.pump_mw, running.pump_mw),
    ):
        text = name + " differs by {} MW from the sum over the units"
        violations.equal("plant_total", ids, row(total, case.periods), by_unit.sum(axis=0), text)
    both = np.asarray(running.generating.any(axis=0) & running.pumping.any(axis=0))
    violations.where("pump_and_gen", ids, both, "pumps and generates in the same period")


def _check_changeovers(case: Case, plant: PshPlant, running: _Units, violations: Violations) -> None:
    ended_at_hour = {str(unit.initial_mode): 0.0 for unit in plant.units}
    if plant.last_active:
        ended_at_hour[plant.last_active.mode] = -plant.last_active.hours_ago
    for period in range(case.periods):
        active = {"gen": running.generating[:, period].any(), "pump": running.pumping[:, period].any()}
        for mode, other in (("gen", "pump"), ("pump", "gen")):
            if active[mode] and other in ended_at_hour:
                owed = plant.changeover_hours - (period * case.period_hours - ended_at_hour[other])
                if owed > ROUNDING_GUARD * case.period_hours:
                    text = f"changes from {other} to {mode} {owed:.6g} h before the changeover is over"
                    violations.add("changeover", text, id=plant.id, period=period, amount=owed)
        ended_at_hour |= {mode: (period + 1) * case.period_hours for mode in active if active[mode]}


def _check_pump_starts(plant: PshPlant, running: _Units, violations: Violations) -> None:
    if plant.max_pump_starts_per_period is not None:
        excess = running.pump_starts.sum(axis=0).astype(float) - plant.max_pump_starts_per_period
        violations.where("pump_starts", [plant.id], excess > 0, "{} more pump starts than allowed", excess)


def _start_costs(plant: PshPlant, running: _Units) -> float:
    gen_cost = running.gen_starts * column(unit.gen_start_cost for unit in plant.units)
    pump_cost = running.pump_starts * column(unit.pump_start_cost for unit in plant.units)
    return float(gen_cost.sum() + pump_cost.sum())


def _drawn_per_mwh(plant: PshPlant) -> Table:
    return column(unit.drawn_per_mwh_generated or 1 / (unit.gen_efficiency or 1) for unit in plant.units)


def _check_water_balance(
    case: Case, plant: PshPlant, schedule: PlantSchedule, running: _Units, violations: Violations
) -> None:
    ids, reservoir = [plant.id], plant.reservoir
    level = row(schedule.level_mwh, case.periods)
    inflow_mwh = row(reservoir.inflow_mw, case.periods) * case.period_hours
    stored = column(unit.pump_efficiency for unit in plant.units) * running.pump_mw
    net_mwh = (stored - _drawn_per_mwh(plant) * running.gen_mw).sum(axis=0) * case.period_hours
    unspilled = np.append(reservoir.initial_mwh, level[:-1]) + inflow_mwh + net_mwh
    highest = row(reservoir.max_mwh, case.periods)
    full = level >= highest - violations.tolerances.mw(highest)
    if schedule.spill_mwh:
        spill = row(schedule.spill_mwh, case.periods)
    else:
        spill = np.clip(unspilled - level, 0, inflow_mwh * full)
    text = "the level differs by {} MWh from what the flows leave"
    violations.equal("water_balance", ids, level, unspilled - spill, text)
    violations.at_most("spill", ids, 0.0, spill, "spill is {} MWh below zero")
    violations.at_most("spill", ids, spill, inflow_mwh, "spill is {} MWh more than the inflow")
    violations.at_most(
        "spill", ids, spill, 0.0, "spills {} MWh although the reservoir is not full", when=~full
    )


def _check_reserve_water(
    case: Case, plant: PshPlant, schedule: PlantSchedule, running: _Units, violations: Violations
) -> None:
    level, lowest = row(schedule.level_mwh, case.periods), row(plant.reservoir.min_mwh, case.periods)
    called = _drawn_per_mwh(plant) * running.reserve_mw * running.generating
    needed = lowest + called.sum(axis=0) * case.period_hours
    text = "generating reserve lacks {} MWh of water"
    violations.at_most("reserve_water", [plant.id], needed, np.maximum(level, lowest), text)


CHECK = ResourceCheck(PSH, _check_shape, _check)
