"""The rules and costs of thermal units."""

from dataclasses import dataclass

import numpy as np

from ..case import Case, PiecewiseCost, ThermalUnit
from ..case.thermal import THERMAL
from ..result import Result
from .awards import Held, Holder
from .kind import Operation, ResourceCheck
from .shape import Shape, in_order_of
from .tables import Flags, Table, column, flags, one_period_before, table
from .tolerances import ROUNDING_GUARD
from .violations import Violations

# As a share of the unit's maximum. Finer than the model's, so that whatever it waives is waived here too.
_LEAST_MISS_OF_A_TRIP = 1e-10


@dataclass(frozen=True)
class _Fleet:
    units: list[ThermalUnit]
    ids: list[str]
    on: Flags
    was_on: Flags
    available: Flags
    initial_mw: Table
    """Where it is not known, the minimum."""
    mw: Table
    reserve_mw: Table
    state_hours: Table
    """How long the state of the period before had lasted when each period begins."""


def _check_shape(case: Case, result: Result, shape: Shape) -> None:
    shape.check_ids(THERMAL.noun, case.thermal_units, result.thermal_units)
    for unit in result.thermal_units:
        shape.check_series(unit.id, on=unit.on, mw=unit.mw)


def _check(case: Case, result: Result, held: Held, violations: Violations) -> Operation:
    units = case.thermal_units
    schedules = in_order_of(units, result.thermal_units)
    on = flags((schedule.on for schedule in schedules), case.periods)
    was_on = one_period_before(on, column(unit.initial.on for unit in units) > 0)
    fleet = _Fleet(
        units=units,
        ids=[unit.id for unit in units],
        on=on,
        was_on=was_on,
        available=flags((unit.available for unit in units), case.periods),
        initial_mw=column(u.min_mw if u.initial.mw is None else min(u.initial.mw, u.max_mw) for u in units),
        mw=table((schedule.mw for schedule in schedules), case.periods),
        reserve_mw=table((held[Holder(THERMAL.kind, unit.id)] for unit in units), case.periods),
        state_hours=_state_hours(case, on != was_on),
    )
    _check_commitment(case, fleet, violations)
    _check_output(fleet, violations)
    _check_changes(case, fleet, violations)
    _check_stops(case, fleet, violations)
    starts = on & ~was_on
    running = sum(_hourly_costs(unit, fleet.mw[index, on[index]]) for index, unit in enumerate(units))
    starting = sum(_start_costs(unit, fleet.state_hours[i, starts[i]]) for i, unit in enumerate(units))
    stopping = float(((was_on & ~on) * column(unit.shutdown_cost for unit in units)).sum())
    costs = {
        "thermal_running": running * case.period_hours,
        "thermal_starts": starting,
        "thermal_stops": stopping,
    }
    return Operation(costs, fleet.mw, {"mw": fleet.mw, "on": on.astype(float), "start": starts.astype(float)})


def _state_hours(case: Case, switched: Flags) -> Table:
    period = np.arange(case.periods)
    latest_switch = np.maximum.accumulate(np.where(switched, period, -1), axis=1)
    began = one_period_before(latest_switch, np.full((len(switched), 1), -1))
    since_initial = column(unit.initial.hours for unit in case.thermal_units) + period * case.period_hours
    return np.where(began < 0, since_initial, (period - began) * case.period_hours)


def _check_commitment(case: Case, fleet: _Fleet, violations: Violations) -> None:
    units, ids, on = fleet.units, fleet.ids, fleet.on
    must_run = flags((unit.must_run for unit in units), case.periods)
    violations.where("must_run", ids, must_run & ~on, "is off but must run")
    violations.where("available", ids, on & ~fleet.available, "is on but not available")

    guard = ROUNDING_GUARD * case.period_hours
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
    mw_before = one_period_before(fleet.mw, fleet.initial_mw)
    ramping = on & one_period_before(on, column(u.initial.on and u.initial.mw is not None for u in units) > 0)
    offered = fleet.mw + fleet.reserve_mw

    highest = mw_before + column(unit.ramp_up_mw_per_hour for unit in units) * case.period_hours
    text = "output plus reserve is {} MW beyond the ramp up"
    violations.at_most("ramp_up", ids, offered, highest, text, when=ramping)
    lowest = mw_before - column(unit.ramp_down_mw_per_hour for unit in units) * case.period_hours
    text = "output falls {} MW more than the ramp down allows"
    violations.at_most("ramp_down", ids, lowest, fleet.mw, text, when=ramping)

    limit = column(unit.startup_limit_mw for unit in units)
    text = "starts with output plus reserve {} MW above the start-up limit"
    violations.at_most("startup_limit", ids, offered, limit, text, when=on & ~was_on)


def _check_stops(case: Case, fleet: _Fleet, violations: Violations) -> None:
    units, ids = fleet.units, fleet.ids
    stops = fleet.was_on & ~fleet.on
    owed = column(unit.min_up_hours for unit in units) - fleet.state_hours
    too_soon = owed > ROUNDING_GUARD * case.period_hours
    limit = column(unit.shutdown_limit_mw for unit in units)
    initial_offer_mw = fleet.initial_mw + column(unit.initial.reserve_mw for unit in units)
    least_miss_mw = _LEAST_MISS_OF_A_TRIP * column(abs(unit.max_mw) for unit in units)
    out_of_reach = _least_offer_before_mw(case, fleet, initial_offer_mw) > limit + least_miss_mw

    # A trip: an outage ends an initial run that could not have ended in period 0 either.
    in_initial_run = np.logical_and.accumulate(fleet.was_on, axis=1)
    first_outage = ~fleet.available & (np.cumsum(~fleet.available, axis=1) == 1)
    tripped = in_initial_run & first_outage & (too_soon | out_of_reach)[:, :1]

    text = "stops {} h before its minimum up time is over"
    violations.where("min_up", ids, stops & too_soon & ~tripped, text, owed)
    offered_before = one_period_before(fleet.mw + fleet.reserve_mw, initial_offer_mw)
    text = "stops from an output plus reserve {} MW above the shut-down limit"
    violations.at_most(
        "shutdown_limit", ids, offered_before, limit, text, when=stops & ~(tripped & out_of_reach)
    )


def _least_offer_before_mw(case: Case, fleet: _Fleet, initial_offer_mw: Table) -> Table:
    """The least output plus reserve that the initial run could have come down to before each period."""
    units = fleet.units
    ramp = column(None if unit.initial.mw is None else unit.ramp_down_mw_per_hour for unit in units)
    ramped_mw = fleet.initial_mw - ramp * np.arange(1, case.periods) * case.period_hours
    return np.hstack([initial_offer_mw, np.maximum(ramped_mw, column(unit.min_mw for unit in units))])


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


CHECK = ResourceCheck(THERMAL, _check_shape, _check)
