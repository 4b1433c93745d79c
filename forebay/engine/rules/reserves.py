"""Each reserve product's requirement is held in every period."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from forebay.arrays import Floats
from forebay.result import ReserveSchedule, Result

from ..model.linear import Linear
from ..model.parts import Outcome, Resource, Rule, Setting
from ..model.relief import RESERVE_WEIGHT, Relief, Wording
from ..model.units import tidy

_TOO_LITTLE = "period {period}: reserve {id} is {amount} MW short of its requirement"


class Reserves(Rule):
    def __init__(self, setting: Setting, resources: Sequence[Resource]) -> None:
        super().__init__(setting, resources)
        products, hours = setting.case.reserves, setting.case.period_hours
        block = setting.builder.by_period("reserve_", setting.product)
        self._ids = [product.id for product in products]
        self._required = required = setting.series(products, "requirement_mw")
        prices = np.array([product.shortfall_per_mwh for product in products], dtype=float)[:, None]
        is_hard = np.isnan(prices)

        self._missing = block.variable("shortfall_mw", where=(required > 0) & (setting.elastic | ~is_hard))
        self._cost = np.nan_to_num(prices) * hours * self._missing
        setting.builder.pay(self._cost)
        self._held: Linear = self._missing
        for resource in resources:
            if resource.reserve_mw:
                self._held += Linear.stacked([awards.total() for awards in resource.reserve_mw])
        self.priced_rows = block.require("requirement", self._held >= required, required > 0)
        self.capacity_needed_mw = (required - self._missing).total()
        wording = Wording(_TOO_LITTLE, self._ids, setting.units.scale.mw)
        self.reliefs = [Relief(self._missing.only(is_hard), RESERVE_WEIGHT * hours, wording)]

    def tidy(self, x: Floats) -> None:
        """Spare reserve is free, so a solver may hold more than is required."""
        held = self._held
        x[held.column] = np.maximum(x[held.column], 0)
        needed_share = np.minimum(self._required / np.maximum(held.value(x), 1e-12), 1)
        x[held.column] *= needed_share.ravel()[held.cell]

    def write(self, x: Floats, outcomes: Sequence[Outcome], result: Result) -> dict[str, float]:
        missing = self.setting.units.mw(tidy(self._missing.value(x)))
        result.reserves = [
            ReserveSchedule(id=id, awards=[], shortfall_mw=mw)
            for id, mw in zip(self._ids, missing, strict=True)
        ]
        for outcome in outcomes:
            for product, _, award in outcome.awards:
                result.reserves[product].awards.append(award)
        return {"reserve_shortfall": float(self._cost.value(x).sum())}

    def prices(self, x: Floats, row_duals: Floats) -> dict[str, Any]:
        duals = np.maximum(row_duals[self.priced_rows], 0) * (self.priced_rows >= 0)
        per_mwh = self.setting.units.per_mwh(duals / self.setting.case.period_hours)
        return {"reserve_per_mwh": dict(zip(self._ids, per_mwh, strict=True))}
