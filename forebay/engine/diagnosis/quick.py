"""Checks without a solver. Each is a necessary condition, so any finding proves infeasibility."""

from collections.abc import Iterator

import numpy as np

from forebay.arrays import Floats
from forebay.case import Case
from forebay.case.periods import by_period
from forebay.result import Reason

from ..resources.psh.plant import Direction, Plant
from ..resources.thermal.fleet import Fleet
from . import reasons
from .reasons import by_period_reasons, final_level_reason


def quick_reasons(case: Case, fleet: Fleet) -> list[Reason]:
    plants = [Plant(case, spec) for spec in case.psh_plants]
    found = [*_unit_conflicts(fleet), *_capacity(case, fleet, plants)]
    return found + [reason for plant in plants for reason in _reservoir(plant)]


def _unit_conflicts(fleet: Fleet) -> Iterator[Reason]:
    """Exact for a unit on its own, so the elastic solve never has to bend a unit's rules."""
    for index in np.flatnonzero(fleet.forced_on.any(axis=1) & fleet.forced_off.any(axis=1)).tolist():
        period = _first_impossible_period(fleet, index)
        if period is None:
            continue
        if not fleet.available[index, period]:
            text = "is not available, but its minimum up time, ramp or shut-down limit keeps it on"
        elif fleet.must_run[index, period]:
            text = "must run, but its minimum times, start-up limit or outages keep it off"
        else:
            text = "can neither stop nor ramp from its initial output to its minimum"
        name = fleet.units[index].id
        yield Reason(message=f"period {period}: {name} {text}", period=period, id=name)


def _first_impossible_period(fleet: Fleet, unit: int) -> int | None:
    """Follow, for each state, the earliest period from which the unit is free to leave it."""
    never = fleet.periods + 1
    free_to_stop, free_to_start = (0, never) if fleet.initially_on[unit] else (never, 0)
    can_be_on, can_be_off = bool(fleet.initially_on[unit]), not fleet.initially_on[unit]
    for period in range(fleet.periods):
        starts = can_be_off and free_to_start <= period and bool(fleet.can_start[unit])
        stops = can_be_on and free_to_stop <= period and bool(fleet.can_stop[unit, period])
        if starts and not can_be_on:
            can_be_on, free_to_stop = True, period + int(fleet.min_up[unit])
        if stops and not can_be_off:
            can_be_off, free_to_start = True, period + int(fleet.min_down[unit])
        can_be_on &= not fleet.forced_off[unit, period]
        can_be_off &= not fleet.forced_on[unit, period]
        if not can_be_on and not can_be_off:
            return period
    return None


def _most_mw(plant: Plant, direction: Direction) -> Floats:
    side = plant.sides[direction]
    return np.asarray(side.max_mw @ plant.available * (np.arange(plant.periods) >= side.blocked_periods))


def _capacity(case: Case, fleet: Fleet, plants: list[Plant]) -> Iterator[Reason]:
    demand = np.array(case.demand_mw)
    if case.penalties.shortfall_per_mwh is None:
        most = (fleet.min_mw + fleet.room) @ ~fleet.forced_off + sum(
            _most_mw(plant, "gen") for plant in plants
        )
        most += by_period([unit.max_mw for unit in case.renewable_units], case.periods).sum(axis=0)
        yield from by_period_reasons(reasons.TOO_MUCH_DEMAND, demand - most)
    if case.penalties.surplus_per_mwh is None:
        least = fleet.min_mw @ fleet.forced_on - sum(_most_mw(plant, "pump") for plant in plants)
        least += by_period([unit.min_mw for unit in case.renewable_units], case.periods).sum(axis=0)
        yield from by_period_reasons(reasons.TOO_LITTLE_DEMAND, least - demand)


def _reservoir(plant: Plant) -> Iterator[Reason]:
    """Follow the highest and the lowest level that the machines could reach."""
    gen, pump = plant.sides["gen"], plant.sides["pump"]
    most_drawn = (gen.water_per_mwh * gen.max_mw) @ plant.available * plant.period_hours
    most_stored = (pump.water_per_mwh * pump.max_mw) @ plant.available * plant.period_hours
    spec = plant.spec.reservoir
    lowest = highest = spec.initial_mwh
    missing, excess = np.zeros(plant.periods), np.zeros(plant.periods)
    for period, (floor, ceiling, inflow) in enumerate(
        zip(plant.min_mwh, plant.max_mwh, plant.inflow_mwh, strict=True)
    ):
        highest += inflow + most_stored[period]
        lowest -= most_drawn[period]
        missing[period], excess[period] = floor - highest, lowest - ceiling
        lowest, highest = np.clip([lowest + inflow, highest], floor, ceiling)
    yield from by_period_reasons(reasons.LEVEL_TOO_LOW, missing, plant.id)
    yield from by_period_reasons(reasons.LEVEL_TOO_HIGH, excess, plant.id)
    miss = (spec.final_min_mwh or 0) - highest
    if spec.final_mwh is not None:
        miss = max(spec.final_mwh - highest, lowest - spec.final_mwh)
    yield from final_level_reason(plant.id, miss, plant.periods - 1)
