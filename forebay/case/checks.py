"""Contradictions between the fields of a case."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from .loose import Node, Problem

# Published cost curves are rounded, so their ends and slopes are a hair off.
_ROUNDING = 1e-9


def contradictions(document: Any) -> Iterator[Problem]:
    case = Node(document)
    periods = len(list(case["demand_mw"]))
    yield from _lengths(case, periods, "times")
    for name in ("thermal_units", "psh_plants", "renewable_units", "reserves"):
        yield from _duplicate_ids(case[name])
    for unit in case["thermal_units"]:
        yield from _thermal_unit(unit, periods)
    for plant in case["psh_plants"]:
        yield from _plant(plant, periods)
    for unit in case["renewable_units"]:
        yield from _lengths(unit, periods, "min_mw", "max_mw", "cost_per_mwh")
        yield from _ordered(unit, "min_mw", "max_mw")
    providers = {str(item["id"].value) for name in ("thermal_units", "psh_plants") for item in case[name]}
    for product in case["reserves"]:
        yield from _lengths(product, periods, "requirement_mw")
        for provider in product["eligible"]:
            if isinstance(provider.value, str) and provider.value not in providers:
                yield provider.problem(f"{provider.value!r} is not the id of a thermal unit or a plant")


def _duplicate_ids(items: Node) -> Iterator[Problem]:
    first_use: dict[str, int] = {}
    for index, item in enumerate(items):
        name = item["id"].value
        if isinstance(name, str) and first_use.setdefault(name, index) != index:
            yield item["id"].problem(f"duplicate id: {name!r} is already used by entry {first_use[name]}")


def _lengths(owner: Node, periods: int, *names: str) -> Iterator[Problem]:
    for name in names:
        series = owner[name].value
        if periods and isinstance(series, list) and len(series) != periods:
            yield owner[name].problem(
                f"has {len(series)} values but demand_mw has {periods}; "
                "give one for each period, or a single value for all"
            )


def _ordered(owner: Node, low_name: str, high_name: str) -> Iterator[Problem]:
    for low, high in owner[low_name].alongside(owner[high_name]):
        if low.number is not None and high.number is not None and low.number > high.number:
            blamed = high if len(high.path) > len(low.path) else low
            yield blamed.problem(f"{low_name} ({low.number:.10g}) is above {high_name} ({high.number:.10g})")


def _thermal_unit(unit: Node, periods: int) -> Iterator[Problem]:
    yield from _lengths(unit, periods, "must_run", "available")
    yield from _ordered(unit, "min_mw", "max_mw")
    yield from _cost_points(unit)
    yield from _initial_state(unit)
    for must_run, available in unit["must_run"].alongside(unit["available"]):
        if must_run.value is True and available.value is False:
            blamed = available if len(available.path) > len(must_run.path) else must_run
            yield blamed.problem("the unit must run while it is not available; clear must_run for the outage")
    for earlier, later in pairwise(unit["startup_cost"]):
        hours = earlier["after_hours"].number, later["after_hours"].number
        costs = earlier["cost"].number, later["cost"].number
        if hours[0] is not None and hours[1] is not None and hours[1] <= hours[0]:
            yield later["after_hours"].problem("must be greater than in the tier before")
        elif costs[0] is not None and costs[1] is not None and costs[1] < costs[0]:
            yield later["cost"].problem("a start after a longer stop must not cost less than the tier before")


def _initial_state(unit: Node) -> Iterator[Problem]:
    initial, max_mw = unit["initial"], unit["max_mw"].number
    mw = initial["mw"]
    if initial["on"].value is True and not mw.given:
        yield mw.problem("is required when the unit is on: ramps start from it")
    elif initial["on"].value is False:
        for power in (mw, initial["reserve_mw"]):
            if power.number:
                yield power.problem("must be 0 when the unit is off")
    elif mw.number is not None and max_mw is not None and mw.number > max_mw * (1 + _ROUNDING):
        yield mw.problem(f"the initial output ({mw.number:.10g}) is above max_mw ({max_mw:.10g})")


def _cost_points(unit: Node) -> Iterator[Problem]:
    points = list(unit["cost"]["points"])
    curve = [
        (mw, cost)
        for point in points
        if (mw := point["mw"].number) is not None and (cost := point["cost"].number) is not None
    ]
    if not curve or len(curve) < len(points):
        return
    slope_before = None
    for point, ((mw_before, cost_before), (mw, cost)) in zip(points[1:], pairwise(curve), strict=True):
        if mw <= mw_before:
            yield point["mw"].problem("must be greater than in the point before")
            return
        slope = (cost - cost_before) / (mw - mw_before)
        slack = _ROUNDING * max(abs(cost), 1) / (mw - mw_before)
        if slope_before is not None and slope < slope_before - slack:
            yield point["cost"].problem(
                f"the curve is not convex: marginal cost falls from {slope_before:.8g} to {slope:.8g} per MWh"
            )
        slope_before = slope
    min_mw, max_mw = unit["min_mw"].number, unit["max_mw"].number
    if min_mw is not None and curve[0][0] > min_mw * (1 + _ROUNDING):
        yield points[0]["mw"].problem(f"the curve must start at or below min_mw ({min_mw:.10g})")
    if max_mw is not None and curve[-1][0] < max_mw * (1 - _ROUNDING):
        yield points[-1]["mw"].problem(f"the curve must reach max_mw ({max_mw:.10g})")


def _plant(plant: Node, periods: int) -> Iterator[Problem]:
    yield from _duplicate_ids(plant["units"])
    yield from _reservoir(plant["reservoir"], periods)
    for unit in plant["units"]:
        yield from _lengths(unit, periods, "available")
        yield from _ordered(unit, "gen_min_mw", "gen_max_mw")
        yield from _ordered(unit, "pump_min_mw", "pump_max_mw")
        yield from _efficiencies(unit)
    modes = [unit["initial_mode"].value for unit in plant["units"]]
    if "gen" in modes and "pump" in modes:
        unit = list(plant["units"])[max(modes.index("gen"), modes.index("pump"))]
        yield unit["initial_mode"].problem("one plant cannot start with units both pumping and generating")
    if plant["last_active"].given and ("gen" in modes or "pump" in modes):
        yield plant["last_active"].problem("is for an idle plant, but a unit's initial_mode is not off")


def _efficiencies(unit: Node) -> Iterator[Problem]:
    efficiency, drawn = unit["gen_efficiency"], unit["drawn_per_mwh_generated"]
    if isinstance(unit.value, dict) and efficiency.given == drawn.given:
        yield efficiency.problem("give exactly one of gen_efficiency and drawn_per_mwh_generated")
    stored = unit["pump_efficiency"].number
    if stored is not None and drawn.number is not None and 0 < drawn.number < stored <= 1:
        yield drawn.problem(
            f"is below pump_efficiency ({stored:.10g}), so a round trip would create energy; "
            "for a turbine's efficiency use gen_efficiency"
        )


def _reservoir(reservoir: Node, periods: int) -> Iterator[Problem]:
    yield from _lengths(reservoir, periods, "min_mwh", "max_mwh", "inflow_mw")
    disorder = list(_ordered(reservoir, "min_mwh", "max_mwh"))
    yield from disorder
    for name in ("final_min_mwh", "final_value_per_mwh"):
        if reservoir["final_mwh"].given and reservoir[name].given:
            yield reservoir[name].problem("cannot be combined with final_mwh, which fixes the final level")
    limits = list(reservoir["min_mwh"].alongside(reservoir["max_mwh"]))
    lows = [low.number for low, _ in limits if low.number is not None]
    highs = [high.number for _, high in limits if high.number is not None]
    if disorder or not lows or not highs:
        return
    # Limits hold at the ends of periods, so the initial level only has to lie in their overall span.
    spans = {
        "initial_mwh": (min(lows), max(highs)),
        "final_mwh": (lows[-1], highs[-1]),
        "final_min_mwh": (0, highs[-1]),
    }
    for name, (lowest, highest) in spans.items():
        level = reservoir[name].number
        if level is not None and not lowest <= level <= highest:
            yield reservoir[name].problem(
                f"{level:.10g} MWh is outside the reservoir's limits, {lowest:.10g} to {highest:.10g} MWh"
            )
