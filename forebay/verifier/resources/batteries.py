"""The rules and costs of batteries."""

from dataclasses import dataclass

import numpy as np

from forebay.case import Battery, Case
from forebay.case.resources.batteries import BATTERIES
from forebay.result import Result

from ..awards import Held, check_margins
from ..kind import Operation, ResourceCheck
from ..shape import Shape, in_order_of
from ..tables import Table, column, one_period_before, table
from ..violations import Violations
from .storage import check_levels, final_credit


@dataclass(frozen=True)
class _Fleet:
    batteries: list[Battery]
    ids: list[str]
    charge_mw: Table
    discharge_mw: Table
    level_mwh: Table
    up_mw: Table
    down_mw: Table


def _check_shape(case: Case, result: Result, shape: Shape) -> None:
    shape.check_ids(BATTERIES.noun, case.batteries, result.batteries)
    for battery in result.batteries:
        shape.check_series(battery.id, charge_mw=battery.charge_mw, discharge_mw=battery.discharge_mw)
        shape.check_series(battery.id, level_mwh=battery.level_mwh)


def _check(case: Case, result: Result, held: Held, violations: Violations) -> Operation:
    batteries, periods = case.batteries, case.periods
    schedules = in_order_of(batteries, result.batteries)
    ids = [battery.id for battery in batteries]
    up_mw, down_mw = held.up_and_down(BATTERIES.kind, ids)
    fleet = _Fleet(
        batteries=batteries,
        ids=ids,
        charge_mw=table((schedule.charge_mw for schedule in schedules), periods),
        discharge_mw=table((schedule.discharge_mw for schedule in schedules), periods),
        level_mwh=table((schedule.level_mwh for schedule in schedules), periods),
        up_mw=up_mw,
        down_mw=down_mw,
    )
    _check_power(case, fleet, violations)
    _check_energy(case, fleet, violations)
    check_levels(fleet.ids, batteries, fleet.level_mwh, violations)
    hourly = fleet.discharge_mw * table((battery.cost_per_mwh for battery in batteries), periods)
    hourly += fleet.charge_mw * table((battery.charge_cost_per_mwh for battery in batteries), periods)
    credit = sum(map(final_credit, batteries, (schedule.level_mwh for schedule in schedules)))
    net_mw = fleet.discharge_mw - fleet.charge_mw
    return Operation({"batteries": float(hourly.sum()) * case.period_hours - credit}, net_mw, {"mw": net_mw})


def _check_power(case: Case, fleet: _Fleet, violations: Violations) -> None:
    batteries, ids, periods = fleet.batteries, fleet.ids, case.periods
    charge_min = table((battery.charge_min_mw for battery in batteries), periods)
    charge_max = table((battery.charge_max_mw for battery in batteries), periods)
    discharge_min = table((battery.discharge_min_mw for battery in batteries), periods)
    discharge_max = table((battery.discharge_max_mw for battery in batteries), periods)
    for rule, name, mw, lowest, highest in (
        ("charge_range", "charging", fleet.charge_mw, charge_min, charge_max),
        ("discharge_range", "discharging", fleet.discharge_mw, discharge_min, discharge_max),
    ):
        active = mw > violations.tolerances.mw(0.0, mw)
        violations.at_most(rule, ids, 0.0, mw, name + " is {} MW below zero")
        violations.at_most(rule, ids, lowest, mw, name + " is {} MW below the minimum", when=active)
        violations.at_most(rule, ids, mw, highest, name + " is {} MW above the maximum")
    both_mw = np.minimum(fleet.charge_mw, fleet.discharge_mw)
    text = "charges and discharges {} MW in the same period"
    violations.at_most(
        "charge_and_discharge", ids, both_mw, 0.0, text, beside=fleet.charge_mw + fleet.discharge_mw
    )
    net_mw = fleet.discharge_mw - fleet.charge_mw
    margins_mw = discharge_max - net_mw, charge_max + net_mw
    check_margins(ids, net_mw, (fleet.up_mw, fleet.down_mw), margins_mw, violations)


def _check_energy(case: Case, fleet: _Fleet, violations: Violations) -> None:
    batteries, ids, periods, hours = fleet.batteries, fleet.ids, case.periods, case.period_hours
    charge_efficiency = table((battery.charge_efficiency for battery in batteries), periods)
    discharge_efficiency = table((battery.discharge_efficiency for battery in batteries), periods)
    retained = (1 - table((battery.self_discharge_per_hour for battery in batteries), periods)) ** hours
    level = fleet.level_mwh
    is_cyclic = column(battery.cyclic for battery in batteries) > 0
    initial = np.where(is_cyclic, level[:, -1:], column(battery.initial_mwh for battery in batteries))
    before = one_period_before(level, initial)
    stored_mw = charge_efficiency * fleet.charge_mw - fleet.discharge_mw / discharge_efficiency
    text = "the level differs by {} MWh from what the flows leave"
    violations.equal(
        "energy_balance", ids, level - before * retained, stored_mw * hours, text, cancelled=level
    )

    # A call first stops the charging, and only the rest is discharged.
    not_charged_mw = np.minimum(fleet.up_mw, fleet.charge_mw)
    called_mw = charge_efficiency * not_charged_mw + (fleet.up_mw - not_charged_mw) / discharge_efficiency
    lowest = table((battery.min_mwh for battery in batteries), periods)
    text = "reserve lacks {} MWh of stored energy"
    violations.at_most(
        "reserve_energy", ids, called_mw * hours, np.maximum(level - lowest, 0), text, cancelled=level
    )

    not_discharged_mw = np.minimum(fleet.down_mw, fleet.discharge_mw)
    kept_mw = not_discharged_mw / discharge_efficiency + charge_efficiency * (
        fleet.down_mw - not_discharged_mw
    )
    highest = table((battery.max_mwh for battery in batteries), periods)
    text = "downward reserve lacks {} MWh of room in the store"
    violations.at_most(
        "reserve_room", ids, kept_mw * hours, np.maximum(highest - level, 0), text, cancelled=level
    )


CHECK = ResourceCheck(BATTERIES, _check_shape, _check)
