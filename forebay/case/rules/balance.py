"""The balance of supply and demand, as a case states it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..kind import Doubt, Rule
from ..resources.thermal import lowest_marginal_cost
from ..values import Part, Penalty

if TYPE_CHECKING:
    from ..schema import Case


class Penalties(Part):
    """Prices for missing the demand. A side without a price is hard."""

    shortfall_per_mwh: Penalty | None = None
    surplus_per_mwh: Penalty | None = None


def _doubts(case: "Case") -> Iterator[Doubt]:
    price = case.penalties.shortfall_per_mwh
    if price is not None and case.thermal_units:
        cheapest = min(map(lowest_marginal_cost, case.thermal_units))
        if price < cheapest:
            yield (
                ("penalties", "shortfall_per_mwh"),
                f"shedding load ({price:g} per MWh) is cheaper than any thermal unit's energy "
                f"({cheapest:g} and up); leave the price out to forbid a shortfall",
            )
    yield from _traded_misses(case)


def _traded_misses(case: "Case") -> Iterator[Doubt]:
    surplus, shortfall = case.penalties.surplus_per_mwh, case.penalties.shortfall_per_mwh
    for market in case.markets:
        prices = np.asarray(market.price_per_mwh)
        may_buy, may_sell = (np.greater(limit, 0) for limit in market.limits_mw)
        if shortfall is not None and (may_sell & (prices > shortfall)).any():
            yield (
                ("penalties", "shortfall_per_mwh"),
                f"{market.id} pays more than a shortfall costs ({shortfall:g} per MWh) at times, "
                "so power that is missing may be sold to it",
            )
        if surplus is not None and (may_buy & (prices < -surplus)).any():
            yield (
                ("penalties", "surplus_per_mwh"),
                f"{market.id} pays more to buyers than a surplus costs ({surplus:g} per MWh) at times, "
                "so power may be bought only to be dumped",
            )


BALANCE = Rule("penalties", lambda case: iter(()), _doubts)
