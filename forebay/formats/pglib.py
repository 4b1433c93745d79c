"""PGLib-UC, the IEEE PES Power Grid Lib's unit commitment benchmarks (Knueven, Ostrowski and Watson)."""

from typing import Any

from pydantic import Field

from ..case import parse
from ..errors import CaseError, Finding, pointer_to
from .curves import ROUNDING, dent, is_rising
from .draft import Draft, Format
from .foreign import Real, Record, Whole, is_marked, note_unknown_keys, startup_cost
from .source import Source
from .wording import listed


class _Startup(Record):
    lag: Real
    cost: Real


class _Point(Record):
    mw: Real
    cost: Real


class _Thermal(Record):
    name: Any = None
    must_run: bool
    power_output_minimum: Real
    power_output_maximum: Real
    ramp_up_limit: Real
    ramp_down_limit: Real
    ramp_startup_limit: Real
    ramp_shutdown_limit: Real
    time_up_minimum: Real
    time_down_minimum: Real
    power_output_t0: Real
    unit_on_t0: bool
    time_up_t0: Real
    time_down_t0: Real
    startup: list[_Startup] = Field(min_length=1)
    piecewise_production: list[_Point] = Field(min_length=1)


class _Renewable(Record):
    name: Any = None
    power_output_minimum: list[Real]
    power_output_maximum: list[Real]


class _File(Record):
    time_periods: Whole
    demand: list[Real]
    reserves: list[Real] | None = None
    thermal_generators: dict[str, _Thermal]
    renewable_generators: dict[str, _Renewable] = Field(default_factory=dict)


_RENEWABLE_ORIGINS = {"/min_mw": "/power_output_minimum", "/max_mw": "/power_output_maximum", "": ""}
_THERMAL_ORIGINS = _RENEWABLE_ORIGINS | {
    "/cost": "/piecewise_production",
    "/startup_cost": "/startup",
    "/min_up_hours": "/time_up_minimum",
    "/min_down_hours": "/time_down_minimum",
    "/ramp_up_mw_per_hour": "/ramp_up_limit",
    "/ramp_down_mw_per_hour": "/ramp_down_limit",
    "/startup_limit_mw": "/ramp_startup_limit",
    "/shutdown_limit_mw": "/ramp_shutdown_limit",
    "/initial/mw": "/power_output_t0",
}


def _recognises(source: Source) -> bool:
    return is_marked(source, {"thermal_generators", "time_periods"})


def _read(source: Source) -> Draft:
    try:
        file = parse(_File, source.json.value)
    except CaseError as error:
        raise CaseError(source.json.faults + error.faults) from None
    if len(file.demand) != file.time_periods:
        message = f"has {len(file.demand)} values but time_periods is {file.time_periods}"
        raise CaseError([*source.json.faults, Finding(pointer="/demand", message=message)])
    draft = Draft(faults=source.json.faults)
    note_unknown_keys(file, "", draft)
    draft.origins = {"/demand_mw": "/demand", "/reserves": "/reserves"}
    draft.document = {"demand_mw": file.demand, "thermal_units": [], "renewable_units": []}
    for name, unit in file.thermal_generators.items():
        at = pointer_to("thermal_generators", name)
        pointer = draft.add("thermal_units", _thermal_unit(name, unit, at, draft))
        note_unknown_keys(unit, at, draft)
        for key in ("startup", "piecewise_production"):
            for index, record in enumerate(getattr(unit, key)):
                note_unknown_keys(record, f"{at}/{key}/{index}", draft)
        draft.origins |= {pointer + ours: at + key for ours, key in _THERMAL_ORIGINS.items()}
    for name, renewable in file.renewable_generators.items():
        at = pointer_to("renewable_generators", name)
        limits = {"min_mw": renewable.power_output_minimum, "max_mw": renewable.power_output_maximum}
        pointer = draft.add("renewable_units", {"id": name, **limits})
        note_unknown_keys(renewable, at, draft)
        draft.origins |= {pointer + ours: at + key for ours, key in _RENEWABLE_ORIGINS.items()}
    if any(file.reserves or []):
        draft.document["reserves"] = [{"id": "spinning", "requirement_mw": file.reserves}]
    if dented := [repr(name[:100]) for name, unit in file.thermal_generators.items() if _is_dented(unit)]:
        draft.warnings.append(
            "/thermal_generators: a cost curve that is not convex is followed as given, whereas PGLib's own "
            f"model pays its convex hull ({listed(dented, 5)})"
        )
    return draft


def _is_dented(unit: _Thermal) -> bool:
    points = [(point.mw, point.cost) for point in unit.piecewise_production]
    return is_rising(points) and dent(points) > ROUNDING


def _thermal_unit(name: str, unit: _Thermal, at: str, draft: Draft) -> dict[str, Any]:
    tiers = [(tier.lag, tier.cost) for tier in unit.startup]
    min_mw = unit.power_output_minimum
    return {
        "id": name,
        "min_mw": min_mw,
        "max_mw": unit.power_output_maximum,
        "cost": {"points": [{"mw": point.mw, "cost": point.cost} for point in unit.piecewise_production]},
        "startup_cost": startup_cost(tiers, max(unit.time_down_minimum, 1), f"{at}/startup", draft),
        "min_up_hours": unit.time_up_minimum,
        "min_down_hours": unit.time_down_minimum,
        "ramp_up_mw_per_hour": unit.ramp_up_limit,
        "ramp_down_mw_per_hour": unit.ramp_down_limit,
        # PGLib's ramps act on output above the minimum, in the periods of a start and a stop as well.
        "startup_limit_mw": min(unit.ramp_startup_limit, min_mw + unit.ramp_up_limit),
        "shutdown_limit_mw": min(unit.ramp_shutdown_limit, min_mw + unit.ramp_down_limit),
        "initial": (
            {"on": True, "hours": unit.time_up_t0, "mw": unit.power_output_t0}
            if unit.unit_on_t0
            else {"on": False, "hours": unit.time_down_t0}
        ),
        "must_run": unit.must_run,
    }


FORMAT = Format("PGLib-UC JSON", _recognises, _read)
