"""Batteries in a result."""

from .output import Output


class BatterySchedule(Output):
    id: str
    charge_mw: list[float]
    discharge_mw: list[float]
    level_mwh: list[float]
    """At the end of each period."""


class BatteryState(Output):
    id: str
    initial_mwh: float
