"""What the textbook model can express. Any other field is refused, also one that is added later."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from forebay.case import Case, case_document
from forebay.case.resources.storage import nearest_start_mwh

from ..names import ABOUT_THE_CASE, UnsupportedError
from .textbook_fleet import cost_lines

_ONE, _ANY = "one value", "anything"
_RANGES = ("gen_min_mw", "gen_max_mw", "pump_min_mw", "pump_max_mw")
_ROUNDING = 1e-9


def _single(*names: str) -> dict[str, Any]:
    return dict.fromkeys(names, _ONE)


_MODELLED = {
    **dict.fromkeys((*ABOUT_THE_CASE, "demand_mw"), _ANY),
    "thermal_units": {
        **_single("id", "bus", "min_mw", "max_mw", "min_up_hours", "min_down_hours"),
        **_single("ramp_up_mw_per_hour", "ramp_down_mw_per_hour", "startup_limit_mw", "shutdown_limit_mw"),
        "cost": {**_single("quadratic", "linear", "no_load"), "points": _single("mw", "cost")},
        "startup_cost": _single("after_hours", "cost"),
        "initial": _single("on", "hours", "mw"),
    },
    "psh_plants": {
        **_single("id", "bus", "max_pump_starts_per_period"),
        "reservoir": _single("min_mwh", "max_mwh", "initial_mwh", "final_mwh", "final_min_mwh"),
        "units": {
            **_single("id", *_RANGES, "pump_efficiency", "gen_efficiency", "drawn_per_mwh_generated"),
            **_single("initial_mode", "gen_start_cost", "pump_start_cost"),
        },
    },
    "renewable_units": dict.fromkeys(("id", "bus", "min_mw", "max_mw", "cost_per_mwh"), _ANY),
    "reserves": dict.fromkeys(("id", "requirement_mw"), _ANY),
}


def require_modelled(case: Case) -> None:
    # Values are looked at only once every field is known to be a single number.
    extras = set(_other_fields(case_document(case), _MODELLED)) or set(_other_values(case))
    if extras:
        raise UnsupportedError(f"the textbook model has no {', '.join(sorted(extras))}")
    if not case.thermal_units:
        raise UnsupportedError("the textbook model needs a thermal fleet")


def _other_fields(document: Any, modelled: dict[str, Any]) -> Iterator[str]:
    for part in document if isinstance(document, list) else [document]:
        for name, value in part.items() if isinstance(part, dict) else ():
            if name not in modelled:
                yield name
            elif isinstance(modelled[name], dict):
                yield from _other_fields(value, modelled[name])
            elif modelled[name] == _ONE and isinstance(value, list):
                yield f"{name} by period"


def _other_values(case: Case) -> Iterator[str]:
    if len(case.reserves) > 1:
        yield "second reserve product"
    fleet: list[Any] = case.thermal_units
    for unit in fleet:
        if unit.initial.on and (unit.initial.mw is None or unit.initial.mw > unit.max_mw):
            yield "initial output that is unknown or above the maximum"
        slopes = [slope for _, slope in cost_lines(unit)]
        if any(right < left - _ROUNDING * abs(left) for left, right in pairwise(slopes)):
            yield "cost curve that is not convex"
    for plant in case.psh_plants:
        if nearest_start_mwh(plant.reservoir) is not None:
            yield "initial level outside the limits"
        if not all(own.gen_max_mw and own.pump_max_mw for own in plant.units):
            yield "unit that only pumps or only generates"
