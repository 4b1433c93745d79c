"""PSH plants in a result."""

from typing import Any, ClassVar

from ..case.resources.cascade import InTransit
from ..case.resources.psh import LastActive, PshPlant
from ..case.resources.psh_units import PshUnit
from ..case.values import Formulation, Mode, value_at
from .member import MemberSchedule
from .output import Output


class PshUnitSchedule(MemberSchedule):
    power_signs: ClassVar = {"gen_mw": 1, "pump_mw": -1}

    mode: list[Mode]
    gen_mw: list[float]
    pump_mw: list[float]


class PlantSchedule(MemberSchedule):
    power_signs: ClassVar = PshUnitSchedule.power_signs

    formulation: Formulation | None = None
    """The formulation that was used."""
    level_mwh: list[float]
    """At the end of each period."""
    gen_mw: list[float]
    pump_mw: list[float]
    spill_mwh: list[float] = []
    head_band: list[int] = []
    """How many of the bands' different levels count as reached. Empty for a plant without bands."""
    units: list[PshUnitSchedule]


class PshUnitState(Output):
    id: str
    initial_mode: Mode
    initial_hours: float | None = None


class PlantState(Output):
    id: str
    initial_mwh: float
    last_active: LastActive | None = None
    in_transit: list[InTransit] = []
    units: list[PshUnitState]


def state_after(
    plant: PshPlant, schedule: PlantSchedule, kept: int, period_hours: float, reserve_mw: float
) -> PlantState:
    lowest, highest = value_at(plant.reservoir.min_mwh, kept - 1), value_at(plant.reservoir.max_mwh, kept - 1)
    modes = {unit.id: unit.mode[:kept] for unit in schedule.units}
    idle = all(own[-1] == "off" for own in modes.values())
    return PlantState(
        id=plant.id,
        initial_mwh=min(max(schedule.level_mwh[kept - 1], lowest), highest),
        last_active=_last_active(plant, schedule, kept, period_hours) if idle else None,
        units=[_unit_state(unit, modes[unit.id], period_hours) for unit in plant.units],
    )


def _unit_state(unit: PshUnit, modes: list[Mode], period_hours: float) -> PshUnitState:
    began = max((period + 1 for period, mode in enumerate(modes) if mode != modes[-1]), default=0)
    hours: float | None = (len(modes) - began) * period_hours
    if began == 0 and unit.initial_mode == modes[-1]:
        hours = None if unit.initial_hours is None else unit.initial_hours + len(modes) * period_hours
    return PshUnitState(id=unit.id, initial_mode=modes[-1], initial_hours=hours)


def _last_active(
    plant: PshPlant, schedule: PlantSchedule, kept: int, period_hours: float
) -> LastActive | None:
    histories = [[unit.initial_mode for unit in plant.units]]
    histories += [[unit.mode[period] for unit in schedule.units] for period in range(kept)]
    for idle_periods, modes in enumerate(reversed(histories)):
        for mode in modes:
            if mode != "off":
                return LastActive(mode=mode, hours_ago=idle_periods * period_hours)
    if plant.last_active is None:
        return None
    return LastActive(
        mode=plant.last_active.mode, hours_ago=plant.last_active.hours_ago + kept * period_hours
    )


def start_from(state: PlantState, plant: dict[str, Any]) -> None:
    plant["reservoir"]["initial_mwh"] = state.initial_mwh
    plant["last_active"] = state.last_active.model_dump() if state.last_active else None
    plant["reservoir"]["in_transit"] = [water.model_dump() for water in state.in_transit]
    states = {unit.id: unit.model_dump() for unit in state.units}
    for unit in plant["units"]:
        unit |= states.get(unit["id"], {})
    running = [unit.initial_mode for unit in state.units if unit.initial_mode != "off"]
    if running and all(unit["initial_mode"] == "off" for unit in plant["units"]):
        # The units that were running are not in the next case, but their changeover still holds.
        plant["last_active"] = {"mode": running[0], "hours_ago": 0}
