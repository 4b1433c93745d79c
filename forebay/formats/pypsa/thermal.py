"""A generator with commitment, ramps, a quadratic cost or a negative minimum, as a thermal unit."""

import math

import numpy as np

from forebay.arrays import Floats

from .assembly import Assembly, Record, series, term
from .components import Component
from .ramps import Ramp, has_ramps, read_ramp

_ROUNDING = 1e-9
_ATTRIBUTES = {
    "cost/linear": "marginal_cost",
    "cost/quadratic": "marginal_cost_quadratic",
    "cost/no_load": "stand_by_cost",
    "startup_cost": "start_up_cost",
    "shutdown_cost": "shut_down_cost",
    "min_up_hours": "min_up_time",
    "min_down_hours": "min_down_time",
    "ramp_up_mw_per_hour": "ramp_limit_up",
    "ramp_down_mw_per_hour": "ramp_limit_down",
    "initial/mw": "p_init",
    "must_run": "p_set",
    "available": "p_max_pu",
}


def add_thermal_unit(
    unit: Record,
    generator: Component,
    low_mw: Floats,
    high_mw: Floats,
    price_per_mwh: Floats,
    assembly: Assembly,
) -> None:
    sign, hours = generator.number("sign"), assembly.timeline.period_hours
    curvature = generator.series("marginal_cost_quadratic") * assembly.timeline.cost_weights / sign / sign
    unit["cost"] = {
        "linear": generator.steady("marginal_cost", price_per_mwh, "a thermal unit's weighted cost"),
        "quadratic": generator.steady("marginal_cost_quadratic", curvature, "a thermal unit's weighted cost"),
    }
    is_committable = generator.flag("committable")
    if is_committable:
        _commit(unit, generator, assembly)
    else:
        unit |= {"must_run": True, "initial": {"on": True}}
    before_mw = []
    if unit["initial"]["on"] and has_ramps(generator) and generator.gives("p_init"):
        before_mw = [generator.number("p_init") * sign]
        unit["initial"]["mw"] = before_mw[0]

    # Limits that cross keep a unit off, and then say nothing of its range.
    available = low_mw <= high_mw + _ROUNDING * np.abs(high_mw)
    high_mw = np.maximum(low_mw, high_mw)
    usable = available if available.any() else ~available
    min_mw, max_mw = float(low_mw[usable].min()), max([float(high_mw[usable].max()), *before_mw])
    low_mw, high_mw = np.where(available, low_mw, min_mw), np.where(available, high_mw, max_mw)
    unit |= {"min_mw": min_mw, "max_mw": max_mw, "available": series(available)}

    up = read_ramp(generator, "ramp_limit_up", "ramp_limit_start_up")
    down = read_ramp(generator, "ramp_limit_down", "ramp_limit_shut_down")
    lowest_mw = min([min_mw, *before_mw])
    for field, ramp in (("ramp_up_mw_per_hour", up), ("ramp_down_mw_per_hour", down)):
        if ramp.step_mw < max_mw - lowest_mw:
            unit[field] = ramp.step_mw / hours
    if is_committable:
        _limit_switches(unit, generator, up, down, lowest_mw)
    assembly.add("thermal_units", unit, generator, _ATTRIBUTES)
    _limit_by_period(
        unit, generator, low_mw, high_mw, down.floor_mw if is_committable else -math.inf, assembly
    )


def _commit(unit: Record, generator: Component, assembly: Assembly) -> None:
    hours = assembly.timeline.period_hours
    generator.refuse({"p_nom_mod": "the commitment of modules"})
    stand_by = generator.series("stand_by_cost") * assembly.timeline.cost_weights
    unit["cost"]["no_load"] = generator.steady("stand_by_cost", stand_by, "a thermal unit's weighted cost")
    for field in ("startup_cost", "shutdown_cost"):
        attribute = _ATTRIBUTES[field]
        unit[field] = generator.steady(attribute, generator.series(attribute), "a start or stop cost")
    for field in ("min_up_hours", "min_down_hours"):
        unit[field] = _snapshots(generator, _ATTRIBUTES[field]) * hours
    up, down = _snapshots(generator, "up_time_before"), _snapshots(generator, "down_time_before")
    unit["initial"] = {"on": up > 0 and down == 0}
    if 0 < (down or up) < math.inf:
        unit["initial"]["hours"] = (down or up) * hours
    unit["must_run"] = series(np.nan_to_num(generator.series("p_set")) != 0)


def _snapshots(generator: Component, attribute: str) -> float:
    count = generator.number(attribute)
    if math.isfinite(count) and not count.is_integer():
        generator.fault(attribute, "must be a whole number of snapshots")
    return count


def _limit_switches(unit: Record, generator: Component, up: Ramp, down: Ramp, lowest_mw: float) -> None:
    rounding_mw = _ROUNDING * abs(unit["max_mw"])
    for field, ramp in (("startup_limit_mw", up), ("shutdown_limit_mw", down)):
        if ramp.switch_mw < unit["max_mw"]:
            unit[field] = ramp.switch_mw
    if up.floor_mw > lowest_mw + rounding_mw:
        generator.unsupported(
            "ramp_limit_start_up",
            "the least output that PyPSA asks before a stop, which is ramp_limit_start_up (1 if left out) "
            "less ramp_limit_up",
            "the unit may stop from its minimum",
        )
    initial = unit["initial"]
    if initial["on"] and "mw" not in initial and down.switch_mw < unit["min_mw"] - rounding_mw:
        generator.unsupported(
            "ramp_limit_shut_down",
            "a unit that can stop only in the first snapshot, as its shut-down limit is below its minimum",
            "it never stops",
        )


def _limit_by_period(
    unit: Record,
    generator: Component,
    low_mw: Floats,
    high_mw: Floats,
    start_floor_mw: float,
    assembly: Assembly,
) -> None:
    """A thermal unit has one range, so constraints narrow it."""
    id = generator.name
    output = term("thermal", id, "mw")
    if (high_mw < unit["max_mw"]).any():
        terms = [output, term("thermal", id, "on", series(-high_mw))]
        assembly.constrain(f"{id} p_max_pu", terms, generator, max=0)
    extra_mw = np.maximum(start_floor_mw - low_mw, 0)
    has_floor = extra_mw.max() > _ROUNDING * abs(unit["max_mw"])
    if has_floor or (low_mw > unit["min_mw"]).any():
        terms = [output, term("thermal", id, "on", series(-low_mw))]
        if has_floor:
            terms.append(term("thermal", id, "start", series(-extra_mw)))
        assembly.constrain(f"{id} p_min_pu", terms, generator, min=0)
