"""What a schedule costs, by member and period. A solve gives sums only, and with its look-ahead in them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..case import Case, PiecewiseCost, ReserveProduct, ThermalUnit
from ..case.resources import RESOURCES
from ..result import ReserveAward, ReserveSchedule, Result
from .quantities import entering, net_mw

Owner = tuple[str, str]
"""The field of a member's list, and its id."""

_FIELDS = {kind.kind: kind.field for kind in RESOURCES}


class Entry(NamedTuple):
    part: str
    """Of the cost breakdown."""
    owner: Owner | None
    by_period: Floats


def entries(case: Case, result: Result) -> Iterator[Entry]:
    """Without the penalties of constraints over the horizon, which belong to no period."""
    for source in (_thermal, _plants, _batteries, _energy, _reserves, _misses):
        yield from source(case, result)


def owner_of(award: ReserveAward) -> Owner:
    return ("psh_plants", award.plant) if award.plant else (_FIELDS[award.kind or "thermal"], award.id)


def _thermal(case: Case, result: Result) -> Iterator[Entry]:
    for unit, run in zip(case.thermal_units, result.thermal_units, strict=True):
        owner = "thermal_units", unit.id
        starts, stops = (entering(state, unit.initial.on, run.on) for state in (True, False))
        yield Entry(
            "thermal_running", owner, _hourly_cost(unit, np.array(run.mw)) * run.on * case.period_hours
        )
        yield Entry("thermal_starts", owner, starts * _start_cost(unit, stops, case.period_hours))
        yield Entry("thermal_stops", owner, stops * unit.shutdown_cost)


def _hourly_cost(unit: ThermalUnit, mw: Floats) -> Floats:
    cost = unit.cost
    if not isinstance(cost, PiecewiseCost):
        return np.asarray((mw * cost.quadratic + cost.linear) * mw + cost.no_load)
    total = np.full(len(mw), cost.points[0].cost, dtype=float)
    for left, right in zip(cost.points, cost.points[1:], strict=False):
        share = np.clip((mw - left.mw) / np.subtract(right.mw, left.mw), 0, 1)
        total += share * np.subtract(right.cost, left.cost)
    return total


def _start_cost(unit: ThermalUnit, stops: Floats, period_hours: float) -> Floats | float:
    tiers = unit.startup_cost
    if not isinstance(tiers, list):
        return tiers
    hours = np.arange(len(stops)) * period_hours
    before = np.inf if unit.initial.hours is None else unit.initial.hours
    hours_off = hours - np.maximum.accumulate(np.where(stops, hours, -before))
    reached = np.searchsorted([tier.after_hours for tier in tiers[1:]], hours_off + 1e-9, "right")
    return np.asarray(np.take([tier.cost for tier in tiers], reached))


def _plants(case: Case, result: Result) -> Iterator[Entry]:
    assert result.final_state is not None
    for plant, run, after in zip(
        case.psh_plants, result.psh_plants, result.final_state.psh_plants, strict=True
    ):
        owner, reservoir = ("psh_plants", plant.id), plant.reservoir
        for unit, own in zip(plant.units, run.units, strict=True):
            for mode, cost in (("gen", unit.gen_start_cost), ("pump", unit.pump_start_cost)):
                yield Entry("psh_starts", owner, cost * entering(mode, unit.initial_mode, own.mode))
        gained = np.diff(run.level_mwh, prepend=reservoir.initial_mwh)
        gained[-1] += sum(water.mwh for water in after.in_transit)
        gained[0] -= sum(water.mwh for water in reservoir.in_transit)
        yield Entry("stored_water", owner, -(reservoir.final_value_per_mwh or 0) * gained)


def _batteries(case: Case, result: Result) -> Iterator[Entry]:
    for battery, run in zip(case.batteries, result.batteries, strict=True):
        hourly = np.multiply(run.discharge_mw, battery.cost_per_mwh)
        hourly += np.multiply(run.charge_mw, battery.charge_cost_per_mwh)
        credit = (battery.final_value_per_mwh or 0) * np.diff(run.level_mwh, prepend=battery.initial_mwh or 0)
        yield Entry("batteries", ("batteries", battery.id), hourly * case.period_hours - credit)


def _energy(case: Case, result: Result) -> Iterator[Entry]:
    for part, field, price, sign in (
        ("renewables", "renewable_units", "cost_per_mwh", 1),
        ("demand_bids", "demand_bids", "price_per_mwh", -1),
        ("markets", "markets", "price_per_mwh", 1),
    ):
        for member, run in zip(getattr(case, field), getattr(result, field), strict=True):
            mwh = sign * net_mw(field, run) * case.period_hours
            yield Entry(part, (field, member.id), mwh * getattr(member, price))


def _reserves(case: Case, result: Result) -> Iterator[Entry]:
    hours = case.period_hours
    for product, held in zip(case.reserves, result.reserves, strict=True):
        offers = {offer.id: offer.price_per_mwh for offer in product.offers}
        for award in held.awards:
            if (owner := owner_of(award))[1] in offers:
                yield Entry("reserve_offers", owner, np.multiply(award.mw, offers[owner[1]]) * hours)
        if held.sold_mw:
            yield Entry("reserve_sales", None, -np.multiply(held.sold_mw, product.price_per_mwh or 0) * hours)
        if held.shortfall_mw:
            yield Entry("reserve_shortfall", None, _shortfall_cost(product, held) * hours)


def _shortfall_cost(product: ReserveProduct, held: ReserveSchedule) -> Floats:
    left_mw, cost = np.array(held.shortfall_mw), np.zeros(len(held.shortfall_mw))
    for step in product.shortfall_steps:
        cost += step.price_per_mwh * np.minimum(left_mw, step.mw)
        left_mw = np.maximum(left_mw - step.mw, 0)
    return np.asarray(cost + (product.shortfall_per_mwh or 0) * left_mw)


def _misses(case: Case, result: Result) -> Iterator[Entry]:
    lines = zip(case.network.lines if case.network else (), result.lines, strict=True)
    for part, price, mw in (
        ("shortfall", case.penalties.shortfall_per_mwh, result.shortfall_mw),
        ("surplus", case.penalties.surplus_per_mwh, result.surplus_mw),
        *(("overloads", line.overload_per_mwh, flow.overload_mw) for line, flow in lines),
    ):
        if price and mw:
            yield Entry(part, None, price * case.period_hours * np.array(mw))
    misses = {schedule.id: schedule.missed for schedule in result.constraints}
    for item in case.constraints:
        if item.penalty_per_unit and item.over == "period":
            yield Entry("constraint_penalties", None, item.penalty_per_unit * np.array(misses[item.id]))
