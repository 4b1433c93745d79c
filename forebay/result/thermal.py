"""Thermal units in a result."""

from ..case.thermal import InitialState
from .output import Output


class ThermalSchedule(Output):
    id: str
    on: list[bool]
    mw: list[float]


class ThermalState(Output):
    id: str
    initial: InitialState
