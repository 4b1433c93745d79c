"""The network by the book: a copy of every angle for each outage and period, and no shift factors.

`dispatch_cost` and `cheapest_by_enumeration` share nothing with the model. `cheapest_by_milp` borrows the
one-bus model's resources, and reaches larger cases.
"""

import math
from collections import defaultdict
from itertools import pairwise, product

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from forebay.case import parse_case
from forebay.engine.build import complete_model

from ..engine import enumeration
from ..engine.enumeration import at


class _Program(enumeration._Program):
    def __init__(self, case):
        super().__init__()
        self.integers = []
        self.supply = {bus.id: [[] for _ in range(case.periods)] for bus in case.network.buses}

    def minimum(self):
        cells = [
            (factor, row, column) for row, (terms, _) in enumerate(self.rows) for factor, column in terms
        ]
        factors, *places = zip(*cells, strict=True)
        matrix = sparse.csr_array((np.array(factors, float), places), (len(self.rows), len(self.costs)))
        lower, upper = np.array(self.bounds, float).T
        answer = milp(
            self.costs,
            integrality=np.isin(np.arange(len(self.costs)), self.integers),
            bounds=Bounds(
                np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
            ),
            constraints=LinearConstraint(matrix, ub=[limit for _, limit in self.rows]),
            options={"mip_rel_gap": 1e-8},
        )
        assert answer.status in (0, 2), answer.message
        return answer.fun + self.constant if answer.status == 0 else math.inf


def load_mw(case, bus, period):
    return at(bus.demand_mw or 0, period) + (bus.demand_share or 0) * case.demand_mw[period]


def _island_count(network, lines):
    island = {bus.id: {bus.id} for bus in network.buses}
    for line in lines:
        joined = island[line.from_bus] | island[line.to_bus]
        island |= dict.fromkeys(joined, joined)
    return len({min(buses) for buses in island.values()})


def surviving_lines(network, period):
    """The lines that carry power, and their limits: intact, and then after each outage that counts."""
    intact = [line for line in network.lines if at(line.available, period)]
    yield intact, [line.limit_mw for line in intact]
    every_line = network.contingencies == "all"
    for failed in (
        [[line.id] for line in network.lines] if every_line else [o.lines for o in network.contingencies]
    ):
        left = [line for line in intact if line.id not in failed]
        if _island_count(network, left) == _island_count(network, intact):
            yield left, [x.limit_mw if x.emergency_limit_mw is None else x.emergency_limit_mw for x in left]


def _add_network(program, case):
    network, hours, supply = case.network, case.period_hours, program.supply
    for t in range(case.periods):
        for link in network.links:
            mw = program.variable(at(link.min_mw, t), at(link.max_mw, t))
            supply[link.from_bus][t].append((-1, mw))
            supply[link.to_bus][t].append((1, mw))
            program.named["link", link.id, "flow_mw", t].append((1, mw))
        for bus in network.buses:
            for sign, price, most in (
                (1, case.penalties.shortfall_per_mwh, max(load_mw(case, bus, t), 0)),
                (-1, case.penalties.surplus_per_mwh, None),
            ):
                if price is not None:
                    supply[bus.id][t].append((sign, program.variable(0, most, price * hours)))
        overload = {
            line.id: program.variable(0, 0 if price is None else None, (price or 0) * hours)
            for line in network.lines
            for price in [line.overload_per_mwh]
        }
        for index, (lines, limits) in enumerate(surviving_lines(network, t)):
            for line, mw, limit in zip(lines, _add_power_flow(program, case, lines, t), limits, strict=True):
                for sign in () if limit is None else (1, -1):
                    program.at_most([(sign, mw), (-1, overload[line.id])], at(limit, t))
                if index == 0:
                    program.named["line", line.id, "flow_mw", t].append((1, mw))


def _add_power_flow(program, case, lines, t):
    """Returns the lines' flows. Angles are in radians times the base."""
    network = case.network
    angle = {bus.id: program.variable(None) for bus in network.buses}
    flows, arriving = [program.variable(None) for _ in lines], defaultdict(list)
    for line, mw in zip(lines, flows, strict=True):
        drop = [(1, angle[line.from_bus]), (-1, angle[line.to_bus]), (-line.reactance_pu, mw)]
        program.equal(drop, network.base_mva * math.radians(line.phase_shift_deg))
        arriving[line.from_bus].append((-1, mw))
        arriving[line.to_bus].append((1, mw))
    for bus in network.buses:
        program.equal(program.supply[bus.id][t] + arriving[bus.id], load_mw(case, bus, t))
    return flows


def cheapest_by_milp(case):
    """The least cost, or infinity where there is no schedule. Costs must be linear or piecewise."""
    on_flows = [item for item in case.constraints if any(term.quantity == "flow_mw" for term in item.terms)]
    document = case.model_dump(exclude={"network", "penalties"})
    document["constraints"] = [item.model_dump() for item in case.constraints if item not in on_flows]
    model, program = complete_model(parse_case(document)), _Program(case)
    own = model.program
    columns = np.array([program.variable(*item) for item in zip(own.lower, own.upper, own.cost, strict=True)])
    program.integers, program.constant = columns[own.integer], own.offset

    def rows_of(matrix):
        matrix = sparse.csr_array(matrix)
        spans = (slice(*span) for span in pairwise(matrix.indptr))
        return [list(zip(matrix.data[span], columns[matrix.indices[span]], strict=True)) for span in spans]

    one_bus_balance = model.setting.builder.rows["balance"].positions
    for row, terms in enumerate(rows_of(own.matrix)):
        if row not in one_bus_balance and np.isfinite(own.row_upper[row]):
            program.at_most(terms, own.row_upper[row])
        if row not in one_bus_balance and np.isfinite(own.row_lower[row]):
            program.at_least(terms, own.row_lower[row])
    for resource in model.resources:
        cells = product(resource.members, range(case.periods))
        outputs = zip(rows_of(resource.mw.matrix(own.columns)), resource.mw.constant.ravel(), strict=True)
        for (member, t), (terms, constant) in zip(cells, outputs, strict=True):
            mw = [*terms, (1, program.variable(constant, constant))]
            program.supply[member.bus][t] += mw
            program.named[resource.declared.kind, member.id, "mw", t] = mw
    _add_network(program, case)
    for constraint in on_flows:
        enumeration._add_constraint(program, case, constraint)
    return program.minimum()


def cheapest_by_enumeration(case):
    """For a case without PSH plants."""
    commitments = list(
        product(*(enumeration._thermal_commitments(case, unit) for unit in case.thermal_units))
    )
    ways = list(product(*(enumeration._battery_directions(case, battery) for battery in case.batteries)))
    least = math.inf
    for floor, on in sorted((dispatch_cost(case, on, []), on) for on in commitments):
        for directions in ways:
            if floor < least - 1e-9:
                least = min(least, dispatch_cost(case, on, [], directions))
    return least


def dispatch_cost(case, thermal_on, plant_choices, directions=None, extra_load=None):
    """The least cost with every integer decision given. `extra_load` is a bus, a period and MW."""
    program, hours = _Program(case), case.period_hours
    supply, reserve = program.supply, defaultdict(list)

    def awards(provider, t):
        products = [item for item in case.reserves if item.eligible is None or provider in item.eligible]
        terms = [(1, program.variable()) for _ in products]
        for item, term in zip(products, terms, strict=True):
            reserve[item.id, t].append(term)
        return terms

    for unit, on in zip(case.thermal_units, thermal_on, strict=True):
        enumeration._add_thermal(program, case, unit, on, supply[unit.bus], awards)
        program.constant += unit.shutdown_cost * sum(a and not b for a, b in pairwise([unit.initial.on, *on]))
    for plant, (modes, spilling) in zip(case.psh_plants, plant_choices, strict=True):
        enumeration._add_plant(program, case, plant, modes, spilling, supply[plant.bus], awards)
    for index, battery in enumerate(case.batteries):
        _add_battery(program, case, battery, directions and directions[index], awards)
    for t in range(case.periods):
        for bid in case.demand_bids:
            mw = program.variable(0, at(bid.max_mw, t), -at(bid.price_per_mwh, t) * hours)
            supply[bid.bus][t].append((-1, mw))
            program.named["demand_bid", bid.id, "mw", t].append((1, mw))
        for unit in case.renewable_units:
            mw = program.variable(at(unit.min_mw, t), at(unit.max_mw, t), at(unit.cost_per_mwh, t) * hours)
            supply[unit.bus][t].append((1, mw))
            program.named["renewable", unit.id, "mw", t].append((1, mw))
        for item in case.reserves:
            price = item.shortfall_per_mwh
            missing = program.variable(0, 0 if price is None else None, (price or 0) * hours)
            program.at_least([*reserve[item.id, t], (1, missing)], at(item.requirement_mw, t))
    if extra_load:
        bus, t, mw = extra_load
        supply[bus][t].append((-1, program.variable(mw, mw)))
    _add_network(program, case)
    for constraint in case.constraints:
        enumeration._add_constraint(program, case, constraint)
    return program.minimum()


def _add_battery(program, case, battery, directions, awards):
    first_level = len(program.costs)
    from_a_level = battery.model_copy(update={"initial_mwh": battery.initial_mwh or 0, "cyclic": False})
    enumeration._add_battery(program, case, from_a_level, directions, program.supply[battery.bus], awards)
    if battery.cyclic:
        # The last row written is the floor under the final level.
        [(_, last_level)], _ = program.rows[-1]
        program.bounds[first_level] = (0, None)
        program.equal([(1, first_level), (-1, last_level)], 0)
