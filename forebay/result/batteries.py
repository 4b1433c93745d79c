"""Batteries in a result."""

from typing import Any, ClassVar

from ..case.resources.batteries import Battery
from ..case.values import value_at
from .member import MemberSchedule
from .output import Output


class BatterySchedule(MemberSchedule):
    power_signs: ClassVar = {"discharge_mw": 1, "charge_mw": -1}

    charge_mw: list[float]
    discharge_mw: list[float]
    level_mwh: list[float]
    """At the end of each period."""


class BatteryState(Output):
    id: str
    initial_mwh: float


def state_after(
    battery: Battery, schedule: BatterySchedule, kept: int, period_hours: float, reserve_mw: float
) -> BatteryState:
    # A solver's level can be a hair outside the limits, of which the next case would warn.
    lowest, highest = value_at(battery.min_mwh, kept - 1), value_at(battery.max_mwh, kept - 1)
    return BatteryState(id=battery.id, initial_mwh=min(max(schedule.level_mwh[kept - 1], lowest), highest))


def start_from(state: BatteryState, battery: dict[str, Any]) -> None:
    battery["initial_mwh"] = state.initial_mwh
    if battery["cyclic"]:
        # Its first level is no longer free, but it ends where it starts, as far as its limits allow.
        battery["cyclic"] = False
        if battery["final_mwh"] is None and battery["final_min_mwh"] is None:
            lowest, highest = (value_at(battery[name], -1) for name in ("min_mwh", "max_mwh"))
            battery["final_mwh"] = min(max(state.initial_mwh, lowest), highest)
