"""Demand bids in a result."""

from .output import Output


class BidSchedule(Output):
    id: str
    mw: list[float]
    """What is served."""
