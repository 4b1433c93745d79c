"""The flaws that UnitCommitment.jl mends when it reads a file, mended in the same way."""

from itertools import pairwise

from .member import Member
from .records import Thermal

# That package's own allowance for rounded data.
_SLOPE_NOISE = 1e-5
_AS_THERE = "as UnitCommitment.jl does"


def rising_tiers(member: Member[Thermal]) -> list[tuple[float, float]]:
    """Pairs of hours off and cost."""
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


def convex_points(member: Member[Thermal], given: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Pairs of MW, which must rise, and cost."""
    points, steepest, largest_dip = given[:1], -float("inf"), 0.0
    for (mw_before, cost_before), (mw, cost) in pairwise(given):
        slope = (cost - cost_before) / (mw - mw_before)
        steepest = max(steepest, slope)
        largest_dip = max(largest_dip, steepest - slope)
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
