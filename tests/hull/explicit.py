"""The convex hull of a tiny case, written out: a copy of each resource's program for each of its commitments.

The copies come from the enumeration, so nothing here is shared with the engine.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise, product
from types import SimpleNamespace

import numpy as np

from ..engine import enumeration
from ..engine.enumeration_reserves import Reserves, at
from ..engine.random_markets import without_markets
from ..network import oracle

FIELDS = ("thermal_units", "psh_plants", "batteries", "renewable_units", "demand_bids")
_CHORDS = 100
_ENOUGH_MW = 1000


class _Program(oracle._Program):
    def __init__(self, case):
        enumeration._Program.__init__(self)
        buses = [bus.id for bus in case.network.buses] if case.network else [None]
        self.supply = {bus: [[] for _ in range(case.periods)] for bus in buses}


class _OwnReserves(Reserves):
    def add_market(self):
        """That is no supplier's own."""


@dataclass
class _Piece:
    """All that a resource can do with its integer decisions made."""

    program: _Program
    bounds: list
    awards: dict


class ExplicitHull:
    """Quadratic costs become chords, which cost up to `error` more. Markets need both of their limits."""

    def __init__(self, case):
        self.case = case = without_markets(case.model_dump()) if case.markets else case
        self.error = sum(
            at(unit.cost.quadratic, t) * case.period_hours * (np.ptp(_limits(unit)) / _CHORDS) ** 2 / 4
            for unit, t in product(case.thermal_units, range(case.periods))
            if not hasattr(unit.cost, "points")
        )
        self._members = [
            (member, list(_pieces(case, field, member)))
            for field in FIELDS
            for member in getattr(case, field)
        ]

    def least_cost(self, prices=None):
        """With prices, anyone may also trade at them. That saves nothing only if they are the hull's own."""
        case, program, hours = self.case, _Program(self.case), self.case.period_hours
        reserves = Reserves(program, case)
        for _, pieces in self._members:
            _add_hull(program, reserves._awards, pieces)
        for item, t in product(case.reserves, range(case.periods)):
            if prices:
                bought = program.variable(-_ENOUGH_MW, _ENOUGH_MW, prices.reserve_per_mwh[item.id][t] * hours)
                reserves._awards[item.id, t].append((None, (1, bought)))
        reserves.add_market()
        for bus, t in product(program.supply if prices else (), range(case.periods)):
            price = prices.nodal_per_mwh.get(bus, prices.energy_per_mwh)[t]
            program.supply[bus][t].append((1, program.variable(-_ENOUGH_MW, _ENOUGH_MW, price * hours)))
        (oracle._add_network if case.network else _add_balance)(program, case)
        for constraint in case.constraints:
            enumeration._add_constraint(program, case, constraint)
        return program.minimum()

    def best_profits(self, prices):
        """By id: the most that each can earn at these prices."""
        profits, hours = defaultdict(float), self.case.period_hours
        for member, pieces in self._members:
            program, awards = _Program(self.case), defaultdict(list)
            _add_hull(program, awards, pieces)
            for t, price in enumerate(prices.nodal_per_mwh.get(member.bus, prices.energy_per_mwh)):
                for factor, variable in program.supply[member.bus][t]:
                    program.costs[variable] -= factor * price * hours
            for (id, t), own in awards.items():
                for _, (factor, variable) in own:
                    program.costs[variable] -= factor * prices.reserve_per_mwh[id][t] * hours
            profits[member.id] -= program.minimum()
        return profits


def _add_balance(program, case):
    for t, supply in enumerate(program.supply[None]):
        for sign, price in ((1, case.penalties.shortfall_per_mwh), (-1, case.penalties.surplus_per_mwh)):
            if price is not None:
                supply.append((sign, program.variable(0, None, price * case.period_hours)))
        program.equal(supply, case.demand_mw[t])


def _add_hull(whole, awards, pieces):
    """After Balas: every limit of a piece is scaled by its weight, and the weights add up to one."""
    weights = []
    for piece in pieces:
        own, weight = piece.program, whole.variable(0, 1, piece.program.constant)
        weights.append((1, weight))
        copies = []
        for (lower, upper), cost in zip(piece.bounds, own.costs, strict=True):
            copies.append(copy := whole.variable(0 if lower == 0 else None, None, cost))
            if lower:
                whole.at_least([(1, copy), (-lower, weight)], 0)
            if upper is not None:
                whole.at_most([(1, copy), (-upper, weight)], 0)

        def copied(terms, copies=copies):
            return [(factor, copies[variable]) for factor, variable in terms]

        for terms, limit in own.rows:
            whole.at_most([*copied(terms), (-limit, weight)], 0)
        for bus, by_period in own.supply.items():
            for t, terms in enumerate(by_period):
                whole.supply[bus][t] += copied(terms)
        for key, terms in own.named.items():
            whole.named[key] += copied(terms)
        for key, held in piece.awards.items():
            awards[key] += [(supplier, *copied([term])) for supplier, term in held]
    whole.equal(weights, 1)


def _pieces(case, field, member):
    alone = case.model_copy(update={name: [] for name in FIELDS} | {field: [member]})
    commitments = {
        "thermal_units": enumeration._thermal_commitments,
        "psh_plants": enumeration._plant_commitments,
        "batteries": enumeration._battery_directions,
    }.get(field, lambda *_: [None])
    for commitment in commitments(case, member):
        program = _Program(case)
        reserves = _OwnReserves(program, alone)
        _add_member(program, alone, field, member, commitment, reserves)
        for switches in product((0, 1), repeat=len(program.integers)):
            fixed = dict(zip(program.integers, switches, strict=True))
            if _may_hold(program, fixed):
                bounds = [(fixed[at],) * 2 if at in fixed else own for at, own in enumerate(program.bounds)]
                yield _Piece(program, bounds, reserves._awards)


def _may_hold(program, fixed):
    """Whether the switches keep the rows that have nothing else in them."""
    return all(
        sum(factor * fixed[variable] for factor, variable in terms) <= limit
        for terms, limit in program.rows
        if all(variable in fixed for _, variable in terms)
    )


def _add_member(program, case, field, member, commitment, reserves):
    supply, hours = program.supply[member.bus], case.period_hours
    if field == "thermal_units":
        enumeration._add_thermal(program, case, _with_chords(case, member), commitment, supply, reserves.up)
        stops = sum(before > now for before, now in pairwise([member.initial.on, *commitment]))
        program.constant += member.shutdown_cost * stops
        reserves.close([commitment], [enumeration._initial_mw(member)])
        return
    if field == "psh_plants":
        enumeration._add_plant(program, case, member, *commitment, supply, reserves.up)
    elif field == "batteries":
        oracle._add_battery(program, case, member, commitment, reserves.up)
    for t in range(case.periods):
        if field == "renewable_units":
            mw = program.variable(
                at(member.min_mw, t), at(member.max_mw, t), at(member.cost_per_mwh, t) * hours
            )
            supply[t].append((1, mw))
            program.named["renewable", member.id, "mw", t].append((1, mw))
        elif field == "demand_bids":
            mw = program.variable(0, at(member.max_mw, t), -at(member.price_per_mwh, t) * hours)
            supply[t].append((-1, mw))
            program.named["demand_bid", member.id, "mw", t].append((1, mw))
    reserves.close([], [])


def _limits(unit):
    return np.min(unit.min_mw), np.max(unit.max_mw) + 1


def _with_chords(case, unit):
    cost = unit.cost
    if hasattr(cost, "points") or not np.any(cost.quadratic):
        return unit
    no_load, linear, quadratic = (
        np.broadcast_to(part, case.periods) for part in (cost.no_load, cost.linear, cost.quadratic)
    )
    points = [
        SimpleNamespace(mw=mw, cost=(no_load + linear * mw + quadratic * mw**2).tolist())
        for mw in np.linspace(*_limits(unit), _CHORDS + 1)
    ]
    return unit.model_copy(update={"cost": SimpleNamespace(points=points)})
