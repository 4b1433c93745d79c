"""Thermal and profiled generators."""

from typing import Any

from forebay.case.values import values_of

from ..foreign import one_or_all, startup_cost
from .costs import changes_over_time, limits_and_cost, reachable_startup_limit_mw, rising_tiers
from .differences import warn_of_unit_rules
from .member import Member
from .records import Profiled, Thermal

# UnitCommitment.jl's own allowance for rounded data.
_OFF_MW = 1e-3

_THERMAL_SOURCES = {
    "min_mw": "curve_mw",
    "max_mw": "curve_mw",
    "cost": "curve_cost",
    "startup_cost": "startup_costs",
    "ramp_up_mw_per_hour": "ramp_up_mw",
    "ramp_down_mw_per_hour": "ramp_down_mw",
    "initial/mw": "initial_mw",
    "available": "commitment",
}


def add_profiled(member: Member[Profiled]) -> None:
    entry = {
        "min_mw": one_or_all(member.series("min_mw")),
        "max_mw": one_or_all(member.series("max_mw")),
        "cost_per_mwh": member.price_per_mwh("cost"),
    }
    member.add_to("renewable_units", entry, {"cost_per_mwh": "cost"})


def add_thermal(member: Member[Thermal], *, holds_reserve: bool) -> dict[str, Any] | None:
    """Returns the thermal unit of the case, if it became one."""
    unit = member.record
    _check(member)
    status = member.series("commitment")
    must_run = [must or fixed is True for must, fixed in zip(member.series("must_run"), status, strict=True)]
    available = [fixed is not False for fixed in status]
    if all(available) and not holds_reserve and (renewable := _as_renewable(member, must_run)):
        member.add_to("renewable_units", renewable, {"min_mw": "curve_mw", "max_mw": "curve_mw"})
        return None
    curve = limits_and_cost(member)
    is_on = unit.initial_hours > 0
    tiers = rising_tiers(member)
    shortest_stop_hours = max(unit.min_down_hours, 1 / member.steps_per_hour)
    entry = {
        **curve,
        "startup_cost": startup_cost(
            tiers, shortest_stop_hours, member.pointer("startup_delays"), member.draft
        ),
        "min_up_hours": unit.min_up_hours,
        "min_down_hours": unit.min_down_hours,
        "ramp_up_mw_per_hour": member.per_hour(unit.ramp_up_mw),
        "ramp_down_mw_per_hour": member.per_hour(unit.ramp_down_mw),
        "startup_limit_mw": reachable_startup_limit_mw(member, max(values_of(curve["min_mw"]))),
        "shutdown_limit_mw": unit.shutdown_limit_mw,
        "initial": {"on": is_on, "hours": abs(unit.initial_hours), "mw": unit.initial_mw if is_on else None},
        "must_run": one_or_all(must_run),
        "available": one_or_all(available),
    }
    warn_of_unit_rules(member, entry, holds_reserve=holds_reserve)
    member.add_to("thermal_units", entry, _THERMAL_SOURCES)
    return entry


def _check(member: Member[Thermal]) -> None:
    unit = member.record
    if len(unit.curve_cost) != len(unit.curve_mw):
        raise member.fault("curve_cost", f"needs one cost for each of the {len(unit.curve_mw)} MW points")
    if len(unit.startup_costs) != len(unit.startup_delays):
        raise member.fault(
            "startup_costs", f"needs one cost for each of the {len(unit.startup_delays)} delays"
        )
    if unit.initial_hours == 0:
        raise member.fault("initial_hours", "must be hours on (positive) or hours off (negative), not 0")
    if unit.initial_hours < 0 and unit.initial_mw > _OFF_MW:
        raise member.fault("initial_mw", "must be 0 when the unit is off")


def _as_renewable(member: Member[Thermal], must_run: list[bool]) -> dict[str, Any] | None:
    """Before version 0.4, wind and sun were written as thermal units whose curve follows the weather."""
    unit = member.record
    limits = (unit.ramp_up_mw, unit.ramp_down_mw, unit.startup_limit_mw, unit.shutdown_limit_mw)
    is_held_off = 0 < -unit.initial_hours < unit.min_down_hours
    is_unconstrained = not is_held_off and not any(unit.startup_costs) and set(limits) == {None}
    if not (changes_over_time(member) and is_unconstrained and len(unit.curve_mw) <= 2):
        return None
    low, high = (member.by_period(unit.curve_mw[end], "curve_mw") for end in (0, -1))
    low_cost, high_cost = (member.by_period(unit.curve_cost[end], "curve_cost") for end in (0, -1))
    prices = [cost / mw if mw else 0.0 for mw, cost in zip(high, high_cost, strict=True)]
    never_needs_to_stop = all(must or not mw for must, mw in zip(must_run, low, strict=True))
    is_one_price = all(
        abs(cost - price * mw) <= 1e-9 for mw, cost, price in zip(low, low_cost, prices, strict=True)
    )
    if not (never_needs_to_stop and is_one_price) or min(low) < 0:
        return None
    return {
        "min_mw": one_or_all(low),
        "max_mw": one_or_all(high),
        "cost_per_mwh": one_or_all([member.per_hour(price) for price in prices]),
    }
