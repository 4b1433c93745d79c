"""What a schedule costs, on the true cost curves."""

from dataclasses import dataclass

import numpy as np

from forebay.arrays import Floats
from forebay.case.periods import by_period
from forebay.result import CostBreakdown

from ..build import Model
from ..resources.psh.recovery import count_starts
from ..schedule import PlantRun, Schedule


@dataclass(frozen=True)
class Costs:
    """Over the horizon, by unit or plant."""

    thermal: Floats
    plants: Floats
    renewables: Floats
    breakdown: CostBreakdown

    @property
    def total(self) -> float:
        return float(sum(self.breakdown.model_dump().values()))


def cost_of(model: Model, schedule: Schedule) -> Costs:
    case, fleet = model.case, model.thermal.fleet
    hours = case.period_hours
    above_min = schedule.thermal_mw - fleet.min_mw[:, None] * schedule.on
    running = fleet.running_cost(schedule.on, above_min).sum(axis=1)
    starts = fleet.start_cost(schedule.on).sum(axis=1)
    plant_starts = np.array([_start_cost(run) for run in schedule.plants])
    water = np.array([_water_used(run) for run in schedule.plants])
    renewable_price = by_period([unit.cost_per_mwh for unit in case.renewable_units], case.periods)
    renewables = (renewable_price * schedule.renewable_mw).sum(axis=1) * hours
    reserve_price = np.array([product.shortfall_per_mwh or 0 for product in case.reserves])
    breakdown = CostBreakdown(
        thermal_running=running.sum(),
        thermal_starts=starts.sum(),
        psh_starts=plant_starts.sum(),
        renewables=renewables.sum(),
        shortfall=(case.penalties.shortfall_per_mwh or 0) * schedule.shortfall_mw.sum() * hours,
        surplus=(case.penalties.surplus_per_mwh or 0) * schedule.surplus_mw.sum() * hours,
        reserve_shortfall=reserve_price @ schedule.reserve_shortfall_mw.sum(axis=1) * hours,
        stored_water=water.sum() + 0.0,
    )
    return Costs(running + starts, plant_starts + water, renewables, breakdown)


def _start_cost(run: PlantRun) -> float:
    return sum(
        float(side.start_cost @ count_starts(run.running[direction], side).sum(axis=1))
        for direction, side in run.plant.sides.items()
    )


def _water_used(run: PlantRun) -> float:
    reservoir = run.plant.spec.reservoir
    return (reservoir.final_value_per_mwh or 0) * (reservoir.initial_mwh - float(run.level_mwh[-1]))
