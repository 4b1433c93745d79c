"""Each reserve product's requirement is held in every period, and what is beyond it may be sold."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.result import ReserveSchedule, Result

from ..model.builder import Block, axis
from ..model.linear import Linear
from ..model.parts import Outcome, Resource, Rule, Setting
from ..model.relief import RESERVE_WEIGHT, Relief, Wording
from ..model.units import tidy

_TOO_LITTLE = "{periods}: reserve {id} is {amount} MW short of its requirement"


class Reserves(Rule):
    def __init__(self, setting: Setting, resources: Sequence[Resource]) -> None:
        super().__init__(setting, resources)
        self._products = products = setting.products
        block, required = setting.builder.by_period("reserve_", products.axis), products.required_mw
        self._ids = [product.id for product in setting.case.reserves]
        self._missing, shortfall_cost = self._shortfall(block)
        self._sold = block.variable("sold_mw", upper=products.sellable_mw, where=products.sellable_mw > 0)
        self._sales_cost = -products.sale_price * setting.case.period_hours * self._sold
        setting.builder.pay(shortfall_cost + self._sales_cost)

        self._awarded = Linear.zeros(*required.shape)
        for resource in resources:
            if resource.reserve_mw:
                self._awarded += Linear.stacked([awards.total() for awards in resource.reserve_mw])
        giver, taker = np.nonzero(products.serves)
        self._held = (self._awarded - self._sold).rows(giver).into(taker, len(self._ids))
        """What counts toward each requirement. A MW that is sold is gone for the slower products too."""
        self.priced_rows = block.require(
            "requirement", self._held + self._missing >= required, products.has_demand
        )
        self.capacity_needed_mw = (self._on_running_units()[:, None] * (required - self._missing)).total()

    def _shortfall(self, block: Block) -> tuple[Linear, Linear]:
        """What is missing, and its cost."""
        setting, products, required = self.setting, self.setting.case.reserves, self._products.required_mw
        hours = setting.case.period_hours
        prices = np.array([product.shortfall_per_mwh for product in products], dtype=float)[:, None]
        is_hard = np.isnan(prices)
        last = block.variable("shortfall_mw", where=(required > 0) & (setting.elastic | ~is_hard))
        wording = Wording(_TOO_LITTLE, self._ids, setting.units.scale.mw)
        self.reliefs = [Relief(last.only(is_hard), RESERVE_WEIGHT, wording, hours)]

        steps = np.zeros(
            (2, max((len(item.shortfall_steps) for item in products), default=0), len(products), 1)
        )
        for index, product in enumerate(products):
            for position, step in enumerate(product.shortfall_steps):
                steps[:, position, index, 0] = step.mw, step.price_per_mwh
        width_mw, step_price = steps
        self._steps, self._last_price = steps, np.nan_to_num(prices)
        stepped = block.by(axis("shortfall_step", range(len(width_mw)))).variable(
            "stepped_shortfall_mw", upper=width_mw, where=(width_mw > 0) & (required > 0)
        )
        return last + stepped.total(), hours * (np.nan_to_num(prices) * last + (step_price * stepped).total())

    def _on_running_units(self) -> Flags:
        """Products whose requirements add up to headroom that must be committed: no award meets two."""
        products = self._products
        is_spinning, counted = products.is_up & ~products.admits_offline, np.zeros(len(self._ids), dtype=bool)
        for index in np.argsort(-products.required_mw.sum(axis=1), kind="stable"):
            givers = products.serves[:, index]
            counted[index] = is_spinning[givers].all() and not products.serves[givers][:, counted].any()
        return counted

    def tidy(self, x: Floats) -> None:
        """Spare reserve is often free, so a solver may hold more than is required."""
        products, awarded, missing = self._products, self._awarded, self._missing
        for expression in (awarded, missing):
            x[expression.column] = np.maximum(x[expression.column], 0)
        needed = products.required_mw
        # The slowest product gives up its spare awards first, and so leaves the faster ones what it needs.
        for index in np.argsort(products.serves.sum(axis=1), kind="stable"):
            spare = (self._held.value(x) + missing.value(x) - needed)[products.serves[index]].min(axis=0)
            share = np.ones(awarded.shape)
            share[index] = np.clip(1 - spare / np.maximum(awarded.value(x)[index], 1e-12), 0, 1)
            x[awarded.column] *= share.ravel()[awarded.cell]
        share = np.clip((needed - self._held.value(x)) / np.maximum(missing.value(x), 1e-12), 0, 1)
        x[missing.column] *= share.ravel()[missing.cell]

    def write(self, x: Floats, outcomes: Sequence[Outcome], result: Result) -> dict[str, Floats]:
        missing, sold = (self.setting.units.mw(tidy(item.value(x))) for item in (self._missing, self._sold))
        result.reserves = [
            ReserveSchedule(
                id=product.id,
                awards=[],
                shortfall_mw=missing_mw,
                sold_mw=[] if product.price_per_mwh is None else sold_mw,
            )
            for product, missing_mw, sold_mw in zip(self.setting.case.reserves, missing, sold, strict=True)
        ]
        for outcome in outcomes:
            for product, _, award in outcome.awards:
                result.reserves[product].awards.append(award)
        # A solver's early solution need not have filled the cheapest step first.
        left_mw, cost = tidy(self._missing.value(x)), np.zeros(self.setting.case.periods)
        for width_mw, price in (*zip(*self._steps, strict=True), (np.inf, self._last_price)):
            in_step_mw = np.minimum(left_mw, width_mw)
            left_mw, cost = left_mw - in_step_mw, cost + (price * in_step_mw).sum(axis=0)
        return {
            "reserve_shortfall": cost * self.setting.case.period_hours,
            "reserve_sales": self._sales_cost.value(x).sum(axis=0),
        }

    def prices(self, x: Floats, row_duals: Floats) -> dict[str, Any]:
        """An award earns the price of every requirement that it meets."""
        duals = np.maximum(row_duals[self.priced_rows], 0) * (self.priced_rows >= 0)
        per_mwh = self.setting.units.per_mwh(self._products.serves @ duals / self.setting.case.period_hours)
        return {"reserve_per_mwh": dict(zip(self._ids, per_mwh, strict=True))}
