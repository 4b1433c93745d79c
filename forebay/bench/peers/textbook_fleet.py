"""The textbook model's thermal units: three binaries, in the tight form that the literature recommends.

Minimum times are the paper's. Output is counted above the minimum, and its limits allow for starts, stops
and the ramps next to them. That admits the paper's schedules and no others, with a much closer relaxation.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from forebay.arrays import Ints
from forebay.case import Case, PiecewiseCost
from forebay.case.periods import whole_periods

from .milp import ABSENT, Milp, Term, earlier

_TANGENTS = 4


@dataclass(frozen=True)
class Unit:
    """A unit has a column of each kind in every period."""

    on: Ints
    start: Ints
    stop: Ints
    above_min: Ints
    reserve: Ints
    min_mw: float


def add_unit(milp: Milp, case: Case, spec: Any) -> Unit:
    """`spec` is a thermal unit whose limits and costs are single numbers."""
    shape, hours, was_on = (case.periods,), case.period_hours, spec.initial.on
    up, down = (max(whole_periods(own, hours), 1) for own in (spec.min_up_hours, spec.min_down_hours))
    lasted = math.inf if spec.initial.hours is None else spec.initial.hours
    owed_hours = max((spec.min_up_hours if was_on else spec.min_down_hours) - lasted, 0)
    is_held = np.arange(case.periods) < whole_periods(owed_hours, hours)
    (at_min, slope), *steeper = cost_lines(spec)
    tiers = spec.startup_cost if isinstance(spec.startup_cost, list) else None
    unit = Unit(
        on=milp.columns(shape, is_held & was_on, ~is_held | was_on, cost=hours * at_min, integer=True),
        start=milp.columns(shape, 0, 1, cost=tiers[-1].cost if tiers else spec.startup_cost, integer=True),
        stop=milp.columns(shape, 0, 1, integer=True),
        above_min=milp.columns(shape, 0, spec.max_mw - spec.min_mw, cost=hours * slope),
        reserve=milp.columns(shape, where=bool(case.reserves)),
        min_mw=spec.min_mw,
    )
    before = was_on * (np.arange(case.periods) == 0)
    milp.rows([(-1, earlier(unit.on)), (-1, unit.start), (1, unit.stop), (1, unit.on)], before, before)
    milp.rows([(1, _window(unit.start, range(up))), (-1, unit.on)], upper=0)
    milp.rows([(1, _window(unit.stop, range(down))), (1, unit.on)], upper=1)
    _add_limits(milp, spec, unit, up)
    _add_ramps(milp, spec, unit, hours)
    _add_trajectories(milp, spec, unit, hours, up)

    extra = milp.columns(shape, cost=hours, where=bool(steeper))
    for own_at_min, own_slope in steeper:
        milp.rows([(at_min - own_at_min, unit.on), (slope - own_slope, unit.above_min), (1, extra)], lower=0)
    if tiers:
        _add_warm_starts(milp, spec, unit, hours, down)
    return unit


def cost_lines(spec: Any) -> list[tuple[float, float]]:
    """The cost per hour is the highest of these: each line's value at the minimum output, and its slope."""
    cost = spec.cost
    if not isinstance(cost, PiecewiseCost):
        ats = np.linspace(spec.min_mw, spec.max_mw, _TANGENTS).tolist()
        lines = [(cost.no_load - cost.quadratic * at**2, cost.linear + 2 * cost.quadratic * at) for at in ats]
    else:
        points: list[Any] = cost.points
        slopes = [(right.cost - left.cost) / (right.mw - left.mw) for left, right in pairwise(points)] or [0]
        lines = [(left.cost - slope * left.mw, slope) for left, slope in zip(points, slopes, strict=False)]
    return list(dict.fromkeys((at_zero + slope * spec.min_mw, slope) for at_zero, slope in lines))


def _window(columns: Ints, lags: range) -> Ints:
    """Each lag has a row, which holds the column of that many periods before each one."""
    sources = np.arange(len(columns)) - np.array(lags[: len(columns)], dtype=int)[:, None]
    return np.where(sources >= 0, columns[sources.clip(0)], ABSENT)


def _above_min(spec: Any, limit_mw: float | None) -> float:
    return float(min(math.inf if limit_mw is None else limit_mw, spec.max_mw) - spec.min_mw)


def _add_limits(milp: Milp, spec: Any, unit: Unit, up: int) -> None:
    span = spec.max_mw - spec.min_mw
    starting = (span - _above_min(spec, spec.startup_limit_mw), unit.start)
    stopping = (span - _above_min(spec, spec.shutdown_limit_mw), earlier(unit.stop, -1))
    # A run of one period has both a start and a stop, and must not be charged for both.
    apart = up == 1 and starting[0] and stopping[0]
    for ends in ([starting], [stopping]) if apart else ([starting, stopping],):
        milp.rows([*ends, (1, unit.above_min), (1, unit.reserve), (-span, unit.on)], upper=0)


def _add_ramps(milp: Milp, spec: Any, unit: Unit, hours: float) -> None:
    span, is_first = spec.max_mw - spec.min_mw, np.arange(len(unit.on)) == 0
    rise, fall = (
        math.inf if ramp is None else ramp * hours
        for ramp in (spec.ramp_up_mw_per_hour, spec.ramp_down_mw_per_hour)
    )
    at_start, at_stop = _above_min(spec, spec.startup_limit_mw), _above_min(spec, spec.shutdown_limit_mw)
    now, before = unit.above_min, earlier(unit.above_min)
    if rise < span:
        terms: list[Term] = [(1, unit.reserve), (-1, before), (rise - at_start, unit.start), (-rise, unit.on)]
        milp.rows([*terms, (1, now)], upper=0, where=~is_first)
    if fall < span:
        terms = [(1, before), (fall, unit.start), (-fall, unit.on), (-at_stop, unit.stop)]
        milp.rows([*terms, (-1, now)], upper=0, where=~is_first)
    if spec.initial.on:
        initial = spec.initial.mw - spec.min_mw
        highest, lowest = min(initial + rise, span), max(initial - fall, 0)
        milp.rows([(1, unit.reserve), (-highest, unit.on), (1, now)], upper=0, where=is_first)
        milp.rows([(-lowest, unit.on), (1, now)], lower=0, where=is_first)
        milp.rows([(1, unit.stop)], upper=0, where=is_first & (initial > at_stop + 1e-9 * spec.max_mw))


def _add_trajectories(milp: Milp, spec: Any, unit: Unit, hours: float, up: int) -> None:
    """The ramps after a start and before a stop, within a window that holds only one of the two."""
    span = spec.max_mw - spec.min_mw

    def withheld(limit_mw: float | None, ramp: float | None) -> list[float]:
        step_mw = span if ramp is None else ramp * hours
        by_lag = (span - _above_min(spec, limit_mw) - lag * step_mw for lag in range(min(up, len(unit.on))))
        return [mw for mw in by_lag if mw > 0]

    rising = withheld(spec.startup_limit_mw, spec.ramp_up_mw_per_hour)
    falling = withheld(spec.shutdown_limit_mw, spec.ramp_down_mw_per_hour)
    if max(len(rising), len(falling)) < 2:
        return
    windows = {(len(rising), min(len(falling), up - len(rising)))}
    windows.add((min(len(rising), up - len(falling)), len(falling)))
    for after_start, before_stop in sorted(windows):
        terms: list[Term] = [(rising[lag], earlier(unit.start, lag)) for lag in range(after_start)]
        terms += [(falling[lag], earlier(unit.stop, -1 - lag)) for lag in range(before_stop)]
        milp.rows([*terms, (1, unit.above_min), (-span, unit.on)], upper=0)


def _add_warm_starts(milp: Milp, spec: Any, unit: Unit, hours: float, down: int) -> None:
    """A start pays the coldest tier, less the saving of a tier in whose window the unit stopped."""
    tiers, period = spec.startup_cost, np.arange(len(unit.on))
    off_hours = math.inf if spec.initial.on or spec.initial.hours is None else spec.initial.hours
    savings: list[Term] = []
    first = down
    for tier, colder in pairwise(tiers):
        end = whole_periods(colder.after_hours, hours)
        saving = milp.columns(period.shape, 0, 1, cost=tier.cost - tiers[-1].cost)
        was_warm = period < whole_periods(max(colder.after_hours - off_hours, 0), hours)
        milp.rows([(-1, _window(unit.stop, range(first, end))), (1, saving)], upper=0, where=~was_warm)
        savings.append((1, saving))
        first = max(end, down)
    milp.rows([*savings, (-1, unit.start)], upper=0)
