"""What a thermal unit costs to run and to start, as a case states it."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from pydantic import Discriminator, Field, Tag

from forebay.arrays import Floats

from ..raw import Node, Problem
from ..values import (
    CURVATURE,
    LIST,
    ONE,
    POINTS,
    POLYNOMIAL,
    Amount,
    Charge,
    Money,
    NetMw,
    Part,
    Price,
    Series,
    Unsigned,
    one_or_list,
)

# Published cost curves are rounded, so their ends are a hair off.
_ROUNDING = 1e-9


class QuadraticCost(Part):
    """Cost per hour while on: quadratic × MW² + linear × MW + no_load."""

    quadratic: Series[Annotated[Unsigned, CURVATURE]] = 0.0
    linear: Series[Price] = 0.0
    no_load: Series[Money] = 0.0


class CostPoint(Part):
    mw: Series[NetMw]
    cost: Series[Money]
    """Cost per hour at this output."""


class PiecewiseCost(Part):
    """Cost per hour while on: straight lines between points."""

    points: list[CostPoint] = Field(min_length=1)
    """Rising in MW and covering min_mw to max_mw, in every period. They need not be convex."""


class StartupTier(Part):
    after_hours: Amount
    """Applies once the unit has been off this long. The first tier also covers shorter stops."""
    cost: Charge


def _cost_kind(cost: Any) -> str:
    has_points = isinstance(cost, PiecewiseCost) or (isinstance(cost, dict) and "points" in cost)
    return POINTS if has_points else POLYNOMIAL


RunningCost = Annotated[
    Annotated[QuadraticCost, Tag(POLYNOMIAL)] | Annotated[PiecewiseCost, Tag(POINTS)],
    Discriminator(_cost_kind),
]
StartupCost = Annotated[
    Annotated[Charge, Tag(ONE)] | Annotated[list[StartupTier], Field(min_length=1), Tag(LIST)], one_or_list
]


def lowest_slope(cost: RunningCost, min_mw: float | list[float]) -> float:
    if not isinstance(cost, PiecewiseCost):
        return float(np.min(2 * np.multiply(cost.quadratic, min_mw) + cost.linear))
    slopes = [
        np.min(np.subtract(right.cost, left.cost) / np.subtract(right.mw, left.mw))
        for left, right in pairwise(cost.points)
    ]
    return float(min(slopes or [np.min(_per_mw(cost.points[0].cost, cost.points[0].mw, math.inf))]))


def full_load_price(cost: RunningCost, max_mw: float | list[float]) -> float:
    if isinstance(cost, PiecewiseCost):
        prices = _per_mw(cost.points[-1].cost, cost.points[-1].mw, 0)
    else:
        prices = cost.linear + np.multiply(cost.quadratic, max_mw) + _per_mw(cost.no_load, max_mw, 0)
    return float(prices.flat[np.abs(prices).argmax()])


def _per_mw(cost: float | list[float], mw: float | list[float], without_power: float) -> Floats:
    return np.where(np.equal(mw, 0), without_power, np.divide(cost, np.where(np.equal(mw, 0), 1, mw)))


def point_contradictions(unit: Node) -> Iterator[Problem]:
    points = list(unit["cost"]["points"])
    for earlier, later in pairwise(points):
        for before, mw in earlier["mw"].alongside(later["mw"]):
            if before.number is not None and mw.number is not None and mw.number <= before.number:
                yield mw.problem("must be greater than in the point before")
                return
    for point, name, outward, text in (
        (points[:1], "min_mw", -1, "start at or below"),
        (points[-1:], "max_mw", 1, "reach"),
    ):
        for end, limit in point[0]["mw"].alongside(unit[name]) if point else ():
            if end.number is None or limit.number is None:
                continue
            if outward * (limit.number - end.number) > abs(limit.number) * _ROUNDING:
                yield end.problem(f"the curve must {text} {name} ({limit.number:.10g})")
                break


def tier_contradictions(tiers: Node) -> Iterator[Problem]:
    for earlier, later in pairwise(tiers):
        hours = earlier["after_hours"].number, later["after_hours"].number
        costs = earlier["cost"].number, later["cost"].number
        if hours[0] is not None and hours[1] is not None and hours[1] <= hours[0]:
            yield later["after_hours"].problem("must be greater than in the tier before")
        elif costs[0] is not None and costs[1] is not None and costs[1] < costs[0]:
            yield later["cost"].problem("a start after a longer stop must not cost less than the tier before")
