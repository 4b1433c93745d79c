"""The rules and costs of thermal units."""

from dataclasses import dataclass

import numpy as np

from forebay.case import Case, PiecewiseCost, ThermalUnit
from forebay.case.resources.thermal import THERMAL
from forebay.result import Result

from ..awards import Held, check_margins, quoted
from ..kind import Operation, ResourceCheck
from ..shape import Shape, in_order_of
from ..tables import Flags, Table, column, flags, one_period_before, row, table
from ..tolerances import ROUNDING_GUARD
from ..violations import Violations

# As a share of the shut-down limit. Finer than the model's, so that whatever it waives is waived here too.
_LEAST_MISS_OF_A_TRIP = 1e-10


@dataclass(frozen=True)
class _Fleet:
    units: list[ThermalUnit]
    ids: list[str]
    on: Flags
    was_on: Flags
    available: Flags
    min_mw: Table
    max_mw: Table
    initial_mw: Table
    """Where it is not known, the first period's minimum."""
    mw: Table
    up_mw: Table
    down_mw: Table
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
    ids = [unit.id for unit in units]
    up_mw, down_mw = held.up_and_down(THERMAL.kind, ids)
    fleet = _Fleet(
        units=units,
        ids=ids,
        on=on,
        was_on=was_on,
        available=flags((unit.available for unit in units), case.periods),
        min_mw=table((unit.min_mw for unit in units), case.periods),
        max_mw=table((unit.max_mw for unit in units), case.periods),
        initial_mw=column(map(_initial_mw, units)),
        mw=table((schedule.mw for schedule in schedules), case.periods),
        up_mw=up_mw,
        down_mw=down_mw,
        state_hours=_state_hours(case, on != was_on),
    )
    _check_commitment(case, fleet, violations)
    _check_output(fleet, violations)
    _check_awards(case, fleet, held.of_members(THERMAL.kind, ids), violations)
    _check_changes(case, fleet, violations)
    _check_stops(case, fleet, violations)
    starts = on & ~was_on
    running = sum(float(_hourly_costs(unit, fleet.mw[i])[on[i]].sum()) for i, unit in enumerate(units))
    starting = sum(_start_costs(unit, fleet.state_hours[i, starts[i]]) for i, unit in enumerate(units))
    stopping = float(((was_on & ~on) * column(unit.shutdown_cost for unit in units)).sum())
    costs = {
        "thermal_running": running * case.period_hours,
        "thermal_starts": starting,
        "thermal_stops": stopping,
    }
    return Operation(costs, fleet.mw, {"mw": fleet.mw, "on": on.astype(float), "start": starts.astype(float)})


def _initial_mw(unit: ThermalUnit) -> float:
    if unit.initial.mw is None:
        return unit.min_mw[0] if isinstance(unit.min_mw, list) else unit.min_mw
    return unit.initial.mw if isinstance(unit.max_mw, list) else min(unit.initial.mw, unit.max_mw)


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
    ids, on, mw, min_mw, max_mw = fleet.ids, fleet.on, fleet.mw, fleet.min_mw, fleet.max_mw
    violations.equal("off_output", ids, mw, 0.0, "is off but has an output of {} MW", when=~on)
    violations.at_most("min_output", ids, min_mw, mw, "output is {} MW below the minimum", when=on)
    violations.at_most("max_output", ids, mw, max_mw, "output is {} MW above the maximum", when=on)


def _check_awards(case: Case, fleet: _Fleet, awards: Table, violations: Violations) -> None:
    """`awards` is by product, unit and period."""
    units, ids, on, products = fleet.units, fleet.ids, fleet.on, case.reserves
    admits_offline = np.array([item.offline and item.direction == "up" for item in products], dtype=bool)
    offline_mw = awards[admits_offline].sum(axis=0) * ~on
    margins_mw = on * (fleet.max_mw - fleet.mw), on * (fleet.mw - fleet.min_mw)
    check_margins(ids, fleet.mw, (fleet.up_mw - offline_mw, fleet.down_mw), margins_mw, violations)
    most_mw = table((unit.offline_reserve_mw for unit in units), case.periods) * fleet.available
    violations.at_most("reserve_offline", ids, offline_mw, most_mw, "holds {} MW more than it can while off")

    for product, mw in zip(products, awards, strict=True):
        if (minutes := product.response_minutes) is not None:
            ramps = (getattr(unit, f"ramp_{product.direction}_mw_per_hour") for unit in units)
            reach_mw = column(None if ramp is None else ramp * minutes / 60 for ramp in ramps)
            text = f"holds {{}} MW more of {quoted(product.id)} than it can ramp in {minutes:g} minutes"
            violations.at_most("reserve_response", ids, mw, reach_mw, text, when=on)


def _check_changes(case: Case, fleet: _Fleet, violations: Violations) -> None:
    units, ids, on, was_on = fleet.units, fleet.ids, fleet.on, fleet.was_on
    mw_before = one_period_before(fleet.mw, fleet.initial_mw)
    ramping = on & one_period_before(on, column(u.initial.on and u.initial.mw is not None for u in units) > 0)
    offered = fleet.mw + fleet.up_mw

    highest = mw_before + column(unit.ramp_up_mw_per_hour for unit in units) * case.period_hours
    text = "output plus reserve is {} MW beyond the ramp up"
    violations.at_most("ramp_up", ids, offered, highest, text, when=ramping, beside=fleet.mw)
    lowest = mw_before - column(unit.ramp_down_mw_per_hour for unit in units) * case.period_hours
    text = "output less downward reserve is {} MW beyond the ramp down"
    violations.at_most(
        "ramp_down", ids, lowest, fleet.mw - fleet.down_mw, text, when=ramping, beside=fleet.mw
    )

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
    out_of_reach = _least_offer_before_mw(case, fleet, initial_offer_mw) > limit * (1 + _LEAST_MISS_OF_A_TRIP)

    # A trip: an outage ends an initial run that could not have ended by its own rules, then or earlier.
    in_initial_run = np.logical_and.accumulate(fleet.was_on, axis=1)
    first_outage = ~fleet.available & (np.cumsum(~fleet.available, axis=1) == 1)
    tripped = in_initial_run & first_outage & np.logical_and.accumulate(too_soon | out_of_reach, axis=1)

    text = "stops {} h before its minimum up time is over"
    violations.where("min_up", ids, stops & too_soon & ~tripped, text, owed)
    offered_before = one_period_before(fleet.mw + fleet.up_mw, initial_offer_mw)
    text = "stops from an output plus reserve {} MW above the shut-down limit"
    violations.at_most(
        "shutdown_limit", ids, offered_before, limit, text, when=stops & ~(tripped & out_of_reach)
    )


def _least_offer_before_mw(case: Case, fleet: _Fleet, initial_offer_mw: Table) -> Table:
    """The least output plus reserve that the initial run could have come down to before each period."""
    fall_mw = column(unit.ramp_down_mw_per_hour for unit in fleet.units) * case.period_hours
    is_known = column(unit.initial.mw is not None for unit in fleet.units) > 0
    least_mw = [np.where(is_known, fleet.initial_mw, -np.inf)]
    for period in range(case.periods - 1):
        least_mw.append(np.maximum(least_mw[-1] - fall_mw, fleet.min_mw[:, [period]]))
    return np.hstack([initial_offer_mw, *least_mw[1:]])


def _hourly_costs(unit: ThermalUnit, mw: Table) -> Table:
    """By period, as if the unit were on."""
    cost, periods = unit.cost, len(mw)
    if not isinstance(cost, PiecewiseCost):
        return row(cost.quadratic, periods) * mw**2 + row(cost.linear, periods) * mw + cost.no_load
    at_mw = table((point.mw for point in cost.points), periods)
    costs = table((point.cost for point in cost.points), periods)
    covered = np.clip((mw - at_mw[:-1]) / np.diff(at_mw, axis=0), 0, 1)
    return np.asarray(costs[0] + (covered * np.diff(costs, axis=0)).sum(axis=0))


def _start_costs(unit: ThermalUnit, hours_off: Table) -> float:
    tiers = unit.startup_cost
    if not isinstance(tiers, list):
        return tiers * len(hours_off)
    reached = np.searchsorted([tier.after_hours for tier in tiers], hours_off + ROUNDING_GUARD, side="right")
    return float(sum(tiers[max(count - 1, 0)].cost for count in reached))


CHECK = ResourceCheck(THERMAL, _check_shape, _check)
