"""A generator's piecewise marginal cost."""

import math
from itertools import pairwise

from ..curves import Point
from .components import Component
from .files.export import Curves, read_number

COST_CURVES = ("generators", "marginal_cost")
_SHARE, _PRICE = "p_pu", "marginal_cost"


def read_cost_curve(generator: Component, curves: Curves) -> list[Point]:
    """Return points of output and cost per hour, or none for a generator without a curve."""
    place = f"{curves.place}, generator {generator.name[:100]!r}"
    try:
        breakpoints = _breakpoints(generator, curves)
    except ValueError as error:
        generator.owner.fault(place, str(error))
        return []
    if not breakpoints:
        return []
    if generator.gives("marginal_cost_quadratic"):
        what = "a quadratic cost on top of a piecewise one"
        generator.unsupported("marginal_cost_quadratic", what, "the quadratic cost is left out")
    # The cost counts from the first breakpoint, and each price holds up to its own.
    capacity = generator.number("p_nom")
    points = [(breakpoints[0][0] * capacity, 0.0)]
    for (before, _), (share, price) in pairwise(breakpoints):
        if share > before:
            points.append((share * capacity, points[-1][1] + price * (share - before) * capacity))
    sign = generator.number("sign")
    return sorted((p * sign + 0.0, cost) for p, cost in points)


def _breakpoints(generator: Component, curves: Curves) -> list[tuple[float, float]]:
    shares, prices = (
        [read_number(cell) for cell in curves.columns.get((generator.name, attribute), ())]
        for attribute in (_SHARE, _PRICE)
    )
    if len(shares) != len(prices):
        raise ValueError(f"a curve needs the columns {_SHARE} and {_PRICE}")
    given = [pair for pair in zip(shares, prices, strict=True) if not all(map(math.isnan, pair))]
    if not all(math.isfinite(number) for pair in given for number in pair):
        raise ValueError(f"each breakpoint needs a finite {_SHARE} and {_PRICE}")
    given.sort(key=lambda pair: pair[0])
    if given and given[0][0] > 0:
        raise ValueError(f"the curve must start at a {_SHARE} of 0, as in PyPSA")
    if given and not 0 < generator.number("p_nom") < math.inf:
        raise ValueError("a curve needs a p_nom that is finite and above 0")
    return given
