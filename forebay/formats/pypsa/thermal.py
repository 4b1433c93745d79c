"""A generator with commitment, ramps, a cost curve or a negative minimum, as a thermal unit."""

import math

import numpy as np

from forebay.arrays import Floats

from ..curves import Point
from ..foreign import term
from .assembly import Assembly, Record, series
from .components import Component
from .ramps import Ramp, has_ramps, read_ramp

_ROUNDING = 1e-9
_ATTRIBUTES = {
    "min_mw": "p_min_pu",
    "max_mw": "p_max_pu",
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


def thermal_cost(
    generator: Component, price_per_mwh: Floats, curve: list[Point], assembly: Assembly
) -> Record:
    sign, weights = generator.number("sign"), assembly.timeline.cost_weights
    stand_by = generator.series("stand_by_cost") if generator.flag("committable") else 0
    if curve:
        return {"points": [{"mw": mw, "cost": series((cost + stand_by) * weights)} for mw, cost in curve]}
    return {
        "quadratic": series(generator.series("marginal_cost_quadratic") * weights / sign / sign),
        "linear": series(price_per_mwh),
        "no_load": series(stand_by * weights),
    }


def add_thermal_unit(
    unit: Record, generator: Component, low_mw: Floats, high_mw: Floats, assembly: Assembly
) -> None:
    sign, hours = generator.number("sign"), assembly.timeline.period_hours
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
    if available.any():
        low_mw = np.where(available, low_mw, low_mw[available].min())
        high_mw = np.where(available, high_mw, high_mw[available].max())
    high_mw = np.maximum(low_mw, high_mw)
    lowest_mw, highest_mw = min([float(low_mw.min()), *before_mw]), max([float(high_mw.max()), *before_mw])
    # An initial output is cut down to a single maximum, but not to a list.
    max_mw = high_mw.tolist() if highest_mw > high_mw.max() else series(high_mw)
    unit |= {"min_mw": series(low_mw), "max_mw": max_mw, "available": series(available)}

    up = read_ramp(generator, "ramp_limit_up", "ramp_limit_start_up")
    down = read_ramp(generator, "ramp_limit_down", "ramp_limit_shut_down")
    rise, fall = (up, down) if sign > 0 else (down, up)
    for field, ramp in (("ramp_up_mw_per_hour", rise), ("ramp_down_mw_per_hour", fall)):
        if ramp.step_mw < highest_mw - lowest_mw:
            unit[field] = ramp.step_mw / hours
    if is_committable:
        _limit_switches(unit, generator, up, down, lowest_mw, highest_mw)
        _add_floors(unit, generator, low_mw, down, assembly)
    assembly.add("thermal_units", unit, generator, _ATTRIBUTES)


def _commit(unit: Record, generator: Component, assembly: Assembly) -> None:
    hours = assembly.timeline.period_hours
    generator.refuse({"p_nom_mod": "the commitment of modules"})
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


def _limit_switches(
    unit: Record, generator: Component, up: Ramp, down: Ramp, lowest_mw: float, highest_mw: float
) -> None:
    for field, ramp in (("startup_limit_mw", up), ("shutdown_limit_mw", down)):
        if ramp.switch_mw < highest_mw:
            unit[field] = ramp.switch_mw
    if up.floor_mw > lowest_mw + _ROUNDING * abs(highest_mw):
        generator.unsupported(
            "ramp_limit_start_up",
            "the least output that PyPSA asks before a stop, which is ramp_limit_start_up (1 if left out) "
            "less ramp_limit_up",
            "the unit may stop from its minimum",
        )


def _add_floors(unit: Record, generator: Component, low_mw: Floats, down: Ramp, assembly: Assembly) -> None:
    """A constraint holds the least outputs that min_mw cannot."""
    id, initial, rounding_mw = generator.name, unit["initial"], _ROUNDING * np.abs(unit["max_mw"]).max()
    # Without p_init, PyPSA lets a unit stop at once. A case does so only if its first minimum allows it.
    needs_room = initial["on"] and "mw" not in initial and down.switch_mw < low_mw[0] - rounding_mw
    if needs_room:
        unit["min_mw"] = series(np.concatenate(([down.switch_mw], low_mw[1:])))
    extra_mw = np.maximum(down.floor_mw - low_mw, 0)
    starts = [term("thermal", id, "start", series(-extra_mw))] if extra_mw.max() > rounding_mw else []
    if needs_room or starts:
        terms = [term("thermal", id, "mw"), term("thermal", id, "on", series(-low_mw)), *starts]
        assembly.constrain(f"{id} p_min_pu", terms, generator, min=0)
