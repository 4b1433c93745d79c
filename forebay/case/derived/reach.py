"""How much power can really flow in a case, and the case with its limits cut down to that.

People write 10⁹ for no limit. Such a number must not set the scale, and a solver's 10⁻⁶ of a binary would
carry real power past it. A limit above a threshold is called endless. Unless trade between endless members
gains, which the engine finds out, some optimum needs no more power than the case's other numbers add up to.
"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from pydantic import BaseModel

from ..reflection import fields_of
from ..resources.batteries import Battery
from ..resources.cascade import upstream_first
from ..resources.head import units_by_band
from ..resources.kinds import RESOURCES
from ..resources.psh import PshPlant, Reservoir
from ..resources.psh_units import drawn_per_mwh
from ..resources.thermal import InitialState, ThermalUnit, rating_mw
from ..resources.thermal_costs import QuadraticCost
from ..values import POWER, values_of

if TYPE_CHECKING:
    from ..schema import Case

Model = TypeVar("Model", bound=BaseModel)

ENDLESS_RATIO = 30
"""A limit this many times what is known to flow is taken for endless."""

# A minimum among these is cut only where it is negative.
_CUT_LIMITS = {
    *("max_mw", "min_mw", "charge_max_mw", "discharge_max_mw", "gen_max_mw", "pump_max_mw"),
    *("max_buy_mw", "max_sell_mw", "offline_reserve_mw"),
}
_FORCED_FLOWS = {"demand_mw", "requirement_mw", "inflow_mw", "min_release_mw", "mwh"}
_LEVELS = ("min_mwh", "max_mwh", "initial_mwh", "final_mwh", "final_min_mwh")
# Under a watt, a figure is a rounding error, such as a level that was carried over a hair off its limit.
_LEAST_MW = 1e-6
# A minimum output is never cut, so the scale has to hold it too.
_MOST_MINIMUM_IN_FLOWS = 1e5


def largest_limit_mw(case: "Case") -> float:
    ratings = [mw for kind in RESOURCES for member in kind.members(case) for mw in kind.ratings_mw(member)]
    links = case.network.links if case.network else []
    both_ways = [mw for link in links for mw in (*values_of(link.min_mw), *values_of(link.max_mw))]
    least = [min(values_of(unit.min_mw)) for unit in case.thermal_units]
    offline = [max(values_of(unit.offline_reserve_mw)) for unit in case.thermal_units]
    return max(map(abs, [0, *ratings, *both_ways, *least, *offline]))


def peak_mw(case: "Case") -> float:
    """Of the demand, where buses that feed in do not cancel the load of others."""
    buses = case.network.buses if case.network else []
    own = [max(map(abs, values_of(bus.demand_mw))) for bus in buses if bus.demand_mw]
    return max([*map(abs, case.demand_mw), *own])


def next_size_mw(case: "Case", above_mw: float = 0) -> float:
    """The smallest limit or forced flow above a size. Infinite if there is none."""
    return min((mw for _, mw, _ in _sizes(case, case) if mw > max(above_mw, _LEAST_MW)), default=math.inf)


def usual_flow_mw(case: "Case") -> float:
    """A first guess: the peak demand, or without one, a few steps above the smallest figure."""
    peak = peak_mw(case)
    least = [
        *(max(values_of(unit.min_mw)) for unit in case.thermal_units),
        *(
            mw or 0
            for own in case.psh_plants
            for unit in own.units
            for mw in (unit.gen_min_mw, unit.pump_min_mw)
        ),
    ]
    usual_mw = peak if peak > _LEAST_MW else ENDLESS_RATIO * next_size_mw(case)
    return max([usual_mw, *(mw / _MOST_MINIMUM_IN_FLOWS for mw in least)])


def most_flow_mw(case: "Case", endless_mw: float) -> float:
    """What all forced flows and all limits up to `endless_mw` come to, if they met in one period."""
    by_name: dict[str, list[float]] = {}
    for name, mw, is_forced in _sizes(case, case):
        if is_forced or mw <= endless_mw:
            by_name.setdefault(name, []).append(mw)
    total = 0.0
    for name, sizes in by_name.items():
        hours = case.periods * case.period_hours if name.endswith("per_hour") else 1
        # Lines only pass on what the members make, so one of them stands for all.
        total += max(sizes) if name in ("limit_mw", "emergency_limit_mw") else sum(sizes) * hours
    total += sum(_curved_outputs_mw(case, endless_mw))
    return total * max(_gatherings(case, endless_mw), default=1)


def _sizes(part: BaseModel, case: "Case") -> Iterator[tuple[str, float, bool]]:
    """Each field's largest power or energy, and whether it forces a flow or only allows one."""
    if isinstance(part, Battery | Reservoir):
        yield from _level_sizes(part, min(case.period_hours, 1))
    for field in fields_of(type(part)):
        if not (field.parts or field.dimension == POWER) or not (value := getattr(part, name := field.name)):
            continue
        items = values_of(value)
        if name == "constraints":
            yield from _constraint_sizes(case)
        elif field.parts:
            for item in items:
                yield from _sizes(item, case) if isinstance(item, BaseModel) else ()
        elif name in _FORCED_FLOWS or isinstance(part, InitialState):
            yield name, max(map(abs, items)), True
        elif name not in (*_LEVELS, "from_mwh", "base_mva"):
            is_floor = name.endswith("min_mw")
            yield name, max(*items, 0), is_floor
            yield name, -min(*items, 0), not is_floor


def _level_sizes(store: Battery | Reservoir, hours: float) -> Iterator[tuple[str, float, bool]]:
    """Only a level's distance from the start can flow, however large the stock is."""
    lowest, highest = values_of(store.min_mwh), values_of(store.max_mwh)
    start = max(lowest) if store.initial_mwh is None else store.initial_mwh
    floors = [*lowest, store.final_mwh or 0, store.final_min_mwh or 0]
    ceilings = [*highest, math.inf if store.final_mwh is None else store.final_mwh]
    lost = max(values_of(getattr(store, "self_discharge_per_hour", 0))) * max(floors)
    yield "level", max(max(floors) - start, start - min(ceilings), lost, 0) / hours, True
    for mwh in (start - min(lowest), max(highest) - start, start - max(floors), min(ceilings) - start):
        yield "level", max(mwh, 0) / hours, False


def _constraint_sizes(case: "Case") -> Iterator[tuple[str, float, bool]]:
    for constraint in case.constraints:
        of_power, of_counts = (
            [
                abs(factor)
                for term in constraint.terms
                for factor in values_of(term.factor)
                if factor and term.quantity.endswith("mw") == is_power
            ]
            for is_power in (True, False)
        )
        if of_power:
            per_mw = min(of_power) * (min(case.period_hours, 1) if constraint.over == "horizon" else 1)
            floors, ceilings = (values_of(limit or 0.0) for limit in (constraint.min, constraint.max))
            yield "constraint", max(max(floors), -min(ceilings), 0) / per_mw, True
            for size in (min(floors), max(ceilings), *set(of_counts)):
                yield "constraint", abs(size) / per_mw, False


def _curved_outputs_mw(case: "Case", endless_mw: float) -> Iterator[float]:
    """An endless unit with a quadratic cost runs until its marginal cost meets what a taker pays."""
    prices = [
        *(market.price_per_mwh for market in case.markets),
        *(bid.price_per_mwh for bid in case.demand_bids if np.max(bid.max_mw) > endless_mw),
        *(store.final_value_per_mwh or 0 for store in stores_of(case)),
        *(battery.charge_cost_per_mwh for battery in case.batteries),
    ]
    dearest = max((np.abs(price).max() for price in prices), default=0)
    for unit in case.thermal_units:
        if isinstance(cost := unit.cost, QuadraticCost) and np.any(cost.quadratic):
            most_mw = max(np.max(unit.max_mw), -np.min(unit.min_mw))
            margin = max(dearest - np.min(cost.linear), np.max(cost.linear) * (np.min(unit.min_mw) < 0))
            flattest = min(filter(None, values_of(cost.quadratic)))
            yield float(min(margin / (2 * flattest), most_mw) * (most_mw > endless_mw))


def _gatherings(case: "Case", endless_mw: float) -> Iterator[float]:
    """An endless store can take in one period what all periods need, and its losses on top."""
    for battery in case.batteries:
        if max(np.max(battery.charge_max_mw), np.max(battery.discharge_max_mw)) > endless_mw:
            kept = np.min(battery.charge_efficiency) * np.min(battery.discharge_efficiency)
            kept *= (1 - np.max(battery.self_discharge_per_hour)) ** (case.periods * case.period_hours / 2)
            yield case.periods / max(float(kept), 0.01)
    for plant in case.psh_plants:
        if any(max(unit.gen_max_mw or 0, unit.pump_max_mw or 0) > endless_mw for unit in plant.units):
            yield case.periods


def stores_of(case: "Case") -> list[Battery | Reservoir]:
    return [*case.batteries, *(plant.reservoir for plant in case.psh_plants)]


def with_powers_cut(part: Model, most_mw: float, beyond_mw: float = 0) -> Model:
    """Limits up to `beyond_mw` stay. The very same object comes back where nothing is cut."""
    beyond_mw = max(beyond_mw, most_mw)
    changes: dict[str, Any] = {}
    for field in fields_of(type(part)):
        if not (field.parts or field.name in _CUT_LIMITS) or not (value := getattr(part, field.name)):
            continue
        items = values_of(value)
        if not field.parts:
            if max(map(abs, items)) > beyond_mw:
                is_far = np.abs(value) > beyond_mw
                changes[field.name] = np.where(is_far, np.copysign(most_mw, value), value).tolist()
        elif isinstance(items[0], BaseModel):
            cut = [with_powers_cut(item, most_mw, beyond_mw) for item in items]
            if any(new is not old for new, old in zip(cut, items, strict=True)):
                changes[field.name] = cut if isinstance(value, list) else cut[0]
    return part.model_copy(update=changes) if changes else part


def with_own_limits_cut(case: "Case") -> "Case":
    """Ratings that a member's other limits put far out of reach, whatever the rest of the case does."""
    batteries = [_cut_by_energy(battery, case.period_hours) for battery in case.batteries]
    units = [_cut_by_ramp(unit, case.periods * case.period_hours) for unit in case.thermal_units]
    return case.model_copy(update={"batteries": batteries, "thermal_units": units})


def _cut_by_energy(battery: Battery, period_hours: float) -> Battery:
    start_mwh = battery.initial_mwh or 0  # As measured, it may lie above the maximum or below zero.
    swing_mwh = max(*values_of(battery.max_mwh), start_mwh) - min(start_mwh, 0)
    filling_mw = swing_mwh / period_hours / min(values_of(battery.charge_efficiency))
    most_mw = 2 * max(filling_mw, *values_of(battery.charge_min_mw), *values_of(battery.discharge_min_mw))
    return with_powers_cut(battery, most_mw, ENDLESS_RATIO * most_mw)


def _cut_by_ramp(unit: ThermalUnit, hours: float) -> ThermalUnit:
    may_start = not (unit.initial.on and all(values_of(unit.must_run)))
    first_mw = [unit.startup_limit_mw] * may_start + [unit.initial.mw] * unit.initial.on
    if unit.ramp_up_mw_per_hour is None or None in first_mw:
        return unit
    most_mw = 2 * (
        max([0, *filter(None, first_mw), *values_of(unit.min_mw)]) + unit.ramp_up_mw_per_hour * hours
    )
    if not 0 < ENDLESS_RATIO * most_mw < rating_mw(unit):
        return unit
    return unit.model_copy(update={"max_mw": np.minimum(unit.max_mw, most_mw).tolist()})


def with_levels_cut(case: "Case") -> tuple["Case", list[float]]:
    """Each vast store narrowed to well beyond what its flows can move, and measured from its new bottom.

    Also returns those bottoms, in the order of `stores_of`.
    """
    hours = case.periods * case.period_hours
    moved_mwh = [
        hours
        * max(np.max(own.charge_max_mw), np.max(own.discharge_max_mw) / np.min(own.discharge_efficiency))
        for own in case.batteries
    ]
    narrowed = list(map(_narrowed, stores_of(case), [*moved_mwh, *_moved_water_mwh(case.psh_plants, hours)]))
    count = len(case.batteries)
    plants = [
        plant.model_copy(
            update={
                "reservoir": reservoir,
                "head_bands": [
                    band.model_copy(update={"from_mwh": band.from_mwh - bottom}) for band in plant.head_bands
                ],
            }
        )
        for plant, (reservoir, bottom) in zip(case.psh_plants, narrowed[count:], strict=True)
    ]
    changes = {"batteries": [battery for battery, _ in narrowed[:count]], "psh_plants": plants}
    return case.model_copy(update=changes), [bottom for _, bottom in narrowed]


def _moved_water_mwh(plants: list[PshPlant], hours: float) -> list[float]:
    moved = dict.fromkeys((plant.id for plant in plants), 0.0)
    for plant in (plants[index] for index in upstream_first(plants)):
        reservoir = plant.reservoir
        machines_mw = max(
            sum((unit.gen_max_mw or 0) * drawn_per_mwh(unit) + (unit.pump_max_mw or 0) for unit in units)
            for units in units_by_band(plant.units, plant.head_bands)
        )
        moved[plant.id] += hours * (
            machines_mw + np.max(reservoir.inflow_mw) + np.max(reservoir.min_release_mw)
        )
        moved[plant.id] += sum(water.mwh for water in reservoir.in_transit)
        if way := plant.flows_to:
            moved[way.plant] += way.stored_per_mwh * moved[plant.id]
    return list(moved.values())


def _narrowed(store: Battery | Reservoir, moved_mwh: float) -> tuple[Battery | Reservoir, float]:
    # The flows, a call of reserve on top, and room to spare.
    room_mwh = 4 * float(moved_mwh)
    leaks = np.any(getattr(store, "self_discharge_per_hour", 0))
    if not 0 < ENDLESS_RATIO * room_mwh < np.max(store.max_mwh) or (leaks and store.initial_mwh is None):
        return store, 0.0
    given = {name: value for name in _LEVELS if (value := getattr(store, name)) is not None}
    top = max(np.max(value) for name, value in given.items() if name != "max_mwh") + room_mwh
    start = np.max(store.min_mwh) if store.initial_mwh is None else store.initial_mwh
    lowest = min(start, np.min(store.max_mwh), given.get("final_mwh", math.inf))
    # What leaks away is a share of the whole level.
    bottom = 0.0 if leaks else max(float(lowest) - room_mwh, 0)
    changes = {name: (np.clip(value, bottom, top) - bottom).tolist() for name, value in given.items()}
    if store.initial_mwh is not None:
        changes["initial_mwh"] = store.initial_mwh - bottom  # As measured, even below zero.
    return store.model_copy(update=changes), bottom
