"""A thermal generator's limits and costs, with the flaws mended that UnitCommitment.jl mends too."""

from itertools import pairwise
from typing import Any

from ..curves import Point, is_rising, slope
from ..foreign import one_or_all, varies
from .member import Member
from .records import Thermal

# That package's own allowance for rounded data.
_SLOPE_NOISE = 1e-5
_AS_THERE = "as UnitCommitment.jl does"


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
    return _convex_points(member, given)


def _lengthened(curve: list[Point], count: int, step_mw: float) -> list[Point]:
    """A case has as many points in each period. Those added lie beyond the maximum, and so never count."""
    mw, cost = curve[-1]
    price = slope(*curve[-2:]) if len(curve) > 1 else cost / mw if mw else 0.0
    return curve + [(mw + n * step_mw, cost + n * step_mw * price) for n in range(1, count - len(curve) + 1)]


def rising_tiers(member: Member[Thermal]) -> list[tuple[float, float]]:
    """Return pairs of hours off and cost, with both made to rise."""
    first, *others = zip(member.record.startup_delays, member.record.startup_costs, strict=True)
    tiers = [first]
    for hours, cost in others:
        hours_before, cost_before = tiers[-1]
        if hours <= hours_before:
            hours = (hours_before * member.steps_per_hour + 1) / member.steps_per_hour
            member.warn(f"a start-up delay that does not rise is put one step after the last, {_AS_THERE}")
        if cost < cost_before:
            cost = cost_before
            member.warn(f"a start-up cost that falls is raised to the one before it, {_AS_THERE}")
        tiers.append((hours, cost))
    return tiers


def _convex_points(member: Member[Thermal], given: list[Point]) -> list[Point]:
    """The given points must already rise in MW."""
    points, steepest, largest_dip = given[:1], -float("inf"), 0.0
    for (mw_before, cost_before), (mw, cost) in pairwise(given):
        price = slope((mw_before, cost_before), (mw, cost))
        steepest = max(steepest, price)
        largest_dip = max(largest_dip, steepest - price)
        points.append((mw, points[-1][1] + steepest * (mw - mw_before) if largest_dip else cost))
    if largest_dip > _SLOPE_NOISE:
        member.warn(f"a cost curve that is not convex has each slope raised to the one before, {_AS_THERE}")
    return points


def reachable_startup_limit_mw(member: Member[Thermal], min_mw: float) -> float | None:
    limit_mw = member.record.startup_limit_mw
    if limit_mw is not None and limit_mw < min_mw:
        member.warn(f"a start-up limit below minimum power is raised to it, {_AS_THERE}")
        return min_mw
    return limit_mw
