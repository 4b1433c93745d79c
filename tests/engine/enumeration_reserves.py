"""The reserve products in the enumeration's linear program. Ids must differ between kinds of supplier.

Plants hold only upward spinning reserve here.
"""

from collections import defaultdict
from itertools import product


def at(series, period):
    return series[period] if isinstance(series, list) else series


def minus(terms):
    return [(-factor, variable) for factor, variable in terms]


class Reserves:
    """Machines ask for their upward awards as they are written. `close` then adds all the rest."""

    def __init__(self, program, case):
        self._program, self._case = program, case
        self._thermal = {unit.id: unit for unit in case.thermal_units}
        self._only_if_named = {item.id for item in case.renewable_units + case.demand_bids}
        self._awards = defaultdict(list)
        self._sold = {}

    def up(self, supplier, t):
        return self._running(supplier, t, "up")

    def _running(self, supplier, t, direction):
        terms = []
        for item in self._open_to(supplier, direction):
            terms.append(self._award(item, supplier, t))
            ramp = getattr(self._thermal.get(supplier), f"ramp_{direction}_mw_per_hour", None)
            if ramp is not None and item.response_minutes is not None:
                self._program.at_most(terms[-1:], ramp / 60 * item.response_minutes)
        return terms

    def _open_to(self, supplier, direction):
        return [
            item
            for item in self._case.reserves
            if item.direction == direction
            and (supplier not in self._only_if_named if item.eligible is None else supplier in item.eligible)
        ]

    def _award(self, item, supplier, t):
        term = 1, self._program.variable()
        self._awards[item.id, t].append((supplier, term))
        return term

    def close(self, thermal_on, initial_mw):
        program, case = self._program, self._case
        for t in range(case.periods):
            for unit, on, first_mw in zip(case.thermal_units, thermal_on, initial_mw, strict=True):
                if on[t]:
                    self._thermal_down(unit, t, first_mw if unit.initial.on else None)
                elif at(unit.available, t):
                    offline = [item for item in self._open_to(unit.id, "up") if item.offline]
                    held = [self._award(item, unit.id, t) for item in offline]
                    program.at_most(held, at(unit.offline_reserve_mw, t))
            for unit in case.renewable_units:
                mw = program.named["renewable", unit.id, "mw", t]
                program.at_most(mw + self.up(unit.id, t), at(unit.max_mw, t))
                program.at_least(mw + minus(self._running(unit.id, t, "down")), at(unit.min_mw, t))
            for bid in case.demand_bids:
                served = program.named["demand_bid", bid.id, "mw", t]
                program.at_least(served + minus(self.up(bid.id, t)), 0)
                program.at_most(served + self._running(bid.id, t, "down"), at(bid.max_mw, t))
            for battery in case.batteries:
                self._battery_down(battery, t)
        for item, t in product(case.reserves, range(case.periods)):
            self._offers(item, t)
        self.add_market()

    def add_market(self):
        """What is sold and what is required."""
        case, program = self._case, self._program
        for item, t in product(case.reserves, range(case.periods)):
            if item.price_per_mwh is not None:
                price = at(item.price_per_mwh, t) * case.period_hours
                self._sold[item.id, t] = program.variable(0, at(item.max_sell_mw, t), -price)
        for item, t in product(case.reserves, range(case.periods)):
            self._requirement(item, t)

    def _thermal_down(self, unit, t, first_mw):
        program = self._program
        called = program.named["thermal", unit.id, "mw", t] + minus(self._running(unit.id, t, "down"))
        program.at_least(called, at(unit.min_mw, t))
        if unit.ramp_down_mw_per_hour is not None:
            fall = unit.ramp_down_mw_per_hour * self._case.period_hours
            if t == 0 and first_mw is not None:
                program.at_least(called, first_mw - fall)
            elif before := program.named["thermal", unit.id, "mw", t - 1]:
                program.at_least(called + minus(before), -fall)

    def _battery_down(self, battery, t):
        """Discharge that is stopped, and further charge once all of it is."""
        if not (held := self._running(battery.id, t, "down")):
            return
        program, hours = self._program, self._case.period_hours
        (_, discharge), (_, charge) = program.named["battery", battery.id, "mw", t]
        stopped, further, all_stopped = program.variable(), program.variable(), program.switch()
        most_charge, most_discharge = at(battery.charge_max_mw, t), at(battery.discharge_max_mw, t)
        program.equal([*held, (-1, stopped), (-1, further)], 0)
        program.at_most([(1, stopped), (-1, discharge)], 0)
        program.at_most([(1, further), (1, charge)], most_charge)
        program.at_most([(1, further), (-most_charge, all_stopped)], 0)
        program.at_most([(1, discharge), (-1, stopped), (most_discharge, all_stopped)], most_discharge)
        gained = [
            (hours / at(battery.discharge_efficiency, t), stopped),
            (hours * at(battery.charge_efficiency, t), further),
        ]
        program.at_most(program.named["battery", battery.id, "level", t] + gained, at(battery.max_mwh, t))

    def _offers(self, item, t):
        for offer in item.offers:
            terms = [term for supplier, term in self._awards[item.id, t] if supplier == offer.id]
            for _, variable in terms:
                self._program.costs[variable] += at(offer.price_per_mwh, t) * self._case.period_hours
            if offer.max_mw is not None:
                self._program.at_most(terms, at(offer.max_mw, t))

    def _counts(self, item, toward):
        return item is toward or any(
            self._counts(other, toward) for other in self._case.reserves if other.id in item.counts_toward
        )

    def _requirement(self, item, t):
        program, hours, required = self._program, self._case.period_hours, at(item.requirement_mw or 0, t)
        givers = [other for other in self._case.reserves if self._counts(other, item)]
        terms = [term for other in givers for _, term in self._awards[other.id, t]]
        steps = [(step.mw, step.price_per_mwh) for step in item.shortfall_steps]
        steps += [] if item.shortfall_per_mwh is None else [(None, item.shortfall_per_mwh)]
        missing = [(1, program.variable(0, mw, price * hours)) for mw, price in steps]
        program.at_most(missing, required)
        terms += [(-1, self._sold[other.id, t]) for other in givers if (other.id, t) in self._sold]
        program.at_least(terms + missing, required)
