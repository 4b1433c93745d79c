"""PSH plants in a result."""

from ..case.psh import LastActive
from ..case.values import Formulation, Mode
from .output import Output


class PshUnitSchedule(Output):
    id: str
    mode: list[Mode]
    gen_mw: list[float]
    pump_mw: list[float]


class PlantSchedule(Output):
    id: str
    formulation: Formulation | None = None
    """The formulation that was used."""
    level_mwh: list[float]
    """At the end of each period."""
    gen_mw: list[float]
    pump_mw: list[float]
    spill_mwh: list[float] = []
    units: list[PshUnitSchedule]


class PshUnitState(Output):
    id: str
    initial_mode: Mode


class PlantState(Output):
    id: str
    initial_mwh: float
    last_active: LastActive | None = None
    units: list[PshUnitState]
