"""A model as the annealing sees it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from forebay.arrays import Flags, Floats

from ..model.whole import Model
from ..resources.psh.plant import Plant
from ..resources.psh.plants import Plants as PshPlants
from ..resources.renewables import Renewables
from ..resources.thermal.units import Thermal
from . import tables
from .tables import FAR, Modes, Plants, System, Units

# A cost curve stands in the merit order as so many steps.
_STEPS = 4
# Of the water's value: what is left over at the end is worth less, as an LP has to find a use for it.
_WORTH_OF_SPARE_WATER = 0.9
# Of a usual thermal price. Water that a relaxation has to spare may be scarce with whole pumps.
_LEAST_WATER_PRICE = 0.3


def can_express(model: Model) -> bool:
    """Whether it can decide every integer. Other resources stay as a relaxation has them."""
    if model.setting.extension or not model.resource(Thermal).fleet.costs.is_convex.all():
        return False
    others = [span for own, span in model.spans.items() if not isinstance(own, Thermal | PshPlants)]
    is_whole = model.program.integer & ~model.may_become_integer
    return not any(is_whole[span.columns].any() for span in others) and not any(
        plant.head_bands or plant.flows_to or plant.short_circuit for plant in model.case.psh_plants
    )


def tables_of(
    model: Model, row_duals: Floats, doubt: Floats, relaxed: Floats
) -> tuple[System, Units, Plants]:
    """From a relaxation: its prices, its reduced costs by thermal unit and period, and its solution."""
    resource = next((own for own in model.resources if isinstance(own, PshPlants)), None)
    plants = _plants_of(model)
    water_value = np.abs(row_duals[resource.priced_rows]) if resource else np.zeros((0, 1))
    units = _units(model, doubt, plants)
    return _system(model, relaxed, plants, water_value), units, _plants(units, resource, water_value)


def idle_modes(model: Model, x: Floats) -> Modes:
    """A point's thermal commitments, with the PSH units idle as soon as they may be."""
    owed = [[side.owed for side in plant.sides.values()] for plant in _plants_of(model)]
    return _modes(model, x, np.concatenate([np.zeros((2, 0, model.case.periods), bool), *owed], axis=1))


def modes_of(model: Model, x: Floats, threads: int) -> Modes:
    """Those of a schedule."""
    if not model.case.psh_plants:
        return idle_modes(model, x)
    return _modes(model, x, model.resource(PshPlants).recover(x, threads))


def _plants_of(model: Model) -> list[Plant]:
    return model.resource(PshPlants).plants if model.case.psh_plants else []


def _modes(model: Model, x: Floats, running: Flags) -> Modes:
    thermal, plants = model.resource(Thermal), _plants_of(model)
    before = [1 * own.sides["gen"].initially_running - own.sides["pump"].initially_running for own in plants]
    modes = np.vstack([thermal.decisions.on.value(x) > 0.5, 1 * running[0] - running[1]])
    modes = np.column_stack([np.concatenate([thermal.fleet.initially_on, *before]), modes])
    return np.pad(modes, ((0, len(plants) + 1), (0, 0))).astype(np.int8, order="C")


def point_of(model: Model, modes: Modes, spills: Flags, relaxed: Floats) -> Floats:
    """Its integers are as these modes have them."""
    thermal, x = model.resource(Thermal), relaxed.copy()
    if model.case.psh_plants:
        plants, own = model.resource(PshPlants), modes[thermal.fleet.size : -len(spills) - 1, 1:]
        columns, full = model.spans[plants].columns, plants.reservoirs.full
        x[columns] = plants.pin(model.program, np.array([own == tables.ON, own == tables.PUMPING])).lower[
            columns
        ]
        x[full.column] = full.pick(spills)
    thermal.decisions.commit(x, modes[: thermal.fleet.size, 1:] == tables.ON)
    return x


def _by_period(values: Floats) -> Floats:
    """With the last axis first, and a period more at each end."""
    moved = np.moveaxis(np.minimum(values, FAR), -1, 0)
    return np.ascontiguousarray(np.pad(moved, [(1, 1)] + [(0, 0)] * (moved.ndim - 1)))


def _system(model: Model, relaxed: Floats, plants: Sequence[Plant], water_value: Floats) -> System:
    case, thermal, products = model.case, model.resource(Thermal), model.setting.products
    fleet, count, room = thermal.fleet, thermal.fleet.size, np.maximum(thermal.fleet.room, 1e-9)
    costs = np.array([fleet.costs.at(room > 0, fleet.room * step / _STEPS) for step in range(_STEPS + 1)])
    running = np.zeros((tables.FIELDS, count + len(plants) + 1, case.periods))
    running[[tables.RAMP_UP, tables.RAMP_DOWN]] = FAR
    own, curve = running[:, :count], 2 * (costs[0] - 2 * costs[_STEPS // 2] + costs[-1]) / room**2
    own[tables.LEAST], own[tables.TOP] = fleet.min_mw, fleet.room
    own[tables.RAMP_UP], own[tables.RAMP_DOWN] = fleet.ramp_up, fleet.ramp_down
    own[tables.RAMP_UP, :, 0], own[tables.RAMP_DOWN, :, 0] = fleet.first_ceiling, -fleet.first_floor
    own[tables.MOST_RESERVE] = thermal.decisions.reserve_limits.running_mw[products.is_up].sum(axis=0)
    own[tables.NO_LOAD], own[tables.CURVE] = costs[0], curve * (fleet.room > 0)
    own[tables.SLOPE] = (costs[-1] - costs[0]) / room - own[tables.CURVE] * room

    # Each offer is a supplier, the output up to which it holds, which of the supplier's it is, and a price.
    prices = np.diff(costs, axis=0) * _STEPS / room
    offers: list[tuple[ArrayLike, ...]] = [(running.shape[1] - 1, FAR, 0, 0)]
    offers += [
        (unit, fleet.room[unit] * (step + 1) / _STEPS, 0, prices[step, unit])
        for unit, step in np.ndindex(count, _STEPS)
    ]
    least_price = _LEAST_WATER_PRICE * np.average(prices.mean(axis=0), weights=room)
    for supplier, (plant, value) in enumerate(zip(plants, water_value, strict=True), start=count):
        running[tables.MOST_RESERVE, supplier] = FAR * plant.holds_up
        for way, side in enumerate(plant.sides.values()):
            price = np.maximum(value * case.period_hours * side.water_per_mwh.max(), least_price)
            shares = tables.WATER_PRICES if (side.min_mw < side.max_mw).any() else ()
            offers += [(supplier, FAR, 2 * index + way, price * share) for index, share in enumerate(shares)]
    table = np.array([[np.broadcast_to(part, case.periods) for part in offer] for offer in offers], float)
    table = np.take_along_axis(table[:, :3], np.argsort(table[:, 3:], axis=0, kind="stable"), axis=0)

    demand, required = np.array(case.demand_mw), products.required_mw.copy()
    for resource in model.resources:
        if isinstance(resource, Renewables):
            least, most = (mw.sum(axis=0) for mw in resource.reach_mw)
            running[tables.LEAST, -1], running[[tables.CEILING, tables.TOP], -1] = least, most - least
        elif not isinstance(resource, Thermal | PshPlants):
            demand = demand - resource.mw.value(relaxed).sum(axis=0)
            for product, held in enumerate(resource.reserve_mw):
                required[product] -= held.value(relaxed).sum(axis=0)
    needs = [demand, *(np.maximum(required[way], 0).sum(axis=0) for way in (products.is_up, ~products.is_up))]
    edge_mw = np.array([fleet.start_room, fleet.last_room()])
    return System(*map(_by_period, (running, edge_mw, np.array(needs), table)))


def _units(model: Model, doubt: Floats, plants: Sequence[Plant]) -> Units:
    fleet, periods = model.resource(Thermal).fleet, model.case.periods
    none, switches = np.zeros(fleet.size), tables.MAY_START + tables.MAY_STOP
    modes = tables.MAY_REST * ~fleet.forced_on + tables.MAY_RUN * ~fleet.forced_off
    allowed = [modes + tables.MAY_START * fleet.can_start + tables.MAY_STOP * fleet.can_stop]
    facts = [np.column_stack([fleet.min_up, fleet.min_down, none, none])]
    switch_costs = [np.column_stack([fleet.cost_per_stop, none])]
    start_costs = [np.stack([np.pad(fleet.first_start_cost, ((0, 0), (1, 0))), fleet.restart_cost], axis=1)]
    for plant in plants:
        gen, pump = plant.sides.values()
        may_run, may_pump = (
            side.available & ~plant.resting & ~other.owed & (np.arange(periods) >= side.blocked_periods)
            for side, other in ((gen, pump), (pump, gen))
        )
        may_rest, first, count = ~(gen.owed | pump.owed), sum(map(len, facts)), len(may_run)
        allowed.append(
            switches + tables.MAY_PUMP * may_pump + tables.MAY_REST * may_rest + tables.MAY_RUN * may_run
        )
        rows = np.full((count, 2), [first, first + count])
        facts.append(np.column_stack([plant.run_periods, plant.rest_periods, rows]))
        switch_costs.append(np.column_stack([np.zeros(count), pump.start_cost]))
        start_costs.append(np.broadcast_to(gen.start_cost[:, None, None], (count, 2, periods + 1)))
    return Units(
        np.pad(np.vstack(allowed), ((0, 0), (1, 0))).astype(np.int8),
        np.vstack(facts).astype(int),
        np.vstack(switch_costs),
        np.ascontiguousarray(np.vstack(start_costs)),
        np.pad(np.minimum(doubt, FAR), ((0, 0), (1, 0))).copy(order="C"),
    )


def _plants(units: Units, resource: PshPlants | None, water_value: Floats) -> Plants:
    count, horizon = len(water_value), units.allowed.shape[1]
    found = Plants(
        np.zeros((count, 4), dtype=int),
        np.zeros((len(units.facts), 2, 4)),
        np.zeros((count, horizon, 3)),
        np.zeros((count, 4)),
    )
    first = len(units.doubt)
    for index, plant in enumerate(resource.plants if resource else []):
        assert resource is not None
        gen, pump = plant.sides.values()
        end, reservoir, levels = first + len(gen.start_cost), plant.spec.reservoir, resource.reservoirs.levels
        most_starts = end - first if pump.max_starts is None else pump.max_starts
        found.facts[index] = first, end, most_starts, plant.changeover_periods
        found.machines[first:end] = np.array(
            [
                [gen.min_mw, gen.max_mw, gen.max_mw, gen.water_per_mwh * plant.period_hours],
                [
                    -pump.max_mw,
                    -pump.min_mw,
                    -pump.min_mw * ~pump.trips,
                    pump.water_per_mwh * plant.period_hours,
                ],
            ]
        )[:, :, 0].transpose(2, 0, 1)
        limits = levels.lowest[index], levels.highest[index], resource.reservoirs.net_inflow[index]
        found.reservoirs[index, 1:] = np.column_stack(limits)
        is_exact = reservoir.final_mwh is not None
        least = reservoir.final_mwh if is_exact else reservoir.final_min_mwh
        worth = max(_WORTH_OF_SPARE_WATER * water_value[index, -1], reservoir.final_value_per_mwh or 0)
        found.ends[index] = reservoir.initial_mwh, -FAR if least is None else least, is_exact, worth
        first = end
    return found
