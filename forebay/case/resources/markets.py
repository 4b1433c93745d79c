"""A market to trade with at given prices, as a case states it."""

import math
from collections.abc import Iterator
from statistics import fmean

from ..kind import Doubt, Horizon, Resource
from ..values import Id, Mw, Part, Price, Series, values_of


class Market(Part):
    """It sells and buys at one price, which the schedule does not move."""

    id: Id
    price_per_mwh: Series[Price]
    """It may be negative. As a list it sets the horizon, so `demand_mw` can be left out."""
    max_buy_mw: Series[Mw] | None = None
    """The most that can be bought from it. Left out: no limit."""
    max_sell_mw: Series[Mw] | None = None
    """The most that can be sold to it. Left out: no limit."""
    bus: Id | None = None
    """Required on a network of several buses."""

    @property
    def limits_mw(self) -> tuple[float | list[float], float | list[float]]:
        """On buying and on selling. Infinite where there is none."""
        buy_mw, sell_mw = (math.inf if mw is None else mw for mw in (self.max_buy_mw, self.max_sell_mw))
        return buy_mw, sell_mw


def _doubts(market: Market, horizon: Horizon) -> Iterator[Doubt]:
    if not any(any(values_of(limit)) for limit in market.limits_mw):
        yield ("max_sell_mw",), "limits of 0 allow no trade; leave them out for none"


def _ratings_mw(market: Market) -> list[float]:
    """The narrower limit, as the other is often a huge number that means none."""
    return sorted(mw for limit in market.limits_mw if 0 < (mw := max(values_of(limit))) < math.inf)[:1]


MARKETS = Resource(
    field="markets",
    kind="market",
    noun="market",
    spec=Market,
    contradictions=lambda market: iter(()),
    doubts=_doubts,
    ratings_mw=_ratings_mw,
    prices_per_mwh=lambda market: [fmean(map(abs, values_of(market.price_per_mwh)))],
    may_be_endless=True,
)
