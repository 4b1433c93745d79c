"""The prices of all buses as one table, and how far apart they lie."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..result import Result
from .precision import Precision


@dataclass(frozen=True)
class NodalPrices:
    buses: list[str]
    per_mwh: Floats
    """By bus and period."""
    energy_per_mwh: Floats

    @property
    def dearest_first(self) -> Ints:
        """By the mean over the horizon."""
        return np.argsort(-self.per_mwh.mean(axis=1), kind="stable")


def nodal_prices(result: Result) -> NodalPrices | None:
    if result.prices is None or not (by_bus := result.prices.nodal_per_mwh):
        return None
    return NodalPrices(list(by_bus), np.array(list(by_bus.values())), np.array(result.prices.energy_per_mwh))


def prices_differ(prices: NodalPrices, precision: Precision) -> bool:
    return round(float(np.ptp(prices.per_mwh, axis=0).max()), precision.price_decimals) > 0


def price_spread(prices: NodalPrices, precision: Precision) -> str:
    if not prices_differ(prices, precision):
        return "Prices are the same at every bus."
    period = int(np.ptp(prices.per_mwh, axis=0).argmax())
    by_bus = prices.per_mwh[:, period]
    low, high = (
        f"{precision.price(by_bus[bus])} at {prices.buses[bus]}" for bus in (by_bus.argmin(), by_bus.argmax())
    )
    return f"Prices spread most in period {period}: from {low} to {high}."
