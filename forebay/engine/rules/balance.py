"""Supply meets demand in every period, on one bus."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from forebay.arrays import Floats
from forebay.case import Case
from forebay.result import Reason, Result

from ..model.linear import Linear
from ..model.parts import Outcome, Resource, Rule, Setting
from ..model.relief import DEMAND_WEIGHT, Relief, Wording
from ..model.units import tidy
from .endless_trades import limits_that_end_trades

_MISSES = {
    "shortfall": "{periods}: demand exceeds what can be delivered by {amount} MW",
    "surplus": "{periods}: output that cannot be turned down or stored exceeds demand by {amount} MW",
}
_MISSES_WITH_MARKETS = {
    "shortfall": "{periods}: {amount} MW more are needed than can be delivered or bought",
    "surplus": "{periods}: {amount} MW of output cannot be turned down, stored or sold",
}


class Balance(Rule):
    @staticmethod
    def applies(case: Case) -> bool:
        return case.network is None

    def __init__(self, setting: Setting, resources: Sequence[Resource]) -> None:
        super().__init__(setting, resources)
        limits_that_end_trades(setting)  # One bus has none, so this only refuses.
        case, block = setting.case, setting.builder.by_period("")
        self._prices = {
            "shortfall": case.penalties.shortfall_per_mwh,
            "surplus": case.penalties.surplus_per_mwh,
        }
        self._wordings = {
            side: Wording(text, [None], setting.units.scale.mw)
            for side, text in (_MISSES_WITH_MARKETS if case.markets else _MISSES).items()
        }
        self._missed, reliefs = {}, []
        for side, price in self._prices.items():
            # A hard side keeps its column, held at zero, so that even an empty system has a model.
            missed = block.variable(
                f"{side}_mw", upper=0 if price is None and not setting.elastic else np.inf
            )
            setting.builder.pay((price or 0) * case.period_hours * missed)
            self._missed[side] = missed
            if price is None:
                reliefs.append(Relief(missed[None], DEMAND_WEIGHT, self._wordings[side], case.period_hours))
        self.reliefs = reliefs

        supply = sum((resource.mw.total() for resource in resources), Linear.zeros(case.periods))
        self._imbalance = self._missed["shortfall"] - self._missed["surplus"]
        self.energy_rows = self.priced_rows = block.require(
            "balance", (supply + self._imbalance).equals(case.demand_mw)
        )
        self.capacity_needed_mw = case.demand_mw - self._missed["shortfall"]

    def conflicts(self) -> Iterator[Reason]:
        least, most = (sum(item.reach_mw[end].sum(axis=0) for item in self.resources) for end in (0, 1))
        demand = np.array([self.setting.case.demand_mw])
        for side, amounts in (("shortfall", demand - most), ("surplus", least - demand)):
            if self._prices[side] is None:
                yield from self._wordings[side].reasons(amounts)

    def write(self, x: Floats, outcomes: Sequence[Outcome], result: Result) -> dict[str, Floats]:
        # When both are free a solver may report shortfall and surplus at once.
        imbalance = tidy(self._imbalance.value(x))
        missed = {"shortfall": np.maximum(imbalance, 0), "surplus": np.maximum(-imbalance, 0)}
        result.shortfall_mw, result.surplus_mw = map(self.setting.units.mw, missed.values())
        hours = self.setting.case.period_hours
        return {side: (self._prices[side] or 0) * hours * mw for side, mw in missed.items()}

    def prices(self, x: Floats, row_duals: Floats) -> dict[str, Any]:
        per_mwh = row_duals[self.energy_rows] / self.setting.case.period_hours
        return {"energy_per_mwh": self.setting.units.per_mwh(per_mwh)}
