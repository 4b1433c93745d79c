"""A demand bid, as a case states it."""

from ..kind import Resource
from ..values import Id, Mw, Part, Price, Series, values_of


class DemandBid(Part):
    """Load on top of the demand, served in any part when that is worth it."""

    id: Id
    max_mw: Series[Mw]
    price_per_mwh: Series[Price]
    """What a MWh is worth to the bidder. The value of what is served comes off the total cost."""
    bus: Id | None = None
    """Required on a network of several buses."""


BIDS = Resource(
    field="demand_bids",
    kind="demand_bid",
    noun="demand bid",
    spec=DemandBid,
    contradictions=lambda bid: iter(()),
    doubts=lambda bid, horizon: iter(()),
    ratings_mw=lambda bid: [max(values_of(bid.max_mw))],
    prices_per_mwh=lambda bid: [max(values_of(bid.price_per_mwh), key=abs)],
    may_be_endless=True,
    has_headroom=lambda bid: any(values_of(bid.max_mw)),
    holds_reserve_unasked=False,
)
