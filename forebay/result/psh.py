"""PSH plants in a result."""

from typing import Any

from ..case.psh import LastActive, PshPlant
from ..case.values import Formulation, Mode, value_at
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


def state_after(
    plant: PshPlant, schedule: PlantSchedule, kept: int, period_hours: float, reserve_mw: float
) -> PlantState:
    lowest, highest = value_at(plant.reservoir.min_mwh, kept - 1), value_at(plant.reservoir.max_mwh, kept - 1)
    modes = {unit.id: unit.mode[kept - 1] for unit in schedule.units}
    idle = all(mode == "off" for mode in modes.values())
    return PlantState(
        id=plant.id,
        initial_mwh=min(max(schedule.level_mwh[kept - 1], lowest), highest),
        last_active=_last_active(plant, schedule, kept, period_hours) if idle else None,
        units=[PshUnitState(id=unit.id, initial_mode=modes[unit.id]) for unit in plant.units],
    )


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
    modes = {unit.id: unit.initial_mode for unit in state.units}
    for unit in plant["units"]:
        unit["initial_mode"] = modes.get(unit["id"], unit["initial_mode"])
    running = {mode for mode in modes.values() if mode != "off"}
    if running and all(unit["initial_mode"] == "off" for unit in plant["units"]):
        # The units that were running are not in the next case, but their changeover still holds.
        plant["last_active"] = {"mode": running.pop(), "hours_ago": 0}
