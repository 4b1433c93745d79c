"""From one day to the next: the state that a schedule ends in, and a case that starts from it."""

from datetime import timedelta
from typing import Any

from .case.parse import parse_case
from .case.psh import LastActive, PshPlant
from .case.schema import Case
from .case.thermal import InitialState, ThermalUnit
from .errors import CaseError, Finding
from .result import (
    FinalState,
    PlantSchedule,
    PlantState,
    PshUnitState,
    Result,
    ThermalSchedule,
    ThermalState,
)
from .verifier.reserves import reserve_held
from .verifier.shape import check_shape, in_order_of
from .verifier.violations import Violations


def final_state(case: Case, result: Result, periods: int | None = None) -> FinalState:
    """The state after the first `periods` periods of a schedule, by default all of them."""
    kept = case.periods if periods is None else periods
    _require_schedule(case, result, kept)
    held = reserve_held(case, result)
    thermal = zip(case.thermal_units, in_order_of(case.thermal_units, result.thermal_units), strict=True)
    plants = zip(case.psh_plants, in_order_of(case.psh_plants, result.psh_plants), strict=True)
    return FinalState(
        thermal_units=[
            _thermal_state(unit, schedule, float(held[None, unit.id][kept - 1]), kept, case.period_hours)
            for unit, schedule in thermal
        ],
        psh_plants=[_plant_state(plant, schedule, kept, case.period_hours) for plant, schedule in plants],
    )


def carry_over(case: Case, result: Result, next_case: Case, *, periods: int | None = None) -> Case:
    """A copy of `next_case` that starts where `result` stands after `periods` periods, by default all.

    Units and plants are matched by id; those that are new in `next_case` keep their own initial state.
    """
    state = final_state(case, result, periods)
    _require_no_overlap(case, next_case, periods or case.periods)
    document = next_case.model_dump()
    thermal_states = {unit.id: unit.initial for unit in state.thermal_units}
    for unit in document["thermal_units"]:
        if unit["id"] in thermal_states:
            unit["initial"] = thermal_states[unit["id"]].model_dump()
    plant_states = {plant.id: plant for plant in state.psh_plants}
    for plant in document["psh_plants"]:
        if plant["id"] in plant_states:
            _start_plant_from(plant_states[plant["id"]], plant)
    return parse_case(document)


def _require_schedule(case: Case, result: Result, kept: int) -> None:
    violations = Violations()
    check_shape(case, result, violations)
    faults = [f"no state to carry over: {fault.message}" for fault in violations.verdict(None).violations]
    if not 1 <= kept <= case.periods:
        faults.append(f"the periods to keep must be 1 to {case.periods}, not {kept}")
    if faults:
        raise CaseError(Finding(pointer="", message=fault) for fault in faults)


def _require_no_overlap(case: Case, next_case: Case, kept: int) -> None:
    """Catches the look-ahead hours being kept by mistake."""
    if case.start and next_case.start:
        seconds_apart = next_case.start.timestamp() - case.start.timestamp()
        periods_apart = timedelta(seconds=seconds_apart) / timedelta(minutes=case.period_minutes)
        if 0 < periods_apart <= case.periods and abs(periods_apart - kept) > 1e-6:
            message = f"the next case starts {periods_apart:g} periods after the first, but {kept} are kept"
            raise CaseError([Finding(pointer="/start", message=message)])


def _start_plant_from(state: PlantState, plant: dict[str, Any]) -> None:
    plant["reservoir"]["initial_mwh"] = state.initial_mwh
    plant["last_active"] = state.last_active.model_dump() if state.last_active else None
    modes = {unit.id: unit.initial_mode for unit in state.units}
    for unit in plant["units"]:
        unit["initial_mode"] = modes.get(unit["id"], unit["initial_mode"])
    running = {mode for mode in modes.values() if mode != "off"}
    if running and all(unit["initial_mode"] == "off" for unit in plant["units"]):
        # The units that were running are not in the next case, but their changeover still holds.
        plant["last_active"] = {"mode": running.pop(), "hours_ago": 0}


def _thermal_state(
    unit: ThermalUnit, schedule: ThermalSchedule, reserve_mw: float, kept: int, period_hours: float
) -> ThermalState:
    on = schedule.on[kept - 1]
    began = max((period + 1 for period in range(kept) if schedule.on[period] != on), default=0)
    hours: float | None = (kept - began) * period_hours
    if began == 0 and unit.initial.on == on:
        hours = None if unit.initial.hours is None else unit.initial.hours + kept * period_hours
    if not on:
        return ThermalState(id=unit.id, initial=InitialState(on=False, hours=hours))
    # A solver's output can be a hair outside the range, which the next case would refuse.
    mw = min(max(schedule.mw[kept - 1], unit.min_mw), unit.max_mw)
    reserve_mw = min(max(reserve_mw, 0), unit.max_mw - mw)
    return ThermalState(id=unit.id, initial=InitialState(on=True, hours=hours, mw=mw, reserve_mw=reserve_mw))


def _plant_state(plant: PshPlant, schedule: PlantSchedule, kept: int, period_hours: float) -> PlantState:
    lowest, highest = (
        limit[kept - 1] if isinstance(limit, list) else limit
        for limit in (plant.reservoir.min_mwh, plant.reservoir.max_mwh)
    )
    units = in_order_of(plant.units, schedule.units)
    idle = all(unit.mode[kept - 1] == "off" for unit in units)
    return PlantState(
        id=plant.id,
        initial_mwh=min(max(schedule.level_mwh[kept - 1], lowest), highest),
        last_active=_last_active(plant, schedule, kept, period_hours) if idle else None,
        units=[PshUnitState(id=unit.id, initial_mode=unit.mode[kept - 1]) for unit in units],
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
