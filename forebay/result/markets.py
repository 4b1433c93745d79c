"""Markets in a result."""

from typing import ClassVar

from .member import MemberSchedule


class MarketSchedule(MemberSchedule):
    """In each period, at most one of the two is above zero."""

    power_signs: ClassVar = {"buy_mw": 1, "sell_mw": -1}

    buy_mw: list[float]
    """Bought from the market."""
    sell_mw: list[float]
    """Sold to it."""
