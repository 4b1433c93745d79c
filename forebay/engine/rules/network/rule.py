"""Supply meets demand in every island, within what the lines can carry."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from forebay.arrays import Floats, Ints
from forebay.case import Case
from forebay.case.constraints import Directory
from forebay.case.network import bus_demand_mw
from forebay.case.outages import Wiring
from forebay.engine.model.builder import axis
from forebay.engine.model.linear import Linear, Variable
from forebay.engine.model.parts import NONE, Outcome, Resource, Rule, Setting
from forebay.engine.model.relief import DEMAND_WEIGHT, LEVEL_LIMIT_WEIGHT, NOTICEABLE, Relief, Wording
from forebay.engine.model.units import tidy
from forebay.engine.solvers.program import Rows
from forebay.result import BindingLimit, BusMiss, LineSchedule, LinkSchedule, Prices, Reason, Result

from .angles import add_angles
from .flows import INTACT, Flow, Flows
from .limits import Limits

_TOO_MUCH = "period {period}: demand at bus {id} exceeds what can be delivered by {amount} MW"
_TOO_LITTLE = "period {period}: at bus {id}, {amount} MW can be neither turned down, stored nor carried away"
_ISLAND_TOO_MUCH = (
    "period {period}: demand in the island of bus {id} exceeds what can be delivered by {amount} MW"
)
_ISLAND_TOO_LITTLE = "period {period}: in the island of bus {id}, {amount} MW cannot be turned down or stored"
_OVERLOADED = "period {period}: line {id} cannot be kept within its limit; {amount} MW are too many"
# With more bus-periods than this, shortfall and surplus wait until the prices call for them.
_MOST_AWAKE_CELLS = 2000


class Transmission(Rule):
    @staticmethod
    def applies(case: Case) -> bool:
        return case.network is not None

    def __init__(self, setting: Setting, resources: Sequence[Resource]) -> None:
        super().__init__(setting, resources)
        case = setting.case
        assert case.network is not None
        self._network = network = case.network
        self._wiring = Wiring(network)
        self._bus_ids, self._line_ids = list(self._wiring.bus_at), [line.id for line in network.lines]
        self._buses = setting.builder.by_period("bus_", axis("bus", self._bus_ids))
        self._lines = setting.builder.by_period("line_", axis("line", self._line_ids))
        self._demand_mw = bus_demand_mw(network, case.demand_mw)
        self._overload_price = np.array([line.overload_per_mwh for line in network.lines], dtype=float)
        is_hard = np.isnan(self._overload_price)
        # A limit with a price is no cause of infeasibility.
        self._flows = Flows(network, self._wiring, case.periods, is_hard | (not setting.elastic))
        self._reliefs: list[Relief] = []
        self.reliefs = self._reliefs

        self._net_mw = self._supply_mw() + self._add_misses() - self._demand_mw
        self.capacity_needed_mw = (self._demand_mw - self._missed["shortfall"]).total()
        overload = self._add_overloads()
        self._limits = Limits(self._flows, self._net_mw, overload)
        self._named: dict[Flow, int] = {}
        if setting.complete:
            flow = add_angles(
                self._buses, self._lines, self._flows, self._net_mw, overload, self._wiring.outage_ids
            )
        else:
            self.holds_rows_back = bool(
                np.isfinite(np.minimum(self._flows.normal_mw, self._flows.emergency_mw)).any()
            )
            self._add_balances()
            flow = self._add_named_flows()
        setting.tables.update(line=lambda *_: flow, link=lambda *_: self._link_mw)

    def _at_buses(self, members: Sequence[Any], field: str = "bus") -> Ints:
        """In a network of one bus, nobody has to name it."""
        return np.array([self._wiring.bus_at.get(getattr(member, field), 0) for member in members], dtype=int)

    def _supply_mw(self) -> Linear:
        setting, links, count = self.setting, self._network.links, len(self._bus_ids)
        self._link_range = lowest, highest = setting.series(links, "min_mw"), setting.series(links, "max_mw")
        by_link = setting.builder.by_period("link_", axis("link", (link.id for link in links)))
        self._link_mw = link_mw = by_link.variable("flow_mw", lower=lowest, upper=highest)
        self._link_ends = start, end = self._at_buses(links, "from_bus"), self._at_buses(links, "to_bus")
        supply = link_mw.into(end, count) - link_mw.into(start, count)
        supply = sum((item.mw.into(self._at_buses(item.members), count) for item in self.resources), supply)
        self._has_supply = np.isin(np.arange(count), supply.cell // setting.case.periods)[:, None]
        return supply

    def _add_misses(self) -> Linear:
        setting, demand_mw, hours = self.setting, self._demand_mw, self.setting.case.period_hours
        penalties = setting.case.penalties
        self._prices = {"shortfall": penalties.shortfall_per_mwh, "surplus": penalties.surplus_per_mwh}
        # The first bus keeps a column, held at zero if need be, so that even an empty system has a model.
        is_first = np.arange(len(demand_mw))[:, None] == 0
        most_mw = {"shortfall": np.maximum(demand_mw, 0), "surplus": np.full(demand_mw.shape, np.inf)}
        self._missed: dict[str, Variable] = {}
        for side, price in self._prices.items():
            upper = most_mw[side] if price is not None else np.zeros(demand_mw.shape)
            self._missed[side] = self._buses.variable(f"{side}_mw", upper=upper, where=(upper > 0) | is_first)
            setting.builder.pay((price or 0) * hours * self._missed[side])
        if demand_mw.size > _MOST_AWAKE_CELLS and not setting.elastic:
            # The largest load stays awake, so that a core has a schedule when the whole system is short.
            asleep = np.arange(len(demand_mw))[:, None] != demand_mw.argmax(axis=0)
            self.dormant_columns = np.concatenate(
                [own.only(asleep & ~is_first).column for own in self._missed.values()]
            )

        imbalance = self._missed["shortfall"] - self._missed["surplus"]
        for name, sign, text in (("lacking_mw", 1, _TOO_MUCH), ("excess_mw", -1, _TOO_LITTLE)):
            slack = self._buses.variable(
                name, where=setting.elastic & (self._has_supply | (sign * demand_mw > 0))
            )
            # Of two buses that would do, the one with such a demand is to blame.
            for has_demand, weight in ((True, DEMAND_WEIGHT), (False, 1.01 * DEMAND_WEIGHT)):
                own = slack.only((sign * demand_mw > 0) == has_demand) if setting.elastic else slack
                self._reliefs.append(Relief(own, weight * hours, self._wording(text, self._bus_ids)))
            imbalance += sign * slack
        return imbalance

    def _wording(self, text: str, ids: list[str]) -> Wording:
        return Wording(text, ids, self.setting.units.scale.mw)

    def _add_overloads(self) -> Variable:
        setting, flows, hours = self.setting, self._flows, self.setting.case.period_hours
        may_exceed = (~np.isnan(self._overload_price) | setting.elastic)[:, None]
        is_rated = np.isfinite(np.minimum(flows.normal_mw, flows.emergency_mw))
        overload = self._lines.variable("overload_mw", where=is_rated & may_exceed)
        self._overload_cost = np.nan_to_num(self._overload_price)[:, None] * hours
        setting.builder.pay(self._overload_cost * overload)
        self.dormant_columns = np.concatenate([self.dormant_columns, overload.column])
        self._reliefs.append(
            Relief(overload, LEVEL_LIMIT_WEIGHT * hours, self._wording(_OVERLOADED, self._line_ids))
        )
        return overload

    def _add_balances(self) -> None:
        island = self._flows.island
        numbers = np.arange(island.max() + 1)
        block = self.setting.builder.by_period("island_", axis("island", numbers))
        by_island = self._net_mw.into(island, len(numbers))
        self.energy_rows = self.priced_rows = block.require(
            "balance", by_island.equals(0), numbers[:, None] <= island.max(axis=0)
        )

    def _add_named_flows(self) -> Variable:
        """Variables for the lines that users' constraints name, so that their prices reach the buses."""
        case, named = self.setting.case, np.zeros(self._flows.normal_mw.shape, dtype=bool)
        if terms := [term for item in case.constraints for term in item.terms if term.quantity == "flow_mw"]:
            targets = map(Directory(case).target, terms)
            named[[target.member for target in targets if target.owner == "line"]] = True
        flow = self._lines.variable("flow_mw", lower=-np.inf, where=named)
        if flows := [Flow(line, INTACT, period) for line, period in np.argwhere(named).tolist()]:
            listed = self._limits.expressions(flows)
            constant = np.zeros(named.shape)
            constant[named] = listed.constant
            in_place = Linear(constant, flow.cell[listed.cell], listed.column, listed.coefficient)
            rows = self._lines.require("flow", in_place.equals(flow), named)[named]
            self._named = dict(zip(flows, rows.tolist(), strict=True))
            self.priced_rows = np.append(self.priced_rows, rows)
        return flow

    def broken_rows(self, x: Floats) -> Rows | None:
        return self._limits.broken(x) if self.holds_rows_back else None

    def took(self, rows: Rows, first_row: int) -> Ints:
        return NONE if rows.keys is None else self._limits.took(rows.keys, first_row)

    def conflicts(self) -> Iterator[Reason]:
        (start, end), (lowest, highest), island = self._link_ends, self._link_range, self._flows.island
        reaches = [(self._at_buses(item.members), *item.reach_mw) for item in self.resources]
        reaches += [(end, lowest, highest), (start, -highest, -lowest)]
        least, most = -self._demand_mw, -self._demand_mw
        for buses, own_least, own_most in reaches:
            np.add.at(least, buses, own_least)
            np.add.at(most, buses, own_most)
        # Each island's sum is put down at its first bus.
        first_bus = np.zeros(island.shape, dtype=int)
        for grid in self._flows.grids:
            first_bus[:, grid.periods] = grid.first_buses[grid.island, None]
        for side, by_bus, text in (
            ("shortfall", -most, _ISLAND_TOO_MUCH),
            ("surplus", least, _ISLAND_TOO_LITTLE),
        ):
            if self._prices[side] is None:
                by_island = Linear.constants(by_bus).into(first_bus, len(first_bus)).constant
                yield from self._wording(text, self._bus_ids).reasons(by_island)

    def explain(self, x: Floats) -> Iterator[Reason]:
        periods = {
            period for relief in self._reliefs for period in np.nonzero(relief.slack.value(x) > NOTICEABLE)[1]
        }
        for flow, excess_mw in sorted(self._limits.reached(x), key=lambda item: item[0].period):
            if flow.period in periods:
                line, outage = self._network.lines[flow.line], self._outage_id(flow)
                message = (
                    f"period {flow.period}: line {line.id}, from bus {line.from_bus} to bus {line.to_bus}, "
                    f"is {'over' if excess_mw > NOTICEABLE else 'at'} its limit of "
                    f"{self._flows.limit_mw(flow) * self.setting.units.scale.mw:.6g} MW"
                    + ("" if outage is None else f" after the outage {outage}")
                )
                yield Reason(message=message, period=flow.period, id=line.id)

    def _outage_id(self, flow: Flow) -> str | None:
        return None if flow.outage == INTACT else self._wiring.outage_ids[flow.outage]

    def write(self, x: Floats, outcomes: Sequence[Outcome], result: Result) -> dict[str, float]:
        units, hours = self.setting.units, self.setting.case.period_hours
        imbalance = tidy((self._missed["shortfall"] - self._missed["surplus"]).value(x))
        missed = {"shortfall": np.maximum(imbalance, 0), "surplus": np.maximum(-imbalance, 0)}
        result.shortfall_mw, result.surplus_mw = (units.mw(mw.sum(axis=0)) for mw in missed.values())
        result.buses = [
            BusMiss(
                id=self._bus_ids[bus],
                shortfall_mw=units.mw(missed["shortfall"][bus]),
                surplus_mw=units.mw(missed["surplus"][bus]),
            )
            for bus in np.flatnonzero(imbalance.any(axis=1))
        ]
        link_flows = zip(self._network.links, units.mw(self._link_mw.value(x)), strict=True)
        result.links = [LinkSchedule(id=link.id, flow_mw=mw) for link, mw in link_flows]

        flow_mw = self._flows.before_outages(self._net_mw.value(x))
        excess_mw = np.maximum(self._flows.worst(flow_mw).excess_mw, 0)
        overload_mw = excess_mw * (excess_mw > NOTICEABLE)
        result.lines = [
            LineSchedule(id=id, flow_mw=mw, overload_mw=units.mw(over) if is_over else [])
            for id, mw, over, is_over in zip(
                self._line_ids,
                units.mw(flow_mw.round(7)),
                overload_mw,
                overload_mw.max(axis=1, initial=0),
                strict=True,
            )
        ]
        costs = {side: (self._prices[side] or 0) * hours * mw.sum() for side, mw in missed.items()}
        return costs | {"overloads": float((self._overload_cost * excess_mw).sum())}

    def prices(self, x: Floats, row_duals: Floats) -> dict[str, Any]:
        units, flows = self.setting.units, self._flows
        per_mwh = row_duals / self.setting.case.period_hours
        nodal = np.take_along_axis(per_mwh[self.energy_rows], flows.island, axis=0)
        # A row that came after these duals did not bind.
        limits = {
            key: per_mwh[row] for key, row in self._limits.rows.items() if row < len(per_mwh) and per_mwh[row]
        }
        duals = [(flow, direction * dual) for (flow, direction), dual in limits.items()]
        for flow, dual in duals + [(flow, per_mwh[row]) for flow, row in self._named.items()]:
            nodal[:, flow.period] += dual * flows.by_bus(flow)[0]
        load = np.maximum(self._demand_mw, 0)
        energy = np.average(nodal, axis=0, weights=load + (load.sum(axis=0) == 0))
        flow_mw = flows.before_outages(self._net_mw.value(x))
        binding = [
            BindingLimit(
                line=self._line_ids[flow.line],
                outage=self._outage_id(flow),
                period=flow.period,
                flow_mw=units.mw(np.round(self._limits.value_mw(flow, flow_mw), 7)),
                price_per_mwh=price,
            )
            for (flow, _), dual in sorted(limits.items(), key=lambda item: (item[0][0].period, item[0]))
            if (price := units.per_mwh(-dual)) > 0
        ]
        return {
            "energy_per_mwh": units.per_mwh(energy),
            "nodal_per_mwh": dict(zip(self._bus_ids, units.per_mwh(nodal), strict=True)),
            "congestion_per_mwh": dict(zip(self._bus_ids, units.per_mwh(nodal - energy), strict=True)),
            "binding_limits": binding,
        }

    def payments(self, result: Result, prices: Prices) -> dict[str, float]:
        nodal, hours = np.array(list(prices.nodal_per_mwh.values())), self.setting.case.period_hours
        served_mw = self._demand_mw * self.setting.units.scale.mw
        for bus in result.buses:
            served_mw[self._wiring.bus_at[bus.id]] += np.subtract(bus.surplus_mw, bus.shortfall_mw)
        start, end = np.hstack([self._wiring.ends.T, self._link_ends])
        flow_mw = np.reshape(
            [branch.flow_mw for branch in result.lines + result.links], (len(start), len(nodal.T))
        )
        return {
            "load_energy_payment": float((served_mw * nodal).sum() * hours),
            "congestion_rent": float((flow_mw * (nodal[end] - nodal[start])).sum() * hours),
        }
