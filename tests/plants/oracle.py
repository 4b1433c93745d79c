"""The least cost of a trading case, from a plain integer program with a binary for everything.

It follows docs/hydro.md unit by unit, and shares no code with the model or the verifier.
"""

import math
from collections import defaultdict
from itertools import product

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

MODES = ("gen", "pump")
OTHER = {"gen": "pump", "pump": "gen"}
BIG_MWH = 1000


class Sum:
    """Coefficients by column; the constant stands under None."""

    def __init__(self, terms=()):
        self.terms = dict(terms)

    def __add__(self, other):
        terms = defaultdict(float, self.terms)
        for column, factor in other.terms.items() if isinstance(other, Sum) else [(None, other)]:
            terms[column] += factor
        return Sum(terms)

    def __mul__(self, number):
        return Sum((column, factor * number) for column, factor in self.terms.items())

    def __sub__(self, other):
        return self + other * -1

    def __rsub__(self, other):
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__


class Problem:
    def __init__(self):
        self.columns, self.rows, self.cost = [], [], Sum()

    def number(self, lower=0, upper=math.inf, whole=False):
        self.columns.append((lower, upper, whole))
        return Sum({len(self.columns) - 1: 1})

    def binary(self, allowed=True):
        return self.number(0, int(allowed), whole=True)

    def at_most(self, left, right):
        self.rows.append((Sum() + left - right).terms)

    def equal(self, left, right):
        self.at_most(left, right)
        self.at_most(right, left)

    def least_cost(self):
        entries = [(row, *term) for row, terms in enumerate(self.rows) for term in terms.items()]
        rows, columns, factors = zip(*(entry for entry in entries if entry[1] is not None), strict=True)
        matrix = sparse.csr_array((factors, (rows, columns)), (len(self.rows), len(self.columns)))
        lower, upper, whole = np.array(self.columns, dtype=float).T
        found = milp(
            [self.cost.terms.get(column, 0) for column in range(len(self.columns))],
            integrality=whole,
            bounds=Bounds(lower, upper),
            constraints=LinearConstraint(matrix, ub=[-terms.get(None, 0) for terms in self.rows]),
            options={"mip_rel_gap": 1e-9},
        )
        assert found.status in (0, 2), found.message
        return math.inf if found.status else found.fun + self.cost.terms.get(None, 0)


def at(series, period):
    return series[period] if isinstance(series, list) else series


def overlap(first, last, other_first, other_last):
    return max(min(last, other_last) - max(first, other_first), 0)


def rating(plant, unit, level, mode):
    """The least and the most MW, and the water for each MWh. None for a machine that the unit lacks."""
    if getattr(unit, f"{mode}_max_mw") is None:
        return None
    fields = unit.model_dump()
    for band in sorted(plant.head_bands, key=lambda band: (band.from_mwh, band.unit is not None)):
        if band.from_mwh <= level and band.unit in (None, unit.id):
            if band.drawn_per_mwh_generated:
                fields["gen_efficiency"] = None
            fields |= band.model_dump(exclude_none=True)
    if mode == "pump":
        return fields["pump_min_mw"], fields["pump_max_mw"], fields["pump_efficiency"]
    drawn = 1 / fields["gen_efficiency"] if fields["gen_efficiency"] else fields["drawn_per_mwh_generated"]
    return fields["gen_min_mw"], fields["gen_max_mw"], drawn


class Oracle:
    """Its tables are of sums, keyed by what each is of and then by period."""

    def __init__(self, case):
        self.case, self.hours, self.periods = case, case.period_hours, range(case.periods)
        self.problem = problem = Problem()
        self.supply, self.held, self.moved, self.called, self.on = (defaultdict(Sum) for _ in range(5))
        self.level, self.spill = {}, {}
        for plant in case.psh_plants:
            for t in self.periods:
                self.level[plant.id, t] = problem.number(
                    at(plant.reservoir.min_mwh, t), at(plant.reservoir.max_mwh, t)
                )
                self.spill[plant.id, t] = problem.number()
            self.level[plant.id, -1] = plant.reservoir.initial_mwh
            bands = [self.bands(plant, t) for t in self.periods]
            for unit in plant.units:
                self.run(plant, unit, bands)
                self.keep_times(plant, unit)
            for unit, t in product(plant.units, self.periods):
                self.stand_by(plant, unit, t, bands[t])
            self.keep_directions(plant)
        for plant in case.psh_plants:
            self.keep_water(plant)
        self.trade()

    def bands(self, plant, t):
        """Pairs of a band's lowest level and the binary that says the period begins in it."""
        edges, bottom = sorted({band.from_mwh for band in plant.head_bands}), np.min(plant.reservoir.min_mwh)
        bottom = bottom if t else min(bottom, plant.reservoir.initial_mwh)
        bands = []
        for low, high in zip([-BIG_MWH, *edges], [*edges, BIG_MWH], strict=True):
            inside = self.problem.binary(high > bottom)
            self.problem.at_most(low * inside - BIG_MWH * (1 - inside), self.level[plant.id, t - 1])
            self.problem.at_most(self.level[plant.id, t - 1], high + BIG_MWH * (1 - inside))
            bands.append((low, inside))
        self.problem.equal(sum(inside for _, inside in bands), 1)
        return bands

    def award(self, plant, t, mode, water, direction, from_rest=False):
        total = Sum()
        for item in self.case.reserves:
            is_eligible = item.eligible is None or plant.id in item.eligible
            if is_eligible and item.direction == direction and (item.offline or not from_rest):
                mw = self.problem.number()
                self.held[item.id, t] += mw
                total += mw
        self.called[plant.id, direction, mode, t] += total * water * self.hours
        return total

    def run(self, plant, unit, bands):
        problem = self.problem
        for mode in MODES:
            self.on[plant.id, unit.id, mode, -1] += unit.initial_mode == mode
            for t in self.periods:
                for level, inside in bands[t]:
                    if (rated := rating(plant, unit, level, mode)) is None:
                        continue
                    (least, most, water), on, mw = (
                        rated,
                        problem.binary(at(unit.available, t)),
                        problem.number(),
                    )
                    problem.at_most(on, inside)
                    up, down = (self.award(plant, t, mode, water, way) for way in ("up", "down"))
                    more, less = (up, down) if mode == "gen" else (down, up)
                    problem.at_most(mw + more, most * on)
                    problem.at_most(least * on, mw)
                    problem.at_most(less, mw if mode == "pump" and unit.pump_trips else mw - least * on)
                    self.on[plant.id, unit.id, mode, t] += on
                    self.supply[t] += mw * (1 if mode == "gen" else -1)
                    self.moved[plant.id, mode, t] += mw * water * self.hours
                start = problem.number()
                problem.at_most(self.change(plant, unit, mode, t), start)
                problem.cost += start * getattr(unit, f"{mode}_start_cost")
                self.moved[plant.id, f"{mode} starts", t] += start

    def change(self, plant, unit, mode, t):
        return self.on[plant.id, unit.id, mode, t] - self.on[plant.id, unit.id, mode, t - 1]

    def in_use(self, plant, unit, t):
        return sum(self.on[plant.id, unit.id, mode, t] for mode in MODES)

    def needs_rest(self, plant, unit, t):
        """Sums of which any that is 1 keeps the unit from starting in this period."""
        if unit.initial_mode == "off" and unit.initial_hours is not None:
            yield unit.initial_hours + t * self.hours < unit.min_rest_hours
        for mode, stop in product(MODES, range(t + 1)):
            if (t - stop) * self.hours < unit.min_rest_hours:
                yield self.change(plant, unit, mode, stop) * -1

    def keep_times(self, plant, unit):
        for t in self.periods:
            self.problem.at_most(self.in_use(plant, unit, t), 1)
            for reason in self.needs_rest(plant, unit, t):
                self.problem.at_most(self.in_use(plant, unit, t) + reason, 1)
            for mode, start in product(MODES, range(t)):
                if (t - start) * self.hours < unit.min_run_hours:
                    self.problem.at_most(
                        self.change(plant, unit, mode, start), self.on[plant.id, unit.id, mode, t]
                    )
            if unit.initial_mode != "off" and unit.initial_hours is not None:
                tripped = not all(at(unit.available, period) for period in range(t + 1))
                if unit.initial_hours + t * self.hours < unit.min_run_hours and not tripped:
                    self.problem.equal(self.on[plant.id, unit.id, unit.initial_mode, t], 1)

    def blocks(self, plant, mode, t):
        """Sums of which any that is 1 keeps the plant out of this mode, in this period."""
        for unit, earlier in product([] if plant.short_circuit else plant.units, range(-1, t + 1)):
            if (t - earlier - 1) * self.hours < plant.changeover_hours:
                yield self.on[plant.id, unit.id, OTHER[mode], earlier]

    def keep_directions(self, plant):
        for t in self.periods:
            for unit, mode in product(plant.units, MODES):
                for reason in self.blocks(plant, mode, t):
                    self.problem.at_most(self.on[plant.id, unit.id, mode, t] + reason, 1)
            if plant.max_pump_starts_per_period is not None:
                self.problem.at_most(self.moved[plant.id, "pump starts", t], plant.max_pump_starts_per_period)

    def stand_by(self, plant, unit, t, bands):
        for level, inside in bands if at(unit.offline_reserve_mw, t) else ():
            (_, most, water), ready = (
                rating(plant, unit, level, "gen"),
                self.problem.binary(at(unit.available, t)),
            )
            held = self.award(plant, t, "gen", water, "up", from_rest=True)
            self.problem.at_most(held, min(most, at(unit.offline_reserve_mw, t)) * ready)
            reasons = [*self.needs_rest(plant, unit, t), *self.blocks(plant, "gen", t)]
            for reason in (1 - inside, self.in_use(plant, unit, t), *reasons):
                self.problem.at_most(ready + reason, 1)

    def arrivals(self, plant, uppers, first, last):
        """Between two hours."""
        mwh = Sum()
        for water in plant.reservoir.in_transit:
            span = water.from_hours, water.until_hours
            mwh += water.mwh * overlap(*span, first, last) / (span[1] - span[0])
        for upper, t in product(uppers, self.periods):
            begins = t * self.hours + upper.flows_to.delay_hours
            share = overlap(begins, begins + self.hours, first, last) / self.hours
            mwh += (
                (self.moved[upper.id, "gen", t] + self.spill[upper.id, t])
                * share
                * upper.flows_to.stored_per_mwh
            )
        return mwh

    def keep_water(self, plant):
        problem, id, reservoir, hours = self.problem, plant.id, plant.reservoir, self.hours
        uppers = [other for other in self.case.psh_plants if other.flows_to and other.flows_to.plant == id]
        for t in self.periods:
            level, spill, drawn = self.level[id, t], self.spill[id, t], self.moved[id, "gen", t]
            incoming = (
                self.arrivals(plant, uppers, t * hours, (t + 1) * hours) + at(reservoir.inflow_mw, t) * hours
            )
            taken = sum(self.moved[upper.id, "pump", t] * upper.flows_to.stored_per_mwh for upper in uppers)
            problem.equal(
                level, self.level[id, t - 1] + incoming + self.moved[id, "pump", t] - drawn - spill - taken
            )
            release, full = at(reservoir.min_release_mw, t) * hours, problem.binary()
            problem.at_most(release, drawn + spill)
            problem.at_most(spill, release + incoming)
            problem.at_most(spill, release + BIG_MWH * full)
            problem.at_most(at(reservoir.max_mwh, t) * full, level)
            self.back_reserve(plant, uppers, t)
        if reservoir.final_min_mwh is not None:
            problem.at_most(reservoir.final_min_mwh, level)
        at_the_end = level + self.arrivals(plant, uppers, len(self.periods) * hours, math.inf)
        at_the_start = reservoir.initial_mwh + sum(water.mwh for water in reservoir.in_transit)
        problem.cost -= (at_the_end - at_the_start) * (reservoir.final_value_per_mwh or 0)

    def back_reserve(self, plant, uppers, t):
        def own(direction):
            return sum(self.called[plant.id, direction, mode, t] for mode in MODES)

        def above(direction):
            mwh = Sum()
            for upper in uppers:
                way, (gen, pump) = (
                    upper.flows_to,
                    (self.called[upper.id, direction, mode, t] for mode in MODES),
                )
                in_time = overlap(way.delay_hours, way.delay_hours + self.hours, 0, self.hours) / self.hours
                mwh += (gen * in_time + pump) * way.stored_per_mwh
            return mwh

        reservoir, level = plant.reservoir, self.level[plant.id, t]
        lowest, highest = at(reservoir.min_mwh, t), at(reservoir.max_mwh, t)
        earlier = at(reservoir.min_mwh, t - 1) if t else reservoir.initial_mwh
        self.problem.at_most(lowest, level - self.called[plant.id, "up", "gen", t])
        self.problem.at_most(min(lowest, earlier), level - own("up"))
        self.problem.at_most(level + own("down"), highest)
        self.problem.at_most(level + above("up"), highest)
        self.problem.at_most(lowest, level - above("down"))

    def trade(self):
        problem, (buy,), (sell,) = self.problem, self.case.renewable_units, self.case.demand_bids
        for t in self.periods:
            bought, sold = problem.number(0, buy.max_mw), problem.number(0, sell.max_mw)
            problem.equal(self.supply[t] + bought - sold, self.case.demand_mw[t])
            problem.cost += (bought * buy.cost_per_mwh[t] - sold * sell.price_per_mwh[t]) * self.hours
            for item in self.case.reserves:
                missing = problem.number()
                problem.at_most(item.requirement_mw[t], self.held[item.id, t] + missing)
                problem.cost += missing * item.shortfall_per_mwh * self.hours


def least_cost(case):
    """Infinite if there is no schedule."""
    return Oracle(case).problem.least_cost()
