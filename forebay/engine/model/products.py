"""The reserve products as arrays, and what each supplier may offer of them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.case import Case, kind
from forebay.case.periods import by_period
from forebay.case.rules.reserves import eligible_ids, served_by

from .builder import axis


class Products:
    """Arrays are by product, or by product and period."""

    def __init__(self, case: Case) -> None:
        self._case, products, periods = case, case.reserves, case.periods
        self.axis = axis("product", (product.id for product in products))
        self.is_up: Flags = np.array([product.direction == "up" for product in products], dtype=bool)
        self.admits_offline: Flags = np.array([product.offline for product in products], dtype=bool)
        minutes = np.array([product.response_minutes for product in products], dtype=float)
        self.response_hours: Floats = np.where(np.isnan(minutes), np.inf, minutes / 60)
        self.serves: Flags = np.zeros((len(products), len(products)), dtype=bool)
        """Whether the awards of the first count toward the requirement of the second."""
        for row, served in zip(self.serves, served_by(products), strict=True):
            row[list(served)] = True
        self.required_mw = by_period([product.requirement_mw or 0 for product in products], periods)
        self.sale_price = by_period([product.price_per_mwh or 0 for product in products], periods)
        most = [np.inf if product.max_sell_mw is None else product.max_sell_mw for product in products]
        self.sellable_mw: Floats = np.where(self.sale_price > 0, by_period(most, periods), 0)
        self.has_demand: Flags = self.required_mw + self.sellable_mw > 0

    def may_hold(self, resource: kind.Resource[Any]) -> Flags:
        """By product, member and period."""
        ids = [member.id for member in resource.members(self._case)]
        listed = [eligible_ids(self._case, product, resource) for product in self._case.reserves]
        eligible = np.array([[id in own for id in ids] for own in listed], dtype=bool)
        is_wanted = self.serves @ self.has_demand
        return np.asarray(
            eligible.reshape(len(listed), len(ids), 1) & is_wanted[:, None] & (self.offers(ids)[1] > 0)
        )

    def offers(self, ids: Sequence[str]) -> tuple[Floats, Floats]:
        """By product, member and period: the cost of one MW for the period, and the most MW."""
        case, place = self._case, {id: position for position, id in enumerate(ids)}
        shape = len(case.reserves), len(ids), case.periods
        price, most_mw = np.zeros(shape), np.full(shape, np.inf)
        for index, product in enumerate(case.reserves):
            for offer in product.offers:
                if offer.id in place:
                    price[index, place[offer.id]] = offer.price_per_mwh
                    most_mw[index, place[offer.id]] = np.inf if offer.max_mw is None else offer.max_mw
        return price * case.period_hours, most_mw
