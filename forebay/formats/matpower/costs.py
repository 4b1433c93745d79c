"""A row of gencost as a unit's cost per hour."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from .matrices import Record

Point = tuple[float, float]
"""MW and cost."""

_PIECEWISE, _POLYNOMIAL = 1, 2
_FIRST_PARAMETER = 4
# As shares of a curve's largest cost: what floats blur, and what a file's few digits do.
_NOISE, _ROUNDING = 1e-12, 1e-6


@dataclass(frozen=True)
class Cost:
    fields: dict[str, Any]
    unsupported: str = ""
    instead: str = ""
    warning: str = ""


def cost_of(record: Record, min_mw: float, max_mw: float) -> Cost:
    model, count = record["MODEL"], record["NCOST"]
    if model not in (_PIECEWISE, _POLYNOMIAL):
        raise record.row.fault("MODEL must be 1 (piecewise linear) or 2 (polynomial)")
    if not count.is_integer() or count < (model == _PIECEWISE):
        raise record.row.fault("NCOST must be the number of points or coefficients")
    needed, given = int(count) * (2 if model == _PIECEWISE else 1), record.values[_FIRST_PARAMETER:]
    # Shorter rows are padded with zeros.
    if len(given) < needed or any(given[needed:]):
        raise record.row.fault(f"NCOST is {count:g}, which takes {needed:g} values, but {len(given)} follow")
    if not all(map(math.isfinite, given)):
        raise record.row.fault("a cost must be a finite number")
    if model == _POLYNOMIAL:
        return _polynomial(given[:needed], min_mw, max_mw)
    points = list(dict.fromkeys(zip(given[:needed:2], given[1:needed:2], strict=True)))
    if any(mw <= mw_before for (mw_before, _), (mw, _) in pairwise(points)):
        raise record.row.fault("the MW of a cost curve must rise from each point to the next")
    return _piecewise(points, min_mw, max_mw)


def _polynomial(coefficients: list[float], min_mw: float, max_mw: float) -> Cost:
    *higher, quadratic, linear, no_load = [0.0, 0.0, 0.0, *coefficients]
    if not any(higher) and quadratic >= 0:
        return Cost({"quadratic": quadratic, "linear": linear, "no_load": no_load})
    with np.errstate(all="ignore"):
        ends = [(mw, float(np.polyval(coefficients, mw))) for mw in dict.fromkeys((min_mw, max_mw))]
    what = "a cost polynomial above the second degree" if any(higher) else "a cost that is not convex"
    return Cost(_fields(ends), what, "a straight line between the costs at PMIN and PMAX is used")


def _piecewise(points: list[Point], min_mw: float, max_mw: float) -> Cost:
    hull = _lower_hull(points)
    mws, costs = np.array(points).T
    with np.errstate(all="ignore"):
        excess = (costs - np.interp(mws, *np.array(hull).T)).max() / (np.abs(costs).max() or 1)
    fields = _fields(_extended(points if excess <= _NOISE else hull, min_mw, max_mw))
    if excess > _ROUNDING:
        return Cost(
            fields, "a cost curve that is not convex", "the points above its convex hull are left out"
        )
    warning = "points that rounding puts a hair above a convex cost curve are left out"
    return Cost(fields, warning=warning if excess > _NOISE else "")


def _slope(start: Point, end: Point) -> float:
    return (end[1] - start[1]) / (end[0] - start[0])


def _lower_hull(points: list[Point]) -> list[Point]:
    hull: list[Point] = []
    for point in points:
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) > _slope(hull[-1], point):
            hull.pop()
        hull.append(point)
    return hull


def _extended(points: list[Point], min_mw: float, max_mw: float) -> list[Point]:
    """In MATPOWER, the first and last pieces go on beyond their points."""
    if len(points) < 2:
        return points
    (first_mw, first_cost), (last_mw, last_cost) = points[0], points[-1]
    below = [(min_mw, first_cost + _slope(*points[:2]) * (min_mw - first_mw))] if min_mw < first_mw else []
    above = [(max_mw, last_cost + _slope(*points[-2:]) * (max_mw - last_mw))] if max_mw > last_mw else []
    return [*below, *points, *above]


def _fields(points: list[Point]) -> dict[str, Any]:
    return {"points": [{"mw": mw, "cost": cost} for mw, cost in points]}
