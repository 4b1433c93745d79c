"""A thermal unit, as a case states it."""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np
from pydantic import Field

from ..kind import Doubt, Horizon, Resource
from ..raw import Node, Problem, ordered
from ..values import Amount, Charge, Id, Mw, NetMw, Part, Series, value_at, values_of
from .thermal_costs import (
    RunningCost,
    StartupCost,
    full_load_price,
    lowest_slope,
    point_contradictions,
    tier_contradictions,
)

_ROUNDING = 1e-9
# A limit a hair under the minimum is meant to equal it. As a share of the unit's size.
_ROUNDING_OF_LIMITS = 1e-8
_METERING_ERROR = 0.05


class InitialState(Part):
    """The unit's state just before the first period."""

    on: bool
    hours: Amount | None = None
    """How long the unit has been in this state, which counts toward minimum times and start-up tiers. Left
    out: longer than any limit."""
    mw: NetMw | None = None
    """The output that the first ramp starts from; without it, none leads into period 0. More than
    `max_mw` is taken as `max_mw`, with a warning, unless `max_mw` is a list. A unit that is off may show up
    to 5% of it, which is taken as 0."""
    reserve_mw: Mw = 0.0
    """Upward reserve held while on. The unit can stop in period 0 only if `mw` plus this is within
    its shut-down limit. An unknown `mw` counts here as the `min_mw` of period 0."""


class ThermalUnit(Part):
    id: Id
    min_mw: Series[NetMw]
    """Least output while on. Below zero, the unit can take power."""
    max_mw: Series[NetMw]
    """Most output while on."""
    cost: RunningCost
    """Per hour while on: `quadratic` × MW² + `linear` × MW + `no_load`, each 0 if left out, or a list of
    `{mw, cost}` that rises in MW and covers the output range. Every number is a series. `quadratic` must not
    be negative; points need not be convex, and are solved exactly."""
    startup_cost: StartupCost = 0.0
    """For each start. Or a list of `{after_hours, cost}`, rising in both: a start pays the last tier that its
    time off has reached, or else the first."""
    min_up_hours: Amount = 0.0
    """The shortest run, rounded up to whole periods once the hours of the initial state are taken off. The
    end of the horizon may cut it short."""
    min_down_hours: Amount = 0.0
    """The shortest stop, counted in the same way."""
    ramp_up_mw_per_hour: Mw | None = None
    """How far output plus upward reserve may exceed the output of the period before, when the unit is on in
    both."""
    ramp_down_mw_per_hour: Mw | None = None
    """How far output less downward reserve may lie under the output of the period before, when the unit is on
    in both."""
    startup_limit_mw: Mw | None = None
    """The most output plus upward reserve in the period of a start. It replaces the ramp."""
    shutdown_limit_mw: Mw | None = None
    """The most output plus upward reserve in the period before a stop. No stop is assumed after the last
    period."""
    initial: InitialState = Field(default_factory=lambda: InitialState(on=False))
    """The state just before period 0."""
    must_run: Series[bool] = False
    """True forces the unit on."""
    available: Series[bool] = True
    """False forces it off. It must still ramp down and finish its minimum up time beforehand. Where its
    initial state makes that impossible, the outage is a trip: the rules that cannot be kept give way, with a
    warning."""
    shutdown_cost: Charge = 0.0
    """For each stop, in the first period off."""
    offline_reserve_mw: Series[Mw] = 0.0
    """Upward reserve that it can hold while off and available, for the products that admit that."""
    bus: Id | None = None
    """Required on a network of several buses."""


def initial_mw(unit: ThermalUnit) -> float | None:
    """The output that the first ramp starts from; None if it is not known."""
    if unit.initial.mw is None or isinstance(unit.max_mw, list):
        return unit.initial.mw  # A maximum that moves may have been higher before the horizon.
    return min(unit.initial.mw, unit.max_mw)


def rating_mw(unit: ThermalUnit) -> float:
    return max(values_of(unit.max_mw))


def _size_mw(unit: ThermalUnit, near_mw: float) -> float:
    """What a figure's rounding is in proportion to: the rating, unless that is a huge one for no limit."""
    return min(abs(rating_mw(unit)), 100 * near_mw)


def _has_range(unit: ThermalUnit) -> bool:
    return bool(np.any(np.less(unit.min_mw, unit.max_mw)))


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
        limit_mw = unit.shutdown_limit_mw + _ROUNDING * _size_mw(unit, unit.shutdown_limit_mw)
        from_mw = initial_mw(unit)
        if period == 0:
            if (
                value_at(unit.min_mw, 0) if from_mw is None else from_mw
            ) + unit.initial.reserve_mw > limit_mw:
                found.append("shut-down limit")
        elif value_at(unit.min_mw, period - 1) > limit_mw:
            found.append("shut-down limit")
        elif _least_mw_before(unit, period, period_hours) > limit_mw:
            found.append("ramp down")
    return found


def _least_mw_before(unit: ThermalUnit, period: int, period_hours: float) -> float:
    """How far the initial run can have come down. A high minimum on the way holds it up too."""
    ramp, from_mw = unit.ramp_down_mw_per_hour, initial_mw(unit)
    fall_mw = math.inf if ramp is None else ramp * period_hours
    least_mw = -math.inf if from_mw is None else from_mw
    for earlier in range(period):
        least_mw = max(least_mw - fall_mw, value_at(unit.min_mw, earlier))
    return least_mw


def trip(unit: ThermalUnit, period_hours: float) -> tuple[int, list[Obstacle]] | None:
    """An outage that comes before the initial run can end: its first period, and the rules that give way."""
    available = values_of(unit.available)
    if not unit.initial.on or all(available):
        return None
    period = available.index(False)
    # Where the minimum moves, a stop may be possible in some period and no longer in the next.
    if not all(obstacles_to_stop(unit, stop, period_hours) for stop in range(period + 1)):
        return None
    return period, obstacles_to_stop(unit, period, period_hours)


def lowest_marginal_cost(unit: ThermalUnit) -> float:
    return lowest_slope(unit.cost, unit.min_mw)


def _contradictions(unit: Node) -> Iterator[Problem]:
    yield from ordered(unit, "min_mw", "max_mw")
    yield from point_contradictions(unit)
    yield from _initial_state(unit)
    for must_run, available in unit["must_run"].alongside(unit["available"]):
        if must_run.value is True and available.value is False:
            blamed = available if len(available.path) > len(must_run.path) else must_run
            yield blamed.problem("the unit must run while it is not available; clear must_run for the outage")
    yield from tier_contradictions(unit["startup_cost"])


def _initial_state(unit: Node) -> Iterator[Problem]:
    initial, limits = unit["initial"], values_of(unit["max_mw"].value)
    most_mw = max((abs(mw) for mw in limits if isinstance(mw, int | float)), default=math.inf)
    if initial["on"].value is False and (initial["mw"].number or 0) > _METERING_ERROR * most_mw:
        yield initial["mw"].problem(
            f"must be 0 when the unit is off, give or take a meter's {_METERING_ERROR:.0%} of max_mw"
        )


def _doubts(unit: ThermalUnit, horizon: Horizon) -> Iterator[Doubt]:
    least_mw = values_of(unit.min_mw)
    rounding_mw = _ROUNDING_OF_LIMITS * _size_mw(unit, max(map(abs, [*least_mw, unit.initial.mw or 0])))
    for field, name, limit, action in (
        ("startup_limit_mw", "start-up", unit.startup_limit_mw, "start"),
        ("shutdown_limit_mw", "shut-down", unit.shutdown_limit_mw, "stop"),
    ):
        if limit is not None and limit < max(least_mw) - rounding_mw:
            is_always = limit < min(least_mw) - rounding_mw
            yield (
                (field,),
                f"the {name} limit ({limit:g} MW) is below min_mw ({max(least_mw):g}), so the unit "
                + (f"can never {action}" if is_always else f"cannot {action} in some periods"),
            )
    for field, ramp, action in (
        ("ramp_up_mw_per_hour", unit.ramp_up_mw_per_hour, "rise"),
        ("ramp_down_mw_per_hour", unit.ramp_down_mw_per_hour, "fall"),
    ):
        if ramp == 0 and _has_range(unit):
            yield (field,), f"a ramp of 0 means that output can never {action}; leave it out for no limit"
    for field in ("mw", "reserve_mw"):
        if not unit.initial.on and getattr(unit.initial, field):
            yield ("initial", field), f"the unit is off, so its initial {field} is taken as 0"
    if unit.initial.on and unit.initial.mw is not None:
        if unit.initial.mw < min(least_mw) - rounding_mw:
            yield (
                ("initial", "mw"),
                f"the initial output ({unit.initial.mw:g} MW) is below min_mw ({min(least_mw):g}); "
                "ramps start from it as given",
            )
        most_mw = math.inf if isinstance(unit.max_mw, list) else unit.max_mw
        if unit.initial.mw > most_mw + rounding_mw:
            yield (
                ("initial", "mw"),
                f"the initial output ({unit.initial.mw:g} MW) is above max_mw and is taken as {most_mw:g} MW",
            )
        if unit.initial.reserve_mw and unit.initial.mw + unit.initial.reserve_mw > most_mw + rounding_mw:
            yield ("initial", "reserve_mw"), "the initial output plus reserve is above max_mw"
    if np.any(np.greater(unit.offline_reserve_mw, np.maximum(unit.max_mw, 0) + rounding_mw)):
        yield ("offline_reserve_mw",), "the offline reserve is above max_mw, and is taken as given"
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
    ratings_mw=lambda unit: [rating_mw(unit)],
    prices_per_mwh=lambda unit: [full_load_price(unit.cost, unit.max_mw)],
    quantities=("mw", "on", "start"),
    has_headroom=lambda unit: _has_range(unit) or any(values_of(unit.offline_reserve_mw)),
)
