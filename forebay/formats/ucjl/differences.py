"""Warnings for the files on which UnitCommitment.jl's model and ours can have different optima."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forebay.case.values import values_of

from .member import Member
from .records import Thermal

MAY_DIFFER = "the optimum may differ from UnitCommitment.jl's"
_ROUNDING_MW = 1e-6


def warn_of_unit_rules(member: Member[Thermal], entry: dict[str, Any], *, holds_reserve: bool) -> None:
    """`entry` is the unit as the case has it."""
    unit, min_mw, max_mw = member.record, min(values_of(entry["min_mw"])), max(values_of(entry["max_mw"]))

    def binds(ramp_mw: float | None, limit_mw: float | None) -> bool:
        reach_mw = max_mw if limit_mw is None else min(limit_mw, max_mw)
        return ramp_mw is not None and min_mw + ramp_mw < reach_mw - _ROUNDING_MW

    can_stop = entry["must_run"] is not True
    can_start = can_stop or unit.initial_hours < 0
    if (can_start and binds(unit.ramp_up_mw, entry["startup_limit_mw"])) or (
        can_stop and binds(unit.ramp_down_mw, unit.shutdown_limit_mw)
    ):
        member.warn(f"{MAY_DIFFER}, whose default formulation also applies ramps to starts and stops")
    if holds_reserve and binds(unit.ramp_down_mw, None):
        member.warn(f"{MAY_DIFFER}, whose default formulation counts reserve against the ramp down")
    if holds_reserve and can_stop and unit.shutdown_limit_mw is not None and unit.shutdown_limit_mw < max_mw:
        member.warn(f"{MAY_DIFFER}, which does not count reserve against the shut-down limit")
    if min_mw < 0:
        member.warn(f"{MAY_DIFFER}, which lowers a unit's maximum by as much as its minimum is below zero")


def surplus_warnings(document: dict[str, Any]) -> list[str]:
    if document.get("penalties", {}).get("surplus_per_mwh") is None:
        return []
    demand_mw = np.array(document["demand_mw"])
    hours = np.arange(len(demand_mw)) * document["period_minutes"] / 60
    forced_mw = np.zeros(len(demand_mw))
    # Absurd numbers are left for validation to name.
    with np.errstate(all="ignore"):
        for unit in document.get("renewable_units", []):
            forced_mw += unit["min_mw"]
        for unit in document.get("thermal_units", []):
            forced_mw += _least_output_mw(unit, hours, document["period_minutes"] / 60)
        for most_taken_mw in (
            *(plant["units"][0]["pump_max_mw"] for plant in document.get("psh_plants", [])),
            *(battery["charge_max_mw"] for battery in document.get("batteries", [])),
            *(bid["max_mw"] for bid in document.get("demand_bids", [])),
        ):
            forced_mw -= most_taken_mw
        periods = np.flatnonzero(forced_mw > demand_mw + _ROUNDING_MW)
    if not periods.size:
        return []
    return [f"{MAY_DIFFER}, which allows no surplus: output cannot fall to the load in period {periods[0]}"]


def _least_output_mw(
    unit: dict[str, Any], hours: NDArray[np.float64], step_hours: float
) -> NDArray[np.float64]:
    """`hours` is when each period begins."""
    min_mw = np.full(len(hours), unit["min_mw"], dtype=float)
    least_mw: NDArray[np.float64] = np.where(unit["must_run"], min_mw, np.minimum(min_mw, 0))
    initial = unit["initial"]
    if not initial["on"]:
        return least_mw
    ramp, limit_mw = (
        math.inf if unit[name] is None else unit[name]
        for name in ("ramp_down_mw_per_hour", "shutdown_limit_mw")
    )
    falling_mw = np.maximum(initial["mw"] - ramp * (hours + step_hours), min_mw)
    before_mw = np.concatenate(([initial["mw"]], falling_mw[:-1]))
    cannot_stop = (before_mw > limit_mw) | (hours + initial["hours"] < unit["min_up_hours"]) | (least_mw > 0)
    return np.where(np.logical_and.accumulate(cannot_stop), falling_mw, least_mw)
