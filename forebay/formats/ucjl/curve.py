"""A thermal generator's production cost curve, which also sets its limits."""

from typing import Any

from ..curves import Point, is_rising, slope
from ..foreign import one_or_all, varies
from .member import Member
from .records import Thermal
from .repairs import convex_points


def changes_over_time(member: Member[Thermal]) -> bool:
    return any(
        varies(member.by_period(point, field))
        for field in ("curve_mw", "curve_cost")
        for point in getattr(member.record, field)
        if isinstance(point, list)
    )


def limits_and_cost(member: Member[Thermal]) -> dict[str, Any]:
    periods = range(member.periods if changes_over_time(member) else 1)
    curves = [_points(member, period) for period in periods]
    count = max(map(len, curves))
    step_mw = max(abs(mw) for curve in curves for mw, _ in curve) or 1.0
    points = [
        {
            "mw": one_or_all([mw for mw, _ in by_period]),
            "cost": one_or_all([member.per_hour(cost) for _, cost in by_period]),
        }
        for by_period in zip(*(_lengthened(curve, count, step_mw) for curve in curves), strict=True)
    ]
    return {
        "min_mw": one_or_all([curve[0][0] for curve in curves]),
        "max_mw": one_or_all([curve[-1][0] for curve in curves]),
        "cost": {"points": points},
    }


def _points(member: Member[Thermal], period: int) -> list[Point]:
    mws, costs = (
        [point[period] if isinstance(point, list) else point for point in curve]
        for curve in (member.record.curve_mw, member.record.curve_cost)
    )
    # A unit of fixed output is often written as one point repeated.
    given = list(dict.fromkeys(zip(mws, costs, strict=True)))
    if not is_rising(given):
        when = f", and does not in time step {period + 1}" if changes_over_time(member) else ""
        raise member.fault("curve_mw", f"must rise from each point to the next{when}")
    return convex_points(member, given)


def _lengthened(curve: list[Point], count: int, step_mw: float) -> list[Point]:
    """A case has as many points in each period. Those added lie beyond the maximum, and so never count."""
    mw, cost = curve[-1]
    price = slope(*curve[-2:]) if len(curve) > 1 else cost / mw if mw else 0.0
    return curve + [(mw + n * step_mw, cost + n * step_mw * price) for n in range(1, count - len(curve) + 1)]
