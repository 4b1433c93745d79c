"""The rules and costs of thermal units."""

from dataclasses import dataclass

import numpy as np

from ..case import Case, PiecewiseCost, ThermalUnit
from ..result import Result
from .reserves import Held
from .shape import in_order_of
from .tables import Flags, Table, column, flags, one_period_before, table
from .violations import ROUNDING_GUARD, Violations


@dataclass(frozen=True)
class _Fleet:
    units: list[ThermalUnit]
    ids: list[str]
    on: Flags
    was_on: Flags
    mw: Table
    reserve_mw: Table
    state_hours: Table
    """How long the state of the period before had lasted when each period begins."""


def check_thermal(case: Case, result: Result, held: Held, violations: Violations) -> dict[str, float]:
    units = case.thermal_units
    schedules = in_order_of(units, result.thermal_units)
    on = flags((schedule.on for schedule in schedules), case.periods)
    was_on = one_period_before(on, column(unit.initial.on for unit in units) > 0)
    fleet = _Fleet(
        units=units,
        ids=[unit.id for unit in units],
        on=on,
        was_on=was_on,
        mw=table((schedule.mw for schedule in schedules), case.periods),
        reserve_mw=np.array([held[None, unit.id] for unit in units]).reshape(on.shape),
        state_hours=_state_hours(case, on != was_on),
    )
    _check_commitment(case, fleet, violations)
    _check_output(fleet, violations)
    _check_changes(case, fleet, violations)
    starts = on & ~was_on
    running = sum(_hourly_costs(unit, fleet.mw[index, on[index]]) for index, unit in enumerate(units))
    starting = sum(_start_costs(unit, fleet.state_hours[i, starts[i]]) for i, unit in enumerate(units))
    return {"thermal_running": running * case.period_hours, "thermal_starts": starting}


def _state_hours(case: Case, switched: Flags) -> Table:
    period = np.arange(case.periods)
    latest_switch = np.maximum.accumulate(np.where(switched, period, -1), axis=1)
    began = one_period_before(latest_switch, np.full((len(switched), 1), -1))
    since_initial = column(unit.initial.hours for unit in case.thermal_units) + period * case.period_hours
    return np.where(began < 0, since_initial, (period - began) * case.period_hours)


def _check_commitment(case: Case, fleet: _Fleet, violations: Violations) -> None:
    units, ids, on = fleet.units, fleet.ids, fleet.on
    must_run = flags((unit.must_run for unit in units), case.periods)
    available = flags((unit.available for unit in units), case.periods)
    violations.where("must_run", ids, must_run & ~on, "is off but must run")
    violations.where("available", ids, on & ~available, "is on but not available")

    guard = ROUNDING_GUARD * case.period_hours
    owed = column(unit.min_up_hours for unit in units) - fleet.state_hours
    text = "stops {} h before its minimum up time is over"
    violations.where("min_up", ids, fleet.was_on & ~on & (owed > guard), text, owed)
    owed = column(unit.min_down_hours for unit in units) - fleet.state_hours
    text = "starts {} h before its minimum down time is over"
    violations.where("min_down", ids, on & ~fleet.was_on & (owed > guard), text, owed)


def _check_output(fleet: _Fleet, violations: Violations) -> None:
    ids, on, mw = fleet.ids, fleet.on, fleet.mw
    min_mw, max_mw = column(unit.min_mw for unit in fleet.units), column(unit.max_mw for unit in fleet.units)
    violations.equal("off_output", ids, mw, 0.0, "is off but has an output of {} MW", when=~on)
    violations.at_most("min_output", ids, min_mw, mw, "output is {} MW below the minimum", when=on)
    violations.at_most("max_output", ids, mw, max_mw, "output is {} MW above the maximum", when=on)
    headroom = np.where(on, np.maximum(max_mw - mw, 0), 0)
    text = "reserve is {} MW more than the unit's headroom"
    violations.at_most("reserve_headroom", ids, fleet.reserve_mw, headroom, text)


def _check_changes(case: Case, fleet: _Fleet, violations: Violations) -> None:
    units, ids, on, was_on = fleet.units, fleet.ids, fleet.on, fleet.was_on
    mw_before = one_period_before(fleet.mw, column(unit.initial.mw or 0 for unit in units))
    reserve_before = one_period_before(fleet.reserve_mw, column(unit.initial.reserve_mw for unit in units))
    offered = fleet.mw + fleet.reserve_mw

    highest = mw_before + column(unit.ramp_up_mw_per_hour for unit in units) * case.period_hours
    text = "output plus reserve is {} MW beyond the ramp up"
    violations.at_most("ramp_up", ids, offered, highest, text, when=on & was_on)
    lowest = mw_before - column(unit.ramp_down_mw_per_hour for unit in units) * case.period_hours
    text = "output falls {} MW more than the ramp down allows"
    violations.at_most("ramp_down", ids, lowest, fleet.mw, text, when=on & was_on)

    limit = column(unit.startup_limit_mw for unit in units)
    text = "starts with output plus reserve {} MW above the start-up limit"
    violations.at_most("startup_limit", ids, offered, limit, text, when=on & ~was_on)
    limit = column(
        unit.max_mw if unit.shutdown_limit_mw is None else unit.shutdown_limit_mw for unit in units
    )
    text = "stops from an output plus reserve {} MW above the shut-down limit"
    violations.at_most("shutdown_limit", ids, mw_before + reserve_before, limit, text, when=was_on & ~on)


def _hourly_costs(unit: ThermalUnit, mw_while_on: Table) -> float:
    cost = unit.cost
    if isinstance(cost, PiecewiseCost):
        curve = [point.mw for point in cost.points], [point.cost for point in cost.points]
        return float(np.interp(mw_while_on, *curve).sum())
    return float((cost.quadratic * mw_while_on**2 + cost.linear * mw_while_on + cost.no_load).sum())


def _start_costs(unit: ThermalUnit, hours_off: Table) -> float:
    tiers = unit.startup_cost
    if not isinstance(tiers, list):
        return tiers * len(hours_off)
    reached = np.searchsorted([tier.after_hours for tier in tiers], hours_off + ROUNDING_GUARD, side="right")
    return float(sum(tiers[max(count - 1, 0)].cost for count in reached))
