"""Thermal fleets and plants for the varied cases."""

import math
from dataclasses import dataclass
from random import Random
from typing import Any

import numpy as np

from .recipe import Recipe

Range = tuple[float, float]


@dataclass(frozen=True)
class _Technology:
    """A unit's data is drawn from these ranges."""

    name: str
    percent_of_units: float
    max_mw: Range
    min_share: Range
    cost_per_mwh: Range
    no_load_share: Range
    start_cost_per_mw: Range
    min_hours: Range
    ramp_share_per_hour: Range


_TECHNOLOGIES = (
    _Technology("lignite", 7, (400, 600), (0.4, 0.5), (14, 19), (0.08, 0.15), (40, 80), (8, 13), (0.25, 0.4)),
    _Technology("coal", 20, (200, 450), (0.25, 0.42), (19, 27), (0.1, 0.22), (8, 50), (5, 9), (0.28, 0.5)),
    _Technology("ccgt", 23, (150, 380), (0.3, 0.48), (21, 30), (0.12, 0.3), (5, 35), (3, 6), (0.4, 0.9)),
    _Technology("steam", 22, (80, 200), (0.18, 0.35), (24, 33), (0.15, 0.35), (2, 15), (2, 5), (0.3, 0.7)),
    _Technology("turbine", 20, (45, 120), (0.2, 0.45), (28, 42), (0.25, 0.5), (1, 8), (1, 2), (1, 3)),
    _Technology("oil", 8, (20, 60), (0.2, 0.4), (50, 80), (0.1, 0.3), (1, 5), (1, 1), (3, 6)),
)
_BURNING_GAS = ("ccgt", "steam", "turbine")
_GAS_PRICE = (0.8, 1.5)
_STATION_SIZES = (1, 1, 2, 2, 3, 4)
_SLOW_RAMP_SHARE_PER_HOUR = (0.25, 0.45)

_PLANTS_SHARE_OF_PEAK = (0.07, 0.22)
_LARGEST_PSH_UNIT_MW = 350
_MOST_PLANTS = 6


@dataclass(frozen=True)
class Station:
    """Identical units: one's document, without its initial state, and their number."""

    unit: dict[str, Any]
    count: int
    full_load_per_mwh: float


def stations(recipe: Recipe) -> list[Station]:
    random = recipe.random("fleet")
    gas_price = random.uniform(*_GAS_PRICE)
    weights = np.cumsum([each.percent_of_units * random.uniform(0.5, 1.5) for each in _TECHNOLOGIES])
    counts = _station_sizes(recipe, random)
    # Evenly spaced, so that a small fleet too has both base load and peakers.
    places = (np.arange(len(counts)) + random.random()) / len(counts) * weights[-1]
    return [
        _station(recipe, random, _TECHNOLOGIES[kind], number + 1, count, gas_price)
        for number, (kind, count) in enumerate(zip(weights.searchsorted(places), counts, strict=True))
    ]


def _station_sizes(recipe: Recipe, random: Random) -> list[int]:
    if recipe.kinds:
        copies, larger = divmod(recipe.thermal, recipe.kinds)
        return [copies + (kind < larger) for kind in range(min(recipe.kinds, recipe.thermal))]
    counts, left = [], recipe.thermal
    while left:
        counts.append(min(random.choice(_STATION_SIZES), left) if recipe.twins else 1)
        left -= counts[-1]
    return counts


def _station(
    recipe: Recipe, random: Random, technology: _Technology, number: int, count: int, gas_price: float
) -> Station:
    max_mw = round(random.uniform(*technology.max_mw))
    min_mw = round(max_mw * random.uniform(*technology.min_share))
    fuel_price = gas_price if technology.name in _BURNING_GAS else 1
    linear = round(random.uniform(*technology.cost_per_mwh) * fuel_price, 2)
    # Marginal cost rises by 2 to 30% from no load to full load.
    quadratic = round(linear * random.uniform(0.02, 0.3) / (2 * max_mw), 6)
    no_load = round(linear * max_mw * random.uniform(*technology.no_load_share))
    cost: dict[str, Any] = {"quadratic": quadratic, "linear": linear, "no_load": no_load}
    if recipe.costs == "piecewise" or (recipe.costs == "both" and random.random() < 0.5):
        corners_mw = np.linspace(min_mw, max_mw, random.randint(2, 5)).round(1).tolist()
        cost = {
            "points": [
                {"mw": mw, "cost": round(quadratic * mw**2 + linear * mw + no_load, 4)} for mw in corners_mw
            ]
        }
    unit: dict[str, Any] = {
        "id": f"{technology.name}-{number}",
        "min_mw": min_mw,
        "max_mw": max_mw,
        "cost": cost,
        "startup_cost": round(max_mw * random.uniform(*technology.start_cost_per_mw)),
        "min_up_hours": round(random.uniform(*technology.min_hours)),
        "min_down_hours": round(random.uniform(*technology.min_hours)),
    }
    if recipe.start_tiers:
        unit["startup_cost"] = _start_tiers(random, unit["startup_cost"], unit["min_down_hours"])
    unit |= _ramps(recipe, random, technology, min_mw, max_mw)
    return Station(unit, count, linear + quadratic * max_mw + no_load / max_mw)


def _start_tiers(random: Random, hot_cost: float, min_down_hours: float) -> list[dict[str, float]]:
    cooling_hours = random.randint(1, 6)
    factors = random.choice(((1, 2), (1, 1.5, 2.2)))
    return [
        {"after_hours": min_down_hours + tier * cooling_hours, "cost": round(hot_cost * factor)}
        for tier, factor in enumerate(factors)
    ]


def _ramps(
    recipe: Recipe, random: Random, technology: _Technology, min_mw: int, max_mw: int
) -> dict[str, float]:
    if recipe.ramps == "none" or (recipe.ramps == "some" and random.random() < 0.4):
        return {}
    is_slow = recipe.ramps == "slow"
    shares = _SLOW_RAMP_SHARE_PER_HOUR if is_slow else technology.ramp_share_per_hour
    fields = {f"ramp_{way}_mw_per_hour": round(max_mw * random.uniform(*shares), 1) for way in ("up", "down")}
    if recipe.ramps != "some":
        limit_mw = round(min_mw + (0 if is_slow else random.uniform(0, 0.5)) * (max_mw - min_mw))
        fields |= {"startup_limit_mw": limit_mw, "shutdown_limit_mw": limit_mw}
    return fields


def plants(recipe: Recipe, peak_mw: float) -> list[dict[str, Any]]:
    """Their power is a share of the peak. Each may stay idle, so none is needed for a schedule."""
    if recipe.plants == "none":
        return []
    random = recipe.random("plants")
    total_mw = peak_mw * random.uniform(*_PLANTS_SHARE_OF_PEAK)
    count = max(random.randint(1, 2 if recipe.thermal >= 20 else 1), round(total_mw / 1500))
    weights = [random.uniform(0.5, 1.5) for _ in range(min(count, _MOST_PLANTS))]
    return [
        _plant(recipe, random, f"plant-{number + 1}", total_mw * weight / sum(weights))
        for number, weight in enumerate(weights)
    ]


def _plant(recipe: Recipe, random: Random, name: str, plant_mw: float) -> dict[str, Any]:
    count = min(max(random.randint(2, 4), math.ceil(plant_mw / _LARGEST_PSH_UNIT_MW)), 8)
    rating_mw = min(plant_mw / count, _LARGEST_PSH_UNIT_MW)
    efficiencies = {
        "pump_efficiency": round(random.uniform(0.86, 0.92), 2),
        "gen_efficiency": round(random.uniform(0.88, 0.93), 2),
    }
    start_cost_per_mw = random.uniform(0.4, 2) if recipe.plant_start_costs else 0

    def design(size: float) -> dict[str, float]:
        gen_mw = round(rating_mw * size, 1)
        pump_mw = round(gen_mw * random.uniform(0.98, 1.1), 1)
        return efficiencies | {
            "gen_min_mw": round(gen_mw * random.uniform(0.4, 0.55), 1),
            "gen_max_mw": gen_mw,
            "pump_min_mw": pump_mw,
            "pump_max_mw": pump_mw,
            "gen_start_cost": round(start_cost_per_mw * gen_mw),
            "pump_start_cost": round(1.5 * start_cost_per_mw * gen_mw),
        }

    is_mixed = recipe.plants == "mixed"
    designs = [design(random.uniform(0.85, 1.15)) for _ in range(count)] if is_mixed else [design(1)] * count
    full_mwh = round(rating_mw * count * random.uniform(5, 12))
    level_mwh = round(full_mwh * random.uniform(0.25, 0.6))
    plant: dict[str, Any] = {
        "id": name,
        "reservoir": {
            "min_mwh": round(0.1 * full_mwh),
            "max_mwh": full_mwh,
            "initial_mwh": level_mwh,
            random.choice(("final_mwh", "final_min_mwh")): level_mwh,
        },
        "units": [{"id": f"u{number + 1}"} | own for number, own in enumerate(designs)],
    }
    if recipe.plant_start_costs and random.random() < 0.4:
        plant["max_pump_starts_per_period"] = random.randint(1, 2)
    return plant
