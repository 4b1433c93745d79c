"""Demand bids in a result."""

from typing import ClassVar

from .member import MemberSchedule


class BidSchedule(MemberSchedule):
    power_signs: ClassVar = {"mw": -1}

    mw: list[float]
    """What is served."""
