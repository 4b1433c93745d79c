"""Markets in a result."""

from .output import Output


class MarketSchedule(Output):
    """In each period, at most one of the two is above zero."""

    id: str
    buy_mw: list[float]
    """Bought from the market."""
    sell_mw: list[float]
    """Sold to it."""
