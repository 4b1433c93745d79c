"""Renewable units in a result."""

from .output import Output


class RenewableSchedule(Output):
    id: str
    mw: list[float]
    curtailed_mw: list[float] = []
