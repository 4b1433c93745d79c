"""A thermal unit, as a case states it."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from .kind import Doubt, Horizon, Resource
from .loose import Node, Problem, ordered
from .values import (
    CURVATURE,
    LIST,
    ONE,
    POINTS,
    POLYNOMIAL,
    Amount,
    Charge,
    Id,
    Money,
    Mw,
    NetMw,
    Part,
    Price,
    Series,
    Unsigned,
    one_or_list,
    values_of,
)

# Published cost curves are rounded, so their ends and slopes are a hair off.
_ROUNDING = 1e-9
# And a limit a hair under the minimum is meant to equal it. As a share of the unit's maximum.
_ROUNDING_OF_LIMITS = 1e-8
_METERING_ERROR = 0.05


class QuadraticCost(Part):
    """Cost per hour while on: quadratic × MW² + linear × MW + no_load."""

    quadratic: Annotated[Unsigned, CURVATURE] = 0.0
    linear: Price = 0.0
    no_load: Money = 0.0


class CostPoint(Part):
    mw: NetMw
    cost: Money
    """Cost per hour at this output."""


class PiecewiseCost(Part):
    """Cost per hour while on: straight lines between points."""

    points: list[CostPoint] = Field(min_length=1)
    """Rising in MW, convex, and covering min_mw to max_mw."""


class StartupTier(Part):
    after_hours: Amount
    """Applies once the unit has been off this long. The first tier also covers shorter stops."""
    cost: Charge


class InitialState(Part):
    """The unit's state just before the first period."""

    on: bool
    hours: Amount | None = None
    """How long the state has lasted. Left out: longer than any limit."""
    mw: NetMw | None = None
    """Output. Left out for a unit that is on: unknown, so that no ramp leads into period 0."""
    reserve_mw: Mw = 0.0
    """Reserve held. With the output it must fit under the shut-down limit for a stop in period 0."""


def _cost_kind(cost: Any) -> str:
    has_points = isinstance(cost, PiecewiseCost) or (isinstance(cost, dict) and "points" in cost)
    return POINTS if has_points else POLYNOMIAL


class ThermalUnit(Part):
    id: Id
    min_mw: NetMw
    """Least output while on. Below zero, the unit can take power."""
    max_mw: NetMw
    cost: Annotated[
        Annotated[QuadraticCost, Tag(POLYNOMIAL)] | Annotated[PiecewiseCost, Tag(POINTS)],
        Discriminator(_cost_kind),
    ]
    startup_cost: Annotated[
        Annotated[Charge, Tag(ONE)] | Annotated[list[StartupTier], Field(min_length=1), Tag(LIST)],
        one_or_list,
    ] = 0.0
    """Per start, or tiers by time spent off, which must not get cheaper."""
    min_up_hours: Amount = 0.0
    """Rounded up to whole periods, after taking off the hours of the initial state."""
    min_down_hours: Amount = 0.0
    ramp_up_mw_per_hour: Mw | None = None
    """Between two consecutive on periods, the initial state included. Limits output plus reserve."""
    ramp_down_mw_per_hour: Mw | None = None
    startup_limit_mw: Mw | None = None
    """Most output plus reserve in the first period of a run; the ramp does not apply on top."""
    shutdown_limit_mw: Mw | None = None
    """Most output plus reserve in the last period before a stop."""
    initial: InitialState = Field(default_factory=lambda: InitialState(on=False))
    must_run: Series[bool] = False
    available: Series[bool] = True
    """False keeps the unit off. It must stop by its own rules, unless its initial state forbids that."""
    shutdown_cost: Charge = 0.0
    """Paid in the first period off."""
    bus: Id | None = None
    """Required in a case with a network."""


def initial_mw(unit: ThermalUnit) -> float | None:
    """The output that the first ramp starts from; None if it is not known."""
    return None if unit.initial.mw is None else min(unit.initial.mw, unit.max_mw)


Obstacle = Literal["minimum up time", "ramp down", "shut-down limit"]


def obstacles_to_stop(unit: ThermalUnit, period: int, period_hours: float) -> list[Obstacle]:
    """The rules that keep the initial run from ending just before this period."""
    found: list[Obstacle] = []
    hours = period * period_hours
    if (
        unit.initial.hours is not None
        and unit.initial.hours + hours < unit.min_up_hours - 1e-9 * period_hours
    ):
        found.append("minimum up time")
    if unit.shutdown_limit_mw is not None:
        limit_mw, from_mw = unit.shutdown_limit_mw + _ROUNDING * abs(unit.max_mw), initial_mw(unit)
        ramp = unit.ramp_down_mw_per_hour
        if period == 0:
            if (unit.min_mw if from_mw is None else from_mw) + unit.initial.reserve_mw > limit_mw:
                found.append("shut-down limit")
        elif unit.min_mw > limit_mw:
            found.append("shut-down limit")
        elif from_mw is not None and ramp is not None and from_mw - ramp * hours > limit_mw:
            found.append("ramp down")
    return found


def trip(unit: ThermalUnit, period_hours: float) -> tuple[int, list[Obstacle]] | None:
    """An outage that comes before the initial run can end: its first period, and the rules that give way."""
    available = values_of(unit.available)
    if not unit.initial.on or all(available) or not obstacles_to_stop(unit, 0, period_hours):
        return None
    period = available.index(False)
    obstacles = obstacles_to_stop(unit, period, period_hours)
    return (period, obstacles) if obstacles else None


def lowest_marginal_cost(unit: ThermalUnit) -> float:
    if not isinstance(unit.cost, PiecewiseCost):
        return unit.cost.linear + 2 * unit.cost.quadratic * unit.min_mw
    first, *others = unit.cost.points
    if others:
        return (others[0].cost - first.cost) / (others[0].mw - first.mw)
    return first.cost / first.mw if first.mw else float("inf")


def _full_load_price(unit: ThermalUnit) -> float:
    cost = unit.cost
    if isinstance(cost, PiecewiseCost):
        return cost.points[-1].cost / (cost.points[-1].mw or math.inf)
    return cost.linear + cost.quadratic * unit.max_mw + cost.no_load / (unit.max_mw or math.inf)


def _contradictions(unit: Node) -> Iterator[Problem]:
    yield from ordered(unit, "min_mw", "max_mw")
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
    if initial["on"].value is False:
        for power in (mw, initial["reserve_mw"]):
            if power.number:
                yield power.problem("must be 0 when the unit is off")
    elif (
        mw.number is not None
        and max_mw is not None
        and mw.number > max_mw + abs(max_mw) * (_METERING_ERROR + _ROUNDING)
    ):
        yield mw.problem(
            f"the initial output ({mw.number:.10g}) is above max_mw ({max_mw:.10g}) "
            f"by more than the {_METERING_ERROR:.0%} that a meter may be off"
        )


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
        slack = _ROUNDING * max(abs(cost), abs(cost_before)) / (mw - mw_before)
        if slope_before is not None and slope < slope_before - slack:
            yield point["cost"].problem(
                f"the curve is not convex: marginal cost falls from {slope_before:.8g} to {slope:.8g} per MWh"
            )
        slope_before = slope
    min_mw, max_mw = unit["min_mw"].number, unit["max_mw"].number
    if min_mw is not None and curve[0][0] > min_mw + abs(min_mw) * _ROUNDING:
        yield points[0]["mw"].problem(f"the curve must start at or below min_mw ({min_mw:.10g})")
    if max_mw is not None and curve[-1][0] < max_mw - abs(max_mw) * _ROUNDING:
        yield points[-1]["mw"].problem(f"the curve must reach max_mw ({max_mw:.10g})")


def _doubts(unit: ThermalUnit, horizon: Horizon) -> Iterator[Doubt]:
    rounding_mw = _ROUNDING_OF_LIMITS * abs(unit.max_mw)
    for field, name, limit, action in (
        ("startup_limit_mw", "start-up", unit.startup_limit_mw, "start"),
        ("shutdown_limit_mw", "shut-down", unit.shutdown_limit_mw, "stop"),
    ):
        if limit is not None and limit < unit.min_mw - rounding_mw:
            yield (
                (field,),
                f"the {name} limit ({limit:g} MW) is below min_mw ({unit.min_mw:g}), "
                f"so the unit can never {action}",
            )
    for field, ramp, action in (
        ("ramp_up_mw_per_hour", unit.ramp_up_mw_per_hour, "rise"),
        ("ramp_down_mw_per_hour", unit.ramp_down_mw_per_hour, "fall"),
    ):
        if ramp == 0 and unit.min_mw < unit.max_mw:
            yield (field,), f"a ramp of 0 means that output can never {action}; leave it out for no limit"
    if unit.initial.on and unit.initial.mw is not None:
        if unit.initial.mw < unit.min_mw - rounding_mw:
            yield (
                ("initial", "mw"),
                f"the initial output ({unit.initial.mw:g} MW) is below min_mw ({unit.min_mw:g}); "
                "ramps start from it as given",
            )
        if unit.initial.mw > unit.max_mw + rounding_mw:
            yield (
                ("initial", "mw"),
                f"the initial output ({unit.initial.mw:g} MW) is above max_mw "
                f"and is taken as {unit.max_mw:g} MW",
            )
        if unit.initial.reserve_mw and unit.initial.mw + unit.initial.reserve_mw > unit.max_mw + rounding_mw:
            yield ("initial", "reserve_mw"), "the initial output plus reserve is above max_mw"
    if tripped := trip(unit, horizon.period_hours):
        period, obstacles = tripped
        yield (
            ("available",),
            f"the outage from period {period} is taken as a trip, "
            f"which overrides the {' and the '.join(obstacles)}",
        )


THERMAL = Resource(
    field="thermal_units",
    kind="thermal",
    noun="thermal unit",
    spec=ThermalUnit,
    contradictions=_contradictions,
    doubts=_doubts,
    ratings_mw=lambda unit: [unit.max_mw],
    prices_per_mwh=lambda unit: [_full_load_price(unit)],
    quantities=("mw", "on", "start"),
    has_headroom=lambda unit: unit.max_mw > unit.min_mw,
)
