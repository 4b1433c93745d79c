"""Writing a schedule down as a Result, and letting none out that fails the verifier."""

import math

import numpy as np

from ..arrays import Floats
from ..carry import final_state
from ..case import Case
from ..case.periods import by_period
from ..errors import SolveError
from ..result import (
    PlantSchedule,
    PshUnitSchedule,
    RenewableSchedule,
    ReserveAward,
    ReserveSchedule,
    Result,
    Status,
    ThermalSchedule,
)
from ..verifier import verify
from .build import Model
from .pricing.costs import cost_of
from .pricing.settlement import read_prices, settle
from .resources.psh.rows import Psh
from .schedule import PlantRun, Schedule
from .search.incumbent import relative_gap


def empty_result(case: Case, status: Status) -> Result:
    return Result(status=status, name=case.name, start=case.start, period_minutes=case.period_minutes)


def verified_result(model: Model, schedule: Schedule, bound: float, row_duals: Floats | None) -> Result:
    """A `feasible` result. Raises SolveError if the schedule breaks a rule or undercuts the bound."""
    case, costs = model.case, cost_of(model, schedule)
    result = empty_result(case, "feasible")
    result.total_cost, result.cost_breakdown = costs.total, costs.breakdown
    if bound > -math.inf:
        if relative_gap(costs.total, bound) < -1e-6:
            raise SolveError("The solver's bound is above the cost of a schedule, so it cannot be trusted.")
        result.lower_bound = min(bound, costs.total)
        result.gap = relative_gap(costs.total, result.lower_bound)

    result.thermal_units = [
        ThermalSchedule(id=unit.id, on=on.tolist(), mw=mw.tolist())
        for unit, on, mw in zip(case.thermal_units, schedule.on, schedule.thermal_mw, strict=True)
    ]
    result.psh_plants = [_plant(psh, run) for psh, run in zip(model.plants, schedule.plants, strict=True)]
    on_offer = by_period([unit.max_mw for unit in case.renewable_units], case.periods)
    curtailed = np.maximum(on_offer - schedule.renewable_mw, 0).round(10)
    result.renewable_units = [
        RenewableSchedule(id=unit.id, mw=mw.tolist(), curtailed_mw=lost.tolist())
        for unit, mw, lost in zip(case.renewable_units, schedule.renewable_mw, curtailed, strict=True)
    ]
    result.reserves = [_reserve(case, schedule, product) for product in range(len(case.reserves))]
    result.shortfall_mw, result.surplus_mw = schedule.shortfall_mw.tolist(), schedule.surplus_mw.tolist()

    verification = verify(case, result)
    if not verification.valid:
        found = "; ".join(violation.message for violation in verification.violations[:3])
        raise SolveError(f"The solver's schedule failed verification and is withheld: {found}")
    result.final_state = final_state(case, result)
    if row_duals is not None:
        result.prices = read_prices(model, row_duals)
        result.settlement = settle(case, schedule, costs, result.prices)
    return result


def _plant(psh: Psh, run: PlantRun) -> PlantSchedule:
    modes = np.select([run.running["gen"], run.running["pump"]], ["gen", "pump"], "off")
    gen_mw, pump_mw = run.mw["gen"], run.mw["pump"]
    return PlantSchedule(
        id=psh.plant.id,
        formulation=psh.formulation,
        level_mwh=run.level_mwh.tolist(),
        gen_mw=gen_mw.sum(axis=0).round(9).tolist(),
        pump_mw=pump_mw.sum(axis=0).round(9).tolist(),
        spill_mwh=run.spill_mwh.tolist(),
        units=[
            PshUnitSchedule(id=unit.id, mode=mode.tolist(), gen_mw=gen.tolist(), pump_mw=pump.tolist())
            for unit, mode, gen, pump in zip(psh.plant.spec.units, modes, gen_mw, pump_mw, strict=True)
        ],
    )


def _reserve(case: Case, schedule: Schedule, product: int) -> ReserveSchedule:
    awards = [
        ReserveAward(id=unit.id, mw=mw.tolist())
        for unit, mw in zip(case.thermal_units, schedule.thermal_awards_mw[product], strict=True)
        if mw.any()
    ]
    awards += [
        ReserveAward(id=unit.id, plant=run.plant.id, mw=mw.tolist())
        for run in schedule.plants
        for unit, mw in zip(run.plant.spec.units, run.awards_mw[product], strict=True)
        if mw.any()
    ]
    shortfall_mw = schedule.reserve_shortfall_mw[product].tolist()
    return ReserveSchedule(id=case.reserves[product].id, awards=awards, shortfall_mw=shortfall_mw)
