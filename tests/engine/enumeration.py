"""The optimum of a tiny case by brute force: every commitment, and a linear program for each.

Written from the field descriptions alone, so that it shares nothing with the model or the verifier.
Costs must be linear or piecewise.
"""

import math
from collections import defaultdict
from itertools import groupby, pairwise, product

import numpy as np
from scipy.optimize import linprog

from .enumeration_reserves import Reserves, at


def cheapest_by_enumeration(case):
    """The least cost, or infinity where there is no schedule."""
    thermal = [list(_thermal_commitments(case, unit)) for unit in case.thermal_units]
    plants = [list(_plant_commitments(case, plant)) for plant in case.psh_plants]
    commitments = list(product(product(*thermal), product(*plants)))
    # Batteries that may go both ways at once, and switches that may be half on, cost no more.
    # So few commitments need every direction tried.
    floors = [dispatch_cost(case, *commitment, whole=False) for commitment in commitments]
    batteries = [list(_battery_directions(case, battery)) for battery in case.batteries]
    least = math.inf
    for index in np.argsort(floors):
        for directions in product(*batteries):
            if floors[index] >= least - 1e-9:
                break
            least = min(least, dispatch_cost(case, *commitments[index], directions))
    return least


def commitment_of(case, result):
    """A result's integer decisions, as `dispatch_cost` takes them."""
    plants = [
        (
            [unit.mode for unit in plant.units],
            [spill > 1e-6 for spill in plant.spill_mwh or [0] * case.periods],
        )
        for plant in result.psh_plants
    ]
    directions = [
        [
            "charge" if charge > 1e-6 else "discharge" if discharge > 1e-6 else "idle"
            for charge, discharge in zip(battery.charge_mw, battery.discharge_mw, strict=True)
        ]
        for battery in result.batteries
    ]
    return [unit.on for unit in result.thermal_units], plants, directions


def _battery_directions(case, battery):
    def choices(t):
        needs_idle = at(battery.charge_min_mw, t) and at(battery.discharge_min_mw, t)
        return ("charge", "discharge", "idle") if needs_idle else ("charge", "discharge")

    return product(*map(choices, range(case.periods)))


def _runs(case, unit, on):
    """(state, hours) of each run, the initial one included."""
    lasted = math.inf if unit.initial.hours is None else unit.initial.hours
    steps = [(unit.initial.on, lasted)] + [(state, case.period_hours) for state in on]
    return [(state, sum(hours for _, hours in run)) for state, run in groupby(steps, lambda step: step[0])]


def _initial_mw(unit):
    as_given = unit.initial.mw is None or isinstance(unit.max_mw, list)
    return unit.initial.mw if as_given else min(unit.initial.mw, unit.max_mw)


def _low_enough_to_stop(case, unit, period):
    """Whether the initial run can be under its shut-down limit just before this period."""
    mw, ramp = _initial_mw(unit), unit.ramp_down_mw_per_hour
    if period == 0:
        lowest = (at(unit.min_mw, 0) if mw is None else mw) + unit.initial.reserve_mw
    elif ramp is None:
        lowest = at(unit.min_mw, period - 1)
    else:
        passed = [(t, at(unit.min_mw, t)) for t in range(period)] + [(-1, mw)] * (mw is not None)
        lowest = max(then_mw - ramp * (period - 1 - t) * case.period_hours for t, then_mw in passed)
    return unit.shutdown_limit_mw is None or lowest <= unit.shutdown_limit_mw + 1e-9


def _trip(case, unit):
    """The first period of an outage before which the initial run cannot end by its own rules, or None."""
    outage = next((t for t in range(case.periods) if not at(unit.available, t)), None)
    if outage is None or not unit.initial.on:
        return None
    lasted = math.inf if unit.initial.hours is None else unit.initial.hours
    can_end = any(
        lasted + t * case.period_hours >= unit.min_up_hours - 1e-9 and _low_enough_to_stop(case, unit, t)
        for t in range(outage + 1)
    )
    return None if can_end else outage


def _thermal_commitments(case, unit):
    trip = _trip(case, unit)
    for on in product((False, True), repeat=case.periods):
        allowed = all(at(unit.must_run, t) <= state <= at(unit.available, t) for t, state in enumerate(on))
        long_enough = all(
            hours >= (unit.min_up_hours if state else unit.min_down_hours) - 1e-9
            for state, hours in _runs(case, unit, on)[trip is not None : -1]
        )
        if trip is None:
            ends_well = on[0] or not unit.initial.on or _low_enough_to_stop(case, unit, 0)
        else:
            ends_well = all(on[:trip])
        if allowed and long_enough and ends_well:
            yield on


def _starts(unit, modes, mode):
    return [now == mode != before for before, now in pairwise([unit.initial_mode, *modes])]


def _plant_commitments(case, plant):
    """Each unit's modes, and the periods in which the reservoir is full and may spill."""
    may_spill = [(False, True) if at(plant.reservoir.inflow_mw, t) else (False,) for t in range(case.periods)]
    by_period = [
        [
            modes
            for modes in product(
                *(("off", "gen", "pump") if at(u.available, t) else ("off",) for u in plant.units)
            )
            if not {"gen", "pump"} <= set(modes)
        ]
        for t in range(case.periods)
    ]
    for timeline in product(*by_period):
        modes = list(zip(*timeline, strict=True))
        pump_starts = np.sum(
            [_starts(u, own, "pump") for u, own in zip(plant.units, modes, strict=True)], axis=0
        )
        cap = plant.max_pump_starts_per_period
        if (cap is None or pump_starts.max() <= cap) and _changeovers_kept(case, plant, timeline):
            yield from ((modes, spilling) for spilling in product(*may_spill))


def _changeovers_kept(case, plant, timeline):
    hours = case.period_hours
    spells = [(plant.last_active.mode, None, -plant.last_active.hours_ago)] if plant.last_active else []
    for t, modes in enumerate([[unit.initial_mode for unit in plant.units], *timeline], start=-1):
        spells += [(mode, t * hours, (t + 1) * hours) for mode in set(modes) - {"off"}]
    return all(
        mode == next_mode or next_begins - ends >= plant.changeover_hours - 1e-9
        for (mode, _, ends), (next_mode, next_begins, _) in pairwise(spells)
    )


class _Program:
    def __init__(self):
        self.costs, self.bounds, self.rows, self.constant = [], [], [], 0.0
        self.integers = []
        # By (kind, id, quantity, period): the (factor, variable) pairs that a constraint's term stands for.
        self.named = defaultdict(list)
        self._one = self.variable(1, 1)

    def count(self, name, t, **quantities):
        for quantity, value in quantities.items():
            self.named[*name, quantity, t].append((float(value), self._one))

    def variable(self, lower=0.0, upper=None, cost=0.0):
        self.costs.append(cost)
        self.bounds.append((lower, upper))
        return len(self.costs) - 1

    def switch(self):
        self.integers.append(self.variable(0, 1))
        return self.integers[-1]

    def at_most(self, terms, limit):
        self.rows.append((terms, limit))

    def at_least(self, terms, limit):
        self.at_most([(-factor, variable) for factor, variable in terms], -limit)

    def equal(self, terms, value):
        self.at_most(terms, value)
        self.at_least(terms, value)

    def minimum(self):
        matrix = np.zeros((len(self.rows), len(self.costs)))
        for row, (terms, _) in zip(matrix, self.rows, strict=True):
            for factor, variable in terms:
                row[variable] += factor
        answer = linprog(
            self.costs,
            matrix,
            [limit for _, limit in self.rows],
            bounds=self.bounds,
            integrality=np.isin(np.arange(len(self.costs)), self.integers),
            options={"mip_rel_gap": 0},
        )
        assert answer.status in (0, 2), answer.message
        return answer.fun + self.constant if answer.status == 0 else math.inf


def dispatch_cost(case, thermal_on, plant_choices, directions=None, *, whole=True):
    """The least cost with every commitment given. Without directions, batteries may go both ways."""
    program, hours, periods = _Program(), case.period_hours, range(case.periods)
    supply = [[] for _ in periods]
    reserves = Reserves(program, case)
    awards = reserves.up
    for unit, on in zip(case.thermal_units, thermal_on, strict=True):
        _add_thermal(program, case, unit, on, supply, awards)
        program.constant += unit.shutdown_cost * sum(a > b for a, b in pairwise([unit.initial.on, *on]))
    for plant, (modes, spilling) in zip(case.psh_plants, plant_choices, strict=True):
        _add_plant(program, case, plant, modes, spilling, supply, awards)
    for index, battery in enumerate(case.batteries):
        _add_battery(program, case, battery, directions and directions[index], supply, awards)
    for t in periods:
        for bid in case.demand_bids:
            mw = program.variable(0, at(bid.max_mw, t), -at(bid.price_per_mwh, t) * hours)
            supply[t].append((-1, mw))
            program.named["demand_bid", bid.id, "mw", t].append((1, mw))
        for unit in case.renewable_units:
            mw = program.variable(at(unit.min_mw, t), at(unit.max_mw, t), at(unit.cost_per_mwh, t) * hours)
            supply[t].append((1, mw))
            program.named["renewable", unit.id, "mw", t].append((1, mw))
        for sign, price in ((1, case.penalties.shortfall_per_mwh), (-1, case.penalties.surplus_per_mwh)):
            supply[t].append((sign, program.variable(0, 0 if price is None else None, (price or 0) * hours)))
        program.equal(supply[t], case.demand_mw[t])
    reserves.close(thermal_on, [_initial_mw(unit) for unit in case.thermal_units])
    for constraint in case.constraints:
        _add_constraint(program, case, constraint)
    if not whole:
        program.integers = []
    return program.minimum()


def _add_constraint(program, case, constraint):
    """Each term must give its kind, and a PSH unit as plant/unit."""
    over_horizon = constraint.over == "horizon"
    sums = [[] for _ in range(1 if over_horizon else case.periods)]
    for term, t in product(constraint.terms, range(case.periods)):
        weight = at(term.factor, t) * (case.period_hours if over_horizon and term.quantity != "start" else 1)
        parts = program.named[term.kind, term.id, term.quantity, t]
        sums[0 if over_horizon else t] += [(weight * factor, variable) for factor, variable in parts]
    price = constraint.penalty_per_unit
    for t, terms in enumerate(sums):
        under, over = (program.variable(0, 0 if price is None else None, price or 0) for _ in range(2))
        if constraint.min is not None:
            program.at_least([*terms, (1, under)], at(constraint.min, t))
        if constraint.max is not None:
            program.at_most([*terms, (-1, over)], at(constraint.max, t))


def _add_battery(program, case, battery, directions, supply, awards):
    hours = case.period_hours

    def power(way, t, cost):
        least, most = (at(getattr(battery, f"{way}_{end}_mw"), t) for end in ("min", "max"))
        limits = (0, most) if not directions else (least, most) if directions[t] == way else (0, 0)
        return program.variable(*limits, at(cost, t) * hours)

    level = program.variable(battery.initial_mwh, battery.initial_mwh)
    for t in range(case.periods):
        charge = power("charge", t, battery.charge_cost_per_mwh)
        discharge = power("discharge", t, battery.cost_per_mwh)
        supply[t] += [(1, discharge), (-1, charge)]
        program.named["battery", battery.id, "mw", t] += [(1, discharge), (-1, charge)]
        stored, drawn = at(battery.charge_efficiency, t) * hours, hours / at(battery.discharge_efficiency, t)
        kept = (1 - at(battery.self_discharge_per_hour, t)) ** hours
        before, level = level, program.variable(at(battery.min_mwh, t), at(battery.max_mwh, t))
        program.equal([(1, level), (-kept, before), (-stored, charge), (drawn, discharge)], 0)
        program.named["battery", battery.id, "level", t].append((1, level))
        # Reserve is charging that can be stopped, plus further discharge, and the level must bear both.
        stopped, further = program.variable(), program.variable()
        program.equal([*awards(battery.id, t), (-1, stopped), (-1, further)], 0)
        program.at_most([(1, stopped), (-1, charge)], 0)
        program.at_most([(1, further), (1, discharge)], at(battery.discharge_max_mw, t))
        program.at_least([(1, level), (-stored, stopped), (-drawn, further)], at(battery.min_mwh, t))
    _add_final_level(program, battery, level)


def _pay_for_running(program, cost, mw, t, hours):
    if not hasattr(cost, "points"):
        assert at(cost.quadratic, t) == 0
        program.costs[mw] += at(cost.linear, t) * hours
        program.constant += at(cost.no_load, t) * hours
        return
    # The output is a mixture of points, which must be two neighbours where the curve is not convex.
    points = [(at(point.mw, t), at(point.cost, t)) for point in cost.points]
    weights = [program.variable(0, 1, hourly * hours) for _, hourly in points]
    program.equal([(1, weight) for weight in weights], 1)
    program.equal([(-1, mw), *((x, weight) for (x, _), weight in zip(points, weights, strict=True))], 0)
    slopes = [(y2 - y1) / (x2 - x1) for (x1, y1), (x2, y2) in pairwise(points)]
    if any(later < earlier - 1e-9 for earlier, later in pairwise(slopes)):
        segments = [program.switch() for _ in slopes]
        program.equal([(1, segment) for segment in segments], 1)
        for index, weight in enumerate(weights):
            program.at_most(
                [(1, weight), *((-1, item) for item in segments[max(index - 1, 0) : index + 1])], 0
            )


def _start_cost(unit, hours_off):
    if not isinstance(unit.startup_cost, list):
        return unit.startup_cost
    reached = [tier for tier in unit.startup_cost if hours_off >= tier.after_hours - 1e-9]
    return (reached or unit.startup_cost[:1])[-1].cost


def _add_thermal(program, case, unit, on, supply, awards):
    hours = case.period_hours
    program.constant += sum(_start_cost(unit, off) for state, off in _runs(case, unit, on)[:-1] if not state)
    initial_mw, trip = _initial_mw(unit), _trip(case, unit)
    free_stop = trip if trip is not None and not _low_enough_to_stop(case, unit, trip) else None
    before = program.variable(initial_mw, initial_mw) if unit.initial.on and initial_mw is not None else None
    for t, was_on in enumerate([unit.initial.on, *on[:-1]]):
        program.count(("thermal", unit.id), t, on=on[t], start=on[t] and not was_on)
        if not on[t]:
            before = None
            continue
        mw = program.variable(at(unit.min_mw, t))
        supply[t].append((1, mw))
        program.named["thermal", unit.id, "mw", t].append((1, mw))
        _pay_for_running(program, unit.cost, mw, t, hours)
        offered = [(1, mw), *awards(unit.id, t)]
        program.at_most(offered, at(unit.max_mw, t))
        if not was_on and unit.startup_limit_mw is not None:
            program.at_most(offered, unit.startup_limit_mw)
        if (
            t + 1 < case.periods
            and not on[t + 1]
            and t + 1 != free_stop
            and unit.shutdown_limit_mw is not None
        ):
            program.at_most(offered, unit.shutdown_limit_mw)
        if before is not None and unit.ramp_up_mw_per_hour is not None:
            program.at_most([*offered, (-1, before)], unit.ramp_up_mw_per_hour * hours)
        if before is not None and unit.ramp_down_mw_per_hour is not None:
            program.at_most([(1, before), (-1, mw)], unit.ramp_down_mw_per_hour * hours)
        before = mw


def _add_plant(program, case, plant, modes, spilling, supply, awards):
    reservoir, hours = plant.reservoir, case.period_hours
    for unit, own in zip(plant.units, modes, strict=True):
        program.constant += sum(_starts(unit, own, "gen")) * unit.gen_start_cost
        program.constant += sum(_starts(unit, own, "pump")) * unit.pump_start_cost
    level = program.variable(reservoir.initial_mwh, reservoir.initial_mwh)
    for t in range(case.periods):
        lowest, highest = at(reservoir.min_mwh, t), at(reservoir.max_mwh, t)
        inflow = at(reservoir.inflow_mw, t) * hours
        before, level = level, program.variable(highest if spilling[t] else lowest, highest)
        water = [(1, level), (-1, before), (1, program.variable(0, inflow if spilling[t] else 0))]
        left_if_called = [(1, level)]
        for unit, own in zip(plant.units, modes, strict=True):
            first_term = len(supply[t])
            if own[t] == "gen":
                drawn = (unit.drawn_per_mwh_generated or 1 / unit.gen_efficiency) * hours
                mw, held = program.variable(unit.gen_min_mw), awards(plant.id, t)
                program.at_most([(1, mw), *held], unit.gen_max_mw)
                supply[t].append((1, mw))
                water.append((drawn, mw))
                left_if_called += [(-drawn, award) for _, award in held]
            elif own[t] == "pump":
                mw, held = program.variable(0, unit.pump_max_mw), awards(plant.id, t)
                program.at_most([(-1, mw), *held], -unit.pump_min_mw)
                supply[t].append((-1, mw))
                water.append((-unit.pump_efficiency * hours, mw))
            starts = _starts(unit, own, "gen")[t] or _starts(unit, own, "pump")[t]
            for name in (("psh_plant", plant.id), ("psh_unit", f"{plant.id}/{unit.id}")):
                program.count(name, t, on=own[t] != "off", start=starts)
                program.named[*name, "mw", t] += supply[t][first_term:]
        program.equal(water, inflow)
        program.at_least(left_if_called, lowest)
    _add_final_level(program, reservoir, level)


def _add_final_level(program, store, level):
    if store.final_mwh is not None:
        program.equal([(1, level)], store.final_mwh)
    program.at_least([(1, level)], store.final_min_mwh or 0)
    program.costs[level] -= store.final_value_per_mwh or 0
    program.constant += (store.final_value_per_mwh or 0) * store.initial_mwh
