"""A thermal unit, as a case states it."""

from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag

from .values import LIST, ONE, POINTS, POLYNOMIAL, Amount, FlagSeries, Id, Number, Part, one_or_list


class QuadraticCost(Part):
    """Cost per hour while on: quadratic × MW² + linear × MW + no_load."""

    quadratic: Amount = 0.0
    linear: Number = 0.0
    no_load: Number = 0.0


class CostPoint(Part):
    mw: Amount
    cost: Number
    """Cost per hour at this output."""


class PiecewiseCost(Part):
    """Cost per hour while on: straight lines between points."""

    points: list[CostPoint] = Field(min_length=1)
    """Rising in MW, convex, and covering min_mw to max_mw."""


class StartupTier(Part):
    after_hours: Amount
    """Applies once the unit has been off this long. The first tier also covers shorter stops."""
    cost: Amount


class InitialState(Part):
    """The unit's state just before the first period."""

    on: bool
    hours: Amount | None = None
    """How long the state has lasted. Left out: longer than any limit."""
    mw: Amount | None = None
    """Output; required when on."""
    reserve_mw: Amount = 0.0
    """Reserve held. With the output it must fit under the shut-down limit for a stop in period 0."""


def _cost_kind(cost: Any) -> str:
    has_points = isinstance(cost, PiecewiseCost) or (isinstance(cost, dict) and "points" in cost)
    return POINTS if has_points else POLYNOMIAL


class ThermalUnit(Part):
    id: Id
    min_mw: Amount
    """Least output while on."""
    max_mw: Amount
    cost: Annotated[
        Annotated[QuadraticCost, Tag(POLYNOMIAL)] | Annotated[PiecewiseCost, Tag(POINTS)],
        Discriminator(_cost_kind),
    ]
    startup_cost: Annotated[
        Annotated[Amount, Tag(ONE)] | Annotated[list[StartupTier], Field(min_length=1), Tag(LIST)],
        one_or_list,
    ] = 0.0
    """Per start, or tiers by time spent off, which must not get cheaper."""
    min_up_hours: Amount = 0.0
    """Rounded up to whole periods, after taking off the hours of the initial state."""
    min_down_hours: Amount = 0.0
    ramp_up_mw_per_hour: Amount | None = None
    """Between two consecutive on periods, the initial state included. Limits output plus reserve."""
    ramp_down_mw_per_hour: Amount | None = None
    startup_limit_mw: Amount | None = None
    """Most output plus reserve in the first period of a run; the ramp does not apply on top."""
    shutdown_limit_mw: Amount | None = None
    """Most output plus reserve in the last period before a stop."""
    initial: InitialState = Field(default_factory=lambda: InitialState(on=False))
    must_run: FlagSeries = False
    available: FlagSeries = True
    """False keeps the unit off. Minimum up time, ramps and the shut-down limit still hold before it."""
