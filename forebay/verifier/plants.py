"""The rules and costs of pumped storage plants."""

from dataclasses import dataclass

import numpy as np

from ..case import Case, PshPlant
from ..result import PlantSchedule, Result
from .reserves import Held
from .shape import in_order_of
from .tables import Flags, Table, column, flags, one_period_before, row, table
from .violations import ROUNDING_GUARD, Violations, tolerance


@dataclass(frozen=True)
class _Operation:
    generating: Flags
    pumping: Flags
    gen_mw: Table
    pump_mw: Table
    reserve_mw: Table


def check_plants(case: Case, result: Result, held: Held, violations: Violations) -> dict[str, float]:
    start_cost = water_credit = 0.0
    for plant, schedule in zip(case.psh_plants, in_order_of(case.psh_plants, result.psh_plants), strict=True):
        units = in_order_of(plant.units, schedule.units)
        modes = np.array([unit.mode for unit in units])
        operation = _Operation(
            generating=modes == "gen",
            pumping=modes == "pump",
            gen_mw=table((unit.gen_mw for unit in units), case.periods),
            pump_mw=table((unit.pump_mw for unit in units), case.periods),
            reserve_mw=np.array([held[plant.id, unit.id] for unit in units]),
        )
        _check_units(case, plant, operation, violations)
        _check_totals(case, schedule, operation, violations)
        _check_changeovers(case, plant, operation, violations)
        _check_water_balance(case, plant, schedule, operation, violations)
        _check_levels(case, plant, schedule, operation, violations)
        start_cost += _check_starts(plant, operation, violations)
        stored_mwh = schedule.level_mwh[-1] - plant.reservoir.initial_mwh
        water_credit += (plant.reservoir.final_value_per_mwh or 0) * stored_mwh
    return {"psh_starts": start_cost, "stored_water": -water_credit}


def _check_units(case: Case, plant: PshPlant, operation: _Operation, violations: Violations) -> None:
    units = plant.units
    ids = [f"{plant.id}/{unit.id}" for unit in units]
    generating, pumping = operation.generating, operation.pumping
    gen_min, gen_max = column(unit.gen_min_mw for unit in units), column(unit.gen_max_mw for unit in units)
    pump_min, pump_max = (
        column(unit.pump_min_mw for unit in units),
        column(unit.pump_max_mw for unit in units),
    )
    for rule, name, active, mw, lowest, highest in (
        ("gen_range", "generation", generating, operation.gen_mw, gen_min, gen_max),
        ("pump_range", "pumping", pumping, operation.pump_mw, pump_min, pump_max),
    ):
        violations.equal("psh_mode", ids, mw, 0.0, name + " of {} MW outside that mode", when=~active)
        violations.at_most(rule, ids, lowest, mw, name + " is {} MW below the minimum", when=active)
        violations.at_most(rule, ids, mw, highest, name + " is {} MW above the maximum", when=active)
    available = flags((unit.available for unit in units), case.periods)
    violations.where("available", ids, (generating | pumping) & ~available, "runs but is not available")
    headroom = generating * (gen_max - operation.gen_mw) + pumping * (operation.pump_mw - pump_min)
    text = "reserve is {} MW more than the unit's headroom"
    violations.at_most("reserve_headroom", ids, operation.reserve_mw, np.maximum(headroom, 0), text)


def _check_totals(case: Case, schedule: PlantSchedule, operation: _Operation, violations: Violations) -> None:
    ids = [schedule.id]
    for name, total, by_unit in (
        ("gen_mw", schedule.gen_mw, operation.gen_mw),
        ("pump_mw", schedule.pump_mw, operation.pump_mw),
    ):
        text = name + " differs by {} MW from the sum over the units"
        violations.equal("plant_total", ids, row(total, case.periods), by_unit.sum(axis=0), text)
    both = np.asarray(operation.generating.any(axis=0) & operation.pumping.any(axis=0))
    violations.where("pump_and_gen", ids, both, "pumps and generates in the same period")


def _check_changeovers(case: Case, plant: PshPlant, operation: _Operation, violations: Violations) -> None:
    ended_at_hour = {str(unit.initial_mode): 0.0 for unit in plant.units}
    if plant.last_active:
        ended_at_hour[plant.last_active.mode] = -plant.last_active.hours_ago
    for period in range(case.periods):
        active = {"gen": operation.generating[:, period].any(), "pump": operation.pumping[:, period].any()}
        for mode, other in (("gen", "pump"), ("pump", "gen")):
            if active[mode] and other in ended_at_hour:
                owed = plant.changeover_hours - (period * case.period_hours - ended_at_hour[other])
                if owed > ROUNDING_GUARD * case.period_hours:
                    text = f"changes from {other} to {mode} {owed:.6g} h before the changeover is over"
                    violations.add("changeover", text, id=plant.id, period=period, amount=owed)
        ended_at_hour |= {mode: (period + 1) * case.period_hours for mode in active if active[mode]}


def _check_starts(plant: PshPlant, operation: _Operation, violations: Violations) -> float:
    def starts(mode: str, active: Flags) -> Flags:
        before: Flags = one_period_before(active, column(u.initial_mode == mode for u in plant.units) > 0)
        return active & ~before

    gen_starts, pump_starts = starts("gen", operation.generating), starts("pump", operation.pumping)
    if plant.max_pump_starts_per_period is not None:
        count, cap = pump_starts.sum(axis=0).astype(float), plant.max_pump_starts_per_period
        violations.at_most("pump_starts", [plant.id], count, cap, "{} more pump starts than allowed")
    gen_cost = gen_starts * column(unit.gen_start_cost for unit in plant.units)
    pump_cost = pump_starts * column(unit.pump_start_cost for unit in plant.units)
    return float(gen_cost.sum() + pump_cost.sum())


def _drawn_per_mwh(plant: PshPlant) -> Table:
    return column(unit.drawn_per_mwh_generated or 1 / (unit.gen_efficiency or 1) for unit in plant.units)


def _check_water_balance(
    case: Case, plant: PshPlant, schedule: PlantSchedule, operation: _Operation, violations: Violations
) -> None:
    ids, reservoir = [plant.id], plant.reservoir
    level = row(schedule.level_mwh, case.periods)
    inflow_mwh = row(reservoir.inflow_mw, case.periods) * case.period_hours
    stored = column(unit.pump_efficiency for unit in plant.units) * operation.pump_mw
    net_mwh = (stored - _drawn_per_mwh(plant) * operation.gen_mw).sum(axis=0) * case.period_hours
    unspilled = np.append(reservoir.initial_mwh, level[:-1]) + inflow_mwh + net_mwh
    highest = row(reservoir.max_mwh, case.periods)
    full = level >= highest - tolerance(highest)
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


def _check_levels(
    case: Case, plant: PshPlant, schedule: PlantSchedule, operation: _Operation, violations: Violations
) -> None:
    ids, reservoir = [plant.id], plant.reservoir
    level = row(schedule.level_mwh, case.periods)
    lowest, highest = row(reservoir.min_mwh, case.periods), row(reservoir.max_mwh, case.periods)
    violations.at_most("min_level", ids, lowest, level, "the level is {} MWh below the minimum")
    violations.at_most("max_level", ids, level, highest, "the level is {} MWh above the maximum")
    last = np.arange(case.periods) == case.periods - 1
    if reservoir.final_mwh is not None:
        text = "the final level is missed by {} MWh"
        violations.equal("final_level", ids, level, reservoir.final_mwh, text, when=last)
    if reservoir.final_min_mwh is not None:
        text = "the final level is {} MWh below its floor"
        violations.at_most("final_level", ids, reservoir.final_min_mwh, level, text, when=last)
    called = _drawn_per_mwh(plant) * operation.reserve_mw * operation.generating
    needed = lowest + called.sum(axis=0) * case.period_hours
    text = "generating reserve lacks {} MWh of water"
    violations.at_most("reserve_water", ids, needed, np.maximum(level, lowest), text)
