"""Renewable units in a result."""

from .member import MemberSchedule


class RenewableSchedule(MemberSchedule):
    mw: list[float]
    curtailed_mw: list[float] = []
