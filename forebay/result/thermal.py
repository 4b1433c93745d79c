"""Thermal units in a result."""

from typing import Any

from ..case.resources.thermal import InitialState, ThermalUnit
from ..case.values import value_at
from .member import MemberSchedule
from .output import Output


class ThermalSchedule(MemberSchedule):
    on: list[bool]
    mw: list[float]


class ThermalState(Output):
    id: str
    initial: InitialState


def state_after(
    unit: ThermalUnit, schedule: ThermalSchedule, kept: int, period_hours: float, reserve_mw: float
) -> ThermalState:
    on = schedule.on[kept - 1]
    began = max((period + 1 for period in range(kept) if schedule.on[period] != on), default=0)
    hours: float | None = (kept - began) * period_hours
    if began == 0 and unit.initial.on == on:
        hours = None if unit.initial.hours is None else unit.initial.hours + kept * period_hours
    if not on:
        return ThermalState(id=unit.id, initial=InitialState(on=False, hours=hours))
    # A solver's output can be a hair outside the range, which the next case would refuse.
    most_mw = value_at(unit.max_mw, kept - 1)
    mw = min(max(schedule.mw[kept - 1], value_at(unit.min_mw, kept - 1)), most_mw)
    reserve_mw = min(max(reserve_mw, 0), most_mw - mw)
    return ThermalState(id=unit.id, initial=InitialState(on=True, hours=hours, mw=mw, reserve_mw=reserve_mw))


def start_from(state: ThermalState, unit: dict[str, Any]) -> None:
    unit["initial"] = state.initial.model_dump()
