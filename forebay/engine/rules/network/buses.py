"""What each bus gives to the lines: its resources, links and misses, less its demand."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from forebay.arrays import Floats, Ints
from forebay.case import Network
from forebay.case.rules.network import bus_demand_mw
from forebay.engine.model.builder import axis
from forebay.engine.model.linear import Linear, Variable
from forebay.engine.model.parts import NONE, Resource, Setting
from forebay.engine.model.relief import DEMAND_WEIGHT, Relief, Wording
from forebay.engine.model.units import tidy
from forebay.result import BusMiss, LinkSchedule, Reason, Result

from .flows import Flows

_TOO_MUCH = "{periods}: demand at bus {id} exceeds what can be delivered by {amount} MW"
_TOO_LITTLE = "{periods}: at bus {id}, {amount} MW can be neither turned down, stored nor carried away"
_ISLAND_TOO_MUCH = "{periods}: demand in the island of bus {id} exceeds what can be delivered by {amount} MW"
_ISLAND_TOO_LITTLE = "{periods}: in the island of bus {id}, {amount} MW cannot be turned down or stored"
# With more bus-periods than this, shortfall and surplus wait until the prices call for them.
_MOST_AWAKE_CELLS = 2000


class Buses:
    """Arrays are by bus and period."""

    def __init__(self, setting: Setting, network: Network, resources: Sequence[Resource]) -> None:
        self.setting, self._network, self.resources = setting, network, resources
        self.ids = [bus.id for bus in network.buses]
        self._bus_at = {id: index for index, id in enumerate(self.ids)}
        self.block = setting.builder.by_period("bus_", axis("bus", self.ids))
        self.demand_mw = bus_demand_mw(network, setting.case.demand_mw)
        self.reliefs: list[Relief] = []
        self.dormant_columns = NONE
        self.net_mw = self._supply_mw() + self._add_misses() - self.demand_mw
        self.needed_mw = (self.demand_mw - self._missed["shortfall"]).total()

    def _at_buses(self, members: Sequence[Any], field: str = "bus") -> Ints:
        """In a network of one bus, nobody has to name it."""
        return np.array([self._bus_at.get(getattr(member, field), 0) for member in members], dtype=int)

    def _supply_mw(self) -> Linear:
        setting, links, count = self.setting, self._network.links, len(self.ids)
        self._link_range = lowest, highest = setting.series(links, "min_mw"), setting.series(links, "max_mw")
        by_link = setting.builder.by_period("link_", axis("link", (link.id for link in links)))
        self.link_mw = link_mw = by_link.variable("flow_mw", lower=lowest, upper=highest)
        self._link_ends = start, end = self._at_buses(links, "from_bus"), self._at_buses(links, "to_bus")
        supply = link_mw.into(end, count) - link_mw.into(start, count)
        supply = sum((item.mw.into(self._at_buses(item.members), count) for item in self.resources), supply)
        self._has_supply = np.isin(np.arange(count), supply.cell // setting.case.periods)[:, None]
        return supply

    def _add_misses(self) -> Linear:
        setting, demand_mw, hours = self.setting, self.demand_mw, self.setting.case.period_hours
        penalties = setting.case.penalties
        self._prices = {"shortfall": penalties.shortfall_per_mwh, "surplus": penalties.surplus_per_mwh}
        # The first bus keeps a column, held at zero if need be, so that even an empty system has a model.
        is_first = np.arange(len(demand_mw))[:, None] == 0
        most_mw = {"shortfall": np.maximum(demand_mw, 0), "surplus": np.full(demand_mw.shape, np.inf)}
        self._missed: dict[str, Variable] = {}
        for side, price in self._prices.items():
            upper = most_mw[side] if price is not None else np.zeros(demand_mw.shape)
            self._missed[side] = self.block.variable(f"{side}_mw", upper=upper, where=(upper > 0) | is_first)
            setting.builder.pay((price or 0) * hours * self._missed[side])
        if demand_mw.size > _MOST_AWAKE_CELLS and not setting.elastic:
            # The largest load is not delayed, so that there is a schedule when the whole system is short.
            asleep = np.arange(len(demand_mw))[:, None] != demand_mw.argmax(axis=0)
            self.dormant_columns = np.concatenate(
                [own.only(asleep & ~is_first).column for own in self._missed.values()]
            )

        imbalance = self._missed["shortfall"] - self._missed["surplus"]
        for name, sign, text in (("lacking_mw", 1, _TOO_MUCH), ("excess_mw", -1, _TOO_LITTLE)):
            slack = self.block.variable(
                name, where=setting.elastic & (self._has_supply | (sign * demand_mw > 0))
            )
            wording = self._wording(text)
            # Of two buses that would do, the one with such a demand is to blame.
            for has_demand, weight in ((True, DEMAND_WEIGHT), (False, 1.01 * DEMAND_WEIGHT)):
                own = slack.only((sign * demand_mw > 0) == has_demand) if setting.elastic else slack
                self.reliefs.append(Relief(own, weight, wording, hours))
            imbalance += sign * slack
        return imbalance

    def _wording(self, text: str) -> Wording:
        return Wording(text, self.ids, self.setting.units.scale.mw)

    def conflicts(self, flows: Flows) -> Iterator[Reason]:
        (start, end), (lowest, highest), island = self._link_ends, self._link_range, flows.island
        reaches = [(self._at_buses(item.members), *item.reach_mw) for item in self.resources]
        reaches += [(end, lowest, highest), (start, -highest, -lowest)]
        least, most = -self.demand_mw, -self.demand_mw
        for buses, own_least, own_most in reaches:
            np.add.at(least, buses, own_least)
            np.add.at(most, buses, own_most)
        # Each island's sum is put down at its first bus.
        first_bus = np.zeros(island.shape, dtype=int)
        for grid in flows.grids:
            first_bus[:, grid.periods] = grid.first_buses[grid.island, None]
        for side, by_bus, text in (
            ("shortfall", -most, _ISLAND_TOO_MUCH),
            ("surplus", least, _ISLAND_TOO_LITTLE),
        ):
            if self._prices[side] is None:
                by_island = Linear.constants(by_bus).into(first_bus, len(first_bus)).constant
                yield from self._wording(text).reasons(by_island)

    def write(self, x: Floats, result: Result) -> dict[str, Floats]:
        units, hours = self.setting.units, self.setting.case.period_hours
        imbalance = tidy((self._missed["shortfall"] - self._missed["surplus"]).value(x))
        missed = {"shortfall": np.maximum(imbalance, 0), "surplus": np.maximum(-imbalance, 0)}
        result.shortfall_mw, result.surplus_mw = (units.mw(mw.sum(axis=0)) for mw in missed.values())
        result.buses = [
            BusMiss(
                id=self.ids[bus],
                shortfall_mw=units.mw(missed["shortfall"][bus]),
                surplus_mw=units.mw(missed["surplus"][bus]),
            )
            for bus in np.flatnonzero(imbalance.any(axis=1))
        ]
        link_flows = zip(self._network.links, units.mw(self.link_mw.value(x)), strict=True)
        result.links = [LinkSchedule(id=link.id, flow_mw=mw) for link, mw in link_flows]
        return {side: (self._prices[side] or 0) * hours * mw.sum(axis=0) for side, mw in missed.items()}
