"""The baseline: the paper's standard formulation and 3-bin fleet as one would first write them.

Each cost curve gets four even tangents, and HiGHS runs with its defaults. Equation numbers are the paper's.
"""

import math
import time
from collections.abc import Iterable
from typing import Any

import highspy
import linopy
import numpy as np
import xarray as xr

from ..case import Case, PshPlant, QuadraticCost, case_document
from ..case.thermal import initial_mw
from ..errors import SolveError
from ..result import PlantSchedule, PshUnitSchedule, Result, Stats, Status, ThermalSchedule
from .names import UnsupportedError

_TANGENTS = 4
_BEYOND_THE_PAPER = {
    *("renewable_units", "reserves", "penalties", "points", "after_hours", "must_run", "available"),
    *("reserve_mw", "gen_start_cost", "pump_start_cost", "max_pump_starts_per_period", "changeover_hours"),
    *("final_min_mwh", "final_value_per_mwh", "inflow_mw", "batteries", "demand_bids", "constraints"),
    *("network", "shutdown_cost"),
}


def solve_textbook(case: Case) -> Result:
    """`optimal` means that the MILP's gap is met. The result states no cost: the MILP's is too low."""
    began = time.perf_counter()
    model = linopy.Model()
    period = _index("period", case.periods)
    supply = _add_fleet(model, case, period)
    for index, plant in enumerate(case.psh_plants):
        supply = supply + _add_plant(model, f"plant{index}", plant, period, case.period_hours)
    model.add_constraints(supply == xr.DataArray(case.demand_mw, [period]))
    model.constraints.sanitize_zeros()

    highs = model.to_highspy(set_names=False)
    built_s = time.perf_counter() - began
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", case.options.gap)
    highs.setOptionValue("threads", case.options.threads or 0)
    highs.setOptionValue("time_limit", max(case.options.time_limit_s - built_s, 0.0))
    if highs.run() == highspy.HighsStatus.kError:
        raise SolveError("HiGHS failed on the textbook model")
    result = _read_result(case, model, highs)
    result.stats = Stats(nodes=max(highs.getInfo().mip_node_count, 0), seconds={"build": built_s})
    return result


def require_paper_features(case: Case) -> None:
    extras = _field_names(case_document(case)) & _BEYOND_THE_PAPER
    limits = [
        limit for plant in case.psh_plants for limit in (plant.reservoir.min_mwh, plant.reservoir.max_mwh)
    ]
    if any(isinstance(limit, list) for limit in limits):
        extras.add("level limits by period")
    if any(unit.initial.on and initial_mw(unit) != (unit.initial.mw or 0) for unit in case.thermal_units):
        extras.add("initial output that is unknown or above the maximum")
    if extras:
        raise UnsupportedError(f"the paper's model has no {', '.join(sorted(extras))}")
    if not case.thermal_units:
        raise UnsupportedError("the paper's model needs a thermal fleet")


def _field_names(document: Any) -> set[str]:
    if isinstance(document, dict):
        return set(document) | _field_names(list(document.values()))
    return set().union(*map(_field_names, document)) if isinstance(document, list) else set()


def _index(name: str, size: int) -> Any:
    return xr.DataArray(np.arange(size), dims=name).get_index(name)


def _by_unit(values: Iterable[float]) -> xr.DataArray:
    array = np.array(list(values), dtype=float)
    return xr.DataArray(array, [_index("unit", len(array))])


def _before(variable: Any, initial: Any, period: Any) -> Any:
    first = xr.DataArray((period == 0).astype(float), [period])
    return variable.roll(period=1) * (1 - first) + initial * first


def _add_fleet(model: linopy.Model, case: Case, period: Any) -> Any:
    units, hours = case.thermal_units, case.period_hours
    coords = [_index("unit", len(units)), period]
    t = xr.DataArray(period, [period])
    min_mw, max_mw = _by_unit(u.min_mw for u in units), _by_unit(u.max_mw for u in units)

    def limit(values: Iterable[float | None], scale: float = 1) -> xr.DataArray:
        return (_by_unit(math.nan if value is None else value for value in values) * scale).fillna(max_mw)

    def whole_periods(duration_hours: xr.DataArray) -> xr.DataArray:
        return xr.DataArray(np.ceil(duration_hours / hours - 1e-9)).clip(0, case.periods)

    on, start, stop = (
        model.add_variables(coords=coords, binary=True, name=n) for n in ("on", "start", "stop")
    )
    mw = model.add_variables(lower=0, coords=coords, name="mw")
    was_on = _by_unit(u.initial.on for u in units)
    on_before = _before(on, was_on, period)
    mw_before = _before(mw, _by_unit(u.initial.mw or 0 for u in units), period)
    model.add_constraints(mw - min_mw * on >= 0)  # 36
    model.add_constraints(mw - max_mw * on <= 0)
    model.add_constraints(on - on_before - start + stop == 0)  # 37

    up_hours, down_hours = _by_unit(u.min_up_hours for u in units), _by_unit(u.min_down_hours for u in units)
    for event, state, duration in ((start, 1 * on, up_hours), (stop, 1 - on, down_hours)):  # 38
        window = whole_periods(duration).clip(1)
        lags = range(int(window.max()))
        recent = [event.roll(period=lag) * ((window > lag) & (t >= lag)).astype(float) for lag in lags]
        model.add_constraints(linopy.merge(recent) - state <= 0)
    lasted = _by_unit(math.inf if u.initial.hours is None else u.initial.hours for u in units)
    owed = whole_periods(up_hours.where(was_on > 0, down_hours) - lasted) > t
    if owed.any():
        model.add_constraints(on == was_on, mask=owed)  # 39, 40

    ramp_up = limit((u.ramp_up_mw_per_hour for u in units), hours)
    ramp_down = limit((u.ramp_down_mw_per_hour for u in units), hours)
    start_mw, stop_mw = limit(u.startup_limit_mw for u in units), limit(u.shutdown_limit_mw for u in units)
    model.add_constraints(mw - mw_before - on_before * ramp_up - start_mw * start <= 0)  # 41
    model.add_constraints(mw_before - mw - ramp_down * on - stop_mw * stop <= 0)

    curves = [u.cost for u in units if isinstance(u.cost, QuadraticCost)]
    quadratic = _by_unit(curve.quadratic for curve in curves)
    squared = model.add_variables(lower=0, coords=coords, name="squared")
    for share in np.linspace(0, 1, _TANGENTS):
        at = min_mw + share * (max_mw - min_mw)
        model.add_constraints(squared - 2 * quadratic * at * mw + quadratic * at**2 * on >= 0)
    hourly = squared + _by_unit(c.linear for c in curves) * mw + _by_unit(c.no_load for c in curves) * on
    start_cost = _by_unit(u.startup_cost for u in units if not isinstance(u.startup_cost, list))
    model.add_objective((hourly * hours + start_cost * start).sum())  # 44
    return mw.sum("unit")


def _add_plant(model: linopy.Model, name: str, plant: PshPlant, period: Any, hours: float) -> Any:
    units, reservoir = plant.units, plant.reservoir
    coords = [_index("unit", len(units)), period]
    unit_in = {
        m: model.add_variables(coords=coords, binary=True, name=f"{name}_{m}") for m in ("gen", "pump", "off")
    }
    plant_in = {
        m: model.add_variables(coords=[period], binary=True, name=f"{name}_is_{m}") for m in ("gen", "pump")
    }
    mw = {m: model.add_variables(lower=0, coords=coords, name=f"{name}_{m}_mw") for m in ("gen", "pump")}
    model.add_constraints(unit_in["gen"] + unit_in["pump"] + unit_in["off"] == 1)  # 1
    model.add_constraints(plant_in["gen"] + plant_in["pump"] <= 1)  # 3
    for mode in ("gen", "pump"):
        lowest, highest = (_by_unit(getattr(u, f"{mode}_{end}_mw") for u in units) for end in ("min", "max"))
        model.add_constraints(mw[mode] - lowest * unit_in[mode] >= 0)  # 2
        model.add_constraints(mw[mode] - highest * unit_in[mode] <= 0)
        model.add_constraints(unit_in[mode] - plant_in[mode] <= 0)  # 4

    level = model.add_variables(coords=[period], name=f"{name}_level")
    level_before = _before(level, reservoir.initial_mwh, period)
    drawn_per_mwh = _by_unit(u.drawn_per_mwh_generated or 1 / (u.gen_efficiency or 1) for u in units)
    stored = (hours * _by_unit(u.pump_efficiency for u in units) * mw["pump"]).sum("unit")
    drawn = (hours * drawn_per_mwh * mw["gen"]).sum("unit")
    model.add_constraints(level - level_before - stored + drawn == 0)  # 5
    if reservoir.final_mwh is not None:
        model.add_constraints(level.isel(period=-1) == reservoir.final_mwh)  # 6
    model.add_constraints(level_before + stored <= reservoir.max_mwh)  # 8
    model.add_constraints(level_before - drawn >= reservoir.min_mwh)
    return (mw["gen"] - mw["pump"]).sum("unit")


def _read_result(case: Case, model: linopy.Model, highs: highspy.Highs) -> Result:
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return Result(status="infeasible")
    if not highs.getSolution().value_valid:
        return Result(status="no_solution")
    labels = model.matrices.vlabels
    by_label = np.zeros(labels.max() + 1)
    by_label[labels] = highs.getSolution().col_value

    def values(name: str) -> Any:
        return by_label[model.variables[name].labels.to_numpy()]

    plants = []
    for index, plant in enumerate(case.psh_plants):
        name = f"plant{index}"
        gen_mw, pump_mw = values(f"{name}_gen_mw"), values(f"{name}_pump_mw")
        modes = np.select([values(f"{name}_gen") > 0.5, values(f"{name}_pump") > 0.5], ["gen", "pump"], "off")
        rows = zip(plant.units, modes.tolist(), gen_mw.tolist(), pump_mw.tolist(), strict=True)
        plants.append(
            PlantSchedule(
                id=plant.id,
                level_mwh=values(f"{name}_level").tolist(),
                gen_mw=gen_mw.sum(axis=0).tolist(),
                pump_mw=pump_mw.sum(axis=0).tolist(),
                units=[
                    PshUnitSchedule(id=u.id, mode=mode, gen_mw=gen, pump_mw=pump)
                    for u, mode, gen, pump in rows
                ],
            )
        )
    thermal = zip(case.thermal_units, (values("on") > 0.5).tolist(), values("mw").tolist(), strict=True)
    status: Status = "optimal" if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else "feasible"
    bound = highs.getInfo().mip_dual_bound
    return Result(
        status=status,
        lower_bound=bound if math.isfinite(bound) else None,
        thermal_units=[ThermalSchedule(id=unit.id, on=on, mw=mw) for unit, on, mw in thermal],
        psh_plants=plants,
    )
