"""The baseline: one MILP from the literature, handed whole to HiGHS.

Each quadratic cost gets four even tangents. It has none of Forebay's stages, and merges no units.
"""

import math
import time
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from forebay.arrays import Floats, Ints
from forebay.case import Case
from forebay.case.periods import by_period
from forebay.errors import SolveError
from forebay.result import RenewableSchedule, ReserveAward, ReserveSchedule, Result, Stats, ThermalSchedule

from .milp import Milp, Term, values
from .textbook_fleet import Unit, add_unit
from .textbook_plants import Plant, add_plant, plant_schedule

# The settings that suit unit commitment, as in Forebay's own proof: they are no merit of its search.
_LEAN: dict[str, Any] = {"mip_pool_soft_limit": 1, "mip_pscost_minreliable": 1}
_LEAN_WHEN_SMALL = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_lp_age_limit": 3,
}
_SMALL_COLUMNS = 4000


@dataclass(frozen=True)
class _Columns:
    units: list[Unit]
    plants: list[Plant]
    renewables: Ints


def solve_textbook(case: Case) -> Result:
    """`optimal` means that the MILP's gap is met. The result states no cost: the MILP's is too low."""
    began = time.perf_counter()
    milp = Milp()
    columns = _build(milp, case)
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    options = _LEAN | (_LEAN_WHEN_SMALL if milp.column_count <= _SMALL_COLUMNS else {})
    options |= {"output_flag": False, "mip_rel_gap": case.options.gap, "threads": case.options.threads or 0}
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolveError(f"HiGHS does not accept the option {name}={value}")
    loaded = milp.pass_to(highs)
    built_s = time.perf_counter() - began
    highs.setOptionValue("time_limit", max(case.options.time_limit_s - built_s, 0.0))
    if loaded == highspy.HighsStatus.kError or highs.run() == highspy.HighsStatus.kError:
        raise SolveError("HiGHS failed on the textbook model")

    status, info = highs.getModelStatus(), highs.getInfo()
    result = Result(status="infeasible" if status == highspy.HighsModelStatus.kInfeasible else "no_solution")
    if result.status != "infeasible":
        result.lower_bound = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else None
        if info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible):
            result.status = "optimal" if status == highspy.HighsModelStatus.kOptimal else "feasible"
            _read_schedule(result, case, columns, np.array(highs.getSolution().col_value))
    result.stats = Stats(nodes=max(info.mip_node_count, 0), seconds={"build": built_s})
    return result


def _build(milp: Milp, case: Case) -> _Columns:
    units = [add_unit(milp, case, spec) for spec in case.thermal_units]
    plants = [add_plant(milp, case, spec) for spec in case.psh_plants]
    lowest, highest, price = (
        by_period([getattr(spec, name) for spec in case.renewable_units], case.periods)
        for name in ("min_mw", "max_mw", "cost_per_mwh")
    )
    renewables = milp.columns(price.shape, lowest, highest, cost=price * case.period_hours)
    supply: list[Term] = [(1, renewables)]
    supply += [term for plant in plants for term in ((1, plant.mw["gen"]), (-1, plant.mw["pump"]))]
    supply += [term for unit in units for term in ((unit.min_mw, unit.on), (1, unit.above_min))]
    milp.rows(supply, case.demand_mw, case.demand_mw)
    for product in case.reserves:
        held = [own for plant in plants for own in plant.reserve.values()] + [unit.reserve for unit in units]
        milp.rows([(1, own) for own in held], lower=product.requirement_mw or 0)
    return _Columns(units, plants, renewables)


def _read_schedule(result: Result, case: Case, columns: _Columns, solution: Floats) -> None:
    awards = []
    for spec, unit in zip(case.thermal_units, columns.units, strict=True):
        on = values(solution, unit.on)
        mw = unit.min_mw * on + values(solution, unit.above_min)
        result.thermal_units.append(ThermalSchedule(id=spec.id, on=(on > 0.5).tolist(), mw=mw.tolist()))
        awards.append(ReserveAward(id=spec.id, mw=values(solution, unit.reserve).tolist()))
    for owner, plant in zip(case.psh_plants, columns.plants, strict=True):
        result.psh_plants.append(plant_schedule(owner, plant, solution))
        held_mw = values(solution, plant.reserve["gen"]) + values(solution, plant.reserve["pump"])
        awards += [
            ReserveAward(id=own.id, plant=owner.id, mw=own_mw)
            for own, own_mw in zip(owner.units, held_mw.tolist(), strict=True)
        ]
    renewables = zip(case.renewable_units, values(solution, columns.renewables).tolist(), strict=True)
    result.renewable_units = [RenewableSchedule(id=own.id, mw=own_mw) for own, own_mw in renewables]
    result.reserves = [ReserveSchedule(id=product.id, awards=awards) for product in case.reserves]
