"""Cost curves given as points, as several formats have them."""

from itertools import pairwise

from ..case.rules.network import MOST_CELLS
from ..errors import refusal
from .source import Limits

Point = tuple[float, float]
"""MW and cost."""

# As shares of a curve's largest cost: what floats blur, and what a file's few digits do.
NOISE, ROUNDING = 1e-12, 1e-6
_POINTS_PER_UNIT = 10


def slope(start: Point, end: Point) -> float:
    return (end[1] - start[1]) / (end[0] - start[0])


def is_rising(points: list[Point]) -> bool:
    return all(before < mw for (before, _), (mw, _) in pairwise(points))


def lower_hull(points: list[Point]) -> list[Point]:
    hull: list[Point] = []
    for point in points:
        while len(hull) > 1 and slope(hull[-2], hull[-1]) > slope(hull[-1], point):
            hull.pop()
        hull.append(point)
    return hull


def dent(points: list[Point]) -> float:
    """Measure how far a rising curve lies above its convex hull, as a share of its largest cost."""
    pieces, deepest = pairwise(lower_hull(points)), 0.0
    start = end = points[0]
    for mw, cost in points[1:]:
        if mw > end[0]:
            start, end = next(pieces)
        deepest = max(deepest, cost - start[1] - slope(start, end) * (mw - start[0]))
    return deepest / (max(abs(cost) for _, cost in points) or 1)


def check_curves_size(points: int, periods: int, limits: Limits) -> None:
    """A reader calls this before it lays out by period the points of curves that change."""
    limits.check_size(points // _POINTS_PER_UNIT, periods)
    if points * periods > MOST_CELLS:
        message = f"{points:,} cost points × {periods:,} periods is more than the limit of {MOST_CELLS:,}"
        raise refusal(message)
