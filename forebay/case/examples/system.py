"""Seeded example cases of any size: a mixed thermal fleet, a summer weekday's load and one plant."""

import math
from dataclasses import dataclass
from random import Random
from typing import Any

from forebay.errors import refusal

from ..parse import parse_case
from ..schema import Case
from .network import MOST_BUSES, with_network

# Share of the day's peak, by hour.
_LOAD_SHAPE = (
    *(0.60, 0.56, 0.54, 0.53, 0.54, 0.58, 0.66, 0.75, 0.82, 0.86, 0.88, 0.89),
    *(0.88, 0.87, 0.87, 0.89, 0.93, 0.98, 1.00, 0.97, 0.91, 0.83, 0.74, 0.66),
)
_PEAK_SHARE_OF_CAPACITY = 0.88
_PEAK_WITHOUT_THERMAL_MW = 1000
_STORAGE_HOURS = 6


@dataclass(frozen=True)
class _Technology:
    """Ranges that a unit's data is drawn from.

    Minimum outputs stay under the night's load and ramps above the morning's rise, so running every
    unit with the plant idle is always a schedule.
    """

    name: str
    max_mw: tuple[float, float]
    min_share: tuple[float, float]
    cost_per_mwh: tuple[float, float]
    start_cost_per_mw: tuple[float, float]
    min_hours: tuple[float, float]
    ramp_share_per_hour: tuple[float, float]


_COAL = _Technology("coal", (300, 450), (0.34, 0.40), (16, 22), (50, 80), (6, 9), (0.35, 0.45))
_COMBINED_CYCLE = _Technology("ccgt", (150, 280), (0.30, 0.40), (34, 46), (25, 45), (3, 5), (0.5, 0.7))
_PEAKER = _Technology("peaker", (60, 140), (0.15, 0.30), (65, 95), (5, 15), (1, 1), (1, 1))
_FLEET_MIX = (_COAL, _PEAKER, _COMBINED_CYCLE, _COAL, _PEAKER, _COAL, _COMBINED_CYCLE, _PEAKER)


def example_case(
    thermal: int = 8, psh_units: int = 3, periods: int = 24, seed: int = 0, buses: int = 1
) -> Case:
    """A feasible case with hourly periods. The same arguments always give the same case.

    With several buses it has a congested network, and must survive the outage of any line.
    """
    sizes = {"thermal": thermal, "psh_units": psh_units, "periods": periods, "buses": buses}
    faults = [
        f"{name} must be at least {least}, not {sizes[name]}"
        for name, least in (("thermal", 0), ("psh_units", 0), ("periods", 1), ("buses", 1))
        if sizes[name] < least
    ]
    if buses > MOST_BUSES:
        faults.append(f"buses must be at most {MOST_BUSES:,}, not {buses:,}")
    if faults:
        raise refusal(*faults)
    random = Random(seed)
    units = [_thermal_unit(random, index) for index in range(thermal)]
    peak_mw = _PEAK_SHARE_OF_CAPACITY * sum(unit["max_mw"] for unit in units) or _PEAK_WITHOUT_THERMAL_MW
    demand_mw = [
        round(peak_mw * _LOAD_SHAPE[hour % 24] * random.uniform(0.99, 1.01), 1) for hour in range(periods)
    ]
    _set_initial_states(random, units, demand_mw[0])
    document = {
        "name": f"Example: {thermal} thermal units, {psh_units} PSH units, {periods} hours, seed {seed}",
        "demand_mw": demand_mw,
        "thermal_units": units,
        "psh_plants": [_plant(psh_units, peak_mw)] if psh_units else [],
    }
    if not units:
        document |= _wind_alone(random, periods, peak_mw)
    return parse_case(with_network(document, buses, random) if buses > 1 else document)


def _thermal_unit(random: Random, index: int) -> dict[str, Any]:
    technology = _FLEET_MIX[index % len(_FLEET_MIX)]
    max_mw = round(random.uniform(*technology.max_mw))
    min_mw = round(max_mw * random.uniform(*technology.min_share))
    linear = random.uniform(*technology.cost_per_mwh)
    ramp = round(max_mw * random.uniform(*technology.ramp_share_per_hour))
    return {
        "id": f"{technology.name}-{index + 1}",
        "min_mw": min_mw,
        "max_mw": max_mw,
        "cost": {
            # Marginal cost rises by 15 to 30% from no load to full load.
            "quadratic": round(linear * random.uniform(0.15, 0.3) / (2 * max_mw), 5),
            "linear": round(linear, 2),
            "no_load": round(linear * max_mw * random.uniform(0.04, 0.08)),
        },
        "startup_cost": round(max_mw * random.uniform(*technology.start_cost_per_mw)),
        "min_up_hours": round(random.uniform(*technology.min_hours)),
        "min_down_hours": round(random.uniform(*technology.min_hours)),
        "ramp_up_mw_per_hour": ramp,
        "ramp_down_mw_per_hour": ramp,
        "startup_limit_mw": max(min_mw, ramp),
        "shutdown_limit_mw": max(min_mw, ramp),
    }


def _set_initial_states(random: Random, units: list[dict[str, Any]], demand_mw: float) -> None:
    """The cheapest units share the first hour's load; the others have been off long enough to start."""
    running, capacity_mw = [], 0.0
    for unit in sorted(units, key=lambda unit: unit["cost"]["linear"]):
        if capacity_mw * 0.9 < demand_mw:
            running.append(unit)
            capacity_mw += unit["max_mw"]
        else:
            unit["initial"] = {"on": False, "hours": unit["min_down_hours"] + round(random.uniform(0, 6))}
    for unit in running:
        mw = round(unit["max_mw"] * demand_mw / capacity_mw, 1)
        unit["initial"] = {"on": True, "hours": round(random.uniform(2, 24)), "mw": mw}


def _plant(unit_count: int, peak_mw: float) -> dict[str, Any]:
    rating_mw = min(5 * math.ceil(0.04 * peak_mw / 5), 300)
    capacity_mwh = _STORAGE_HOURS * rating_mw * unit_count
    unit = {
        "gen_min_mw": 0.4 * rating_mw,
        "gen_max_mw": rating_mw,
        "pump_min_mw": rating_mw,
        "pump_max_mw": rating_mw,
        "pump_efficiency": 0.88,
        "gen_efficiency": 0.9,
    }
    return {
        "id": "lake",
        "reservoir": {
            "min_mwh": round(0.1 * capacity_mwh),
            "max_mwh": capacity_mwh,
            "initial_mwh": round(0.3 * capacity_mwh),
            "final_mwh": round(0.3 * capacity_mwh),
        },
        "units": [{"id": f"u{number}"} | unit for number in range(1, unit_count + 1)],
    }


def _wind_alone(random: Random, periods: int, peak_mw: float) -> dict[str, Any]:
    """With no thermal fleet the load is met by wind, and what wind and plant cannot meet is priced."""
    offer_mw = [round(peak_mw * random.uniform(0.8, 1.0), 1) for _ in range(periods)]
    return {"renewable_units": [{"id": "wind", "max_mw": offer_mw}], "penalties": {"shortfall_per_mwh": 1000}}
