"""What thermal units cost to run and to start."""

from dataclasses import replace

import numpy as np

from forebay.arrays import Flags, Floats, Ints
from forebay.engine.model.builder import Block, axis
from forebay.engine.model.linear import Linear, Variable

from .rows import Decisions

_MOST_MATCHED_LAGS = 12


CostColumns = list[tuple[Variable, Ints]]
"""Variables that only price a schedule, each with the unit of each of its rows."""


def add_costs(block: Block, thermal: Decisions) -> CostColumns:
    fleet = thermal.fleet
    block.builder.pay(fleet.costs.base * thermal.on + fleet.costs.slope * thermal.above_min)
    block.builder.pay_squared(thermal.above_min, fleet.costs.quadratic)
    block.builder.pay(fleet.cost_per_stop[:, None] * thermal.stop)
    return _convex_kinks(block, thermal) + _segments(block, thermal) + _starts(block, thermal)


def start_and_stop_lift(
    thermal: Decisions, units: Ints, periods: Ints, at_start: Floats, at_stop: Floats
) -> Linear:
    """What may be added to a line under the cost curve, as a start or stop keeps the output low.

    `at_start` and `at_stop` are the line's least distance from the curve below those two limits.
    """
    fleet = thermal.fleet
    at_stop = fleet.share_of_stop(units, at_start, at_stop)
    following = np.minimum(periods + 1, fleet.periods - 1)
    at_stop = at_stop * (following > periods)
    return at_start * thermal.start[units, periods] + at_stop * thermal.limited_stop[units, following]


def _numbered_by_unit(block: Block, name: str, units: Ints) -> Block:
    """For things of which a unit may have several, listed unit by unit: coal#0, coal#1."""
    ids, period = block.axes
    numbers = np.arange(len(units)) - np.searchsorted(units, units)
    return replace(
        block, axes=(axis(name, map("{}#{}".format, (ids.labels[unit] for unit in units), numbers)), period)
    )


def _convex_kinks(block: Block, thermal: Decisions) -> CostColumns:
    """Each kink's rise in slope is paid on the output beyond it."""
    fleet, costs = thermal.fleet, thermal.fleet.costs
    own = costs.is_convex[costs.kink_unit]
    units, periods = np.broadcast_arrays(costs.kink_unit[own, None], np.arange(fleet.periods))
    kink, rise = costs.kink_room[own], costs.kink_rise[own]
    kinks = _numbered_by_unit(block, "kink", costs.kink_unit[own])
    beyond = kinks.variable("beyond_kink_mw", upper=fleet.room[units, periods] - kink, where=rise > 0)
    short_at_start, short_at_stop = (
        np.maximum(kink - limit[units, periods], 0) for limit in (fleet.start_room, fleet.stop_room)
    )
    lift = start_and_stop_lift(thermal, units, periods, short_at_start, short_at_stop)
    passed = thermal.above_min[units, periods] - kink * thermal.on[units, periods]
    kinks.require("kink", beyond >= passed + lift, where=rise > 0)
    block.builder.pay(rise * beyond)
    return [(beyond, costs.kink_unit[own])]


def _segments(block: Block, thermal: Decisions) -> CostColumns:
    """A curve that is not convex fills segment by segment, with a binary wherever its slope falls."""
    fleet, costs = thermal.fleet, thermal.fleet.costs
    own = ~costs.is_convex[costs.kink_unit]
    if not own.any():
        return []
    units, kink, rise = costs.kink_unit[own], costs.kink_room[own], costs.kink_rise[own]
    is_first, is_last = np.diff(units, prepend=-1)[:, None] != 0, np.diff(units, append=-1)[:, None] != 0
    earlier = np.arange(len(units)) - 1
    kinks = _numbered_by_unit(block, "bend", units)
    beyond = kinks.variable("beyond_bend_mw", upper=fleet.room[units] - kink)
    passed = kinks.variable("past_bend", upper=1, integer=rise < 0)
    before = is_first * thermal.above_min[units] + ~is_first * beyond[earlier] - beyond
    width_before = kink - ~is_first * kink[earlier]
    reached = is_first * thermal.on[units] + ~is_first * passed[earlier]
    kinks.require("bend_in_order", passed <= reached)
    kinks.require("full_before_bend", before >= width_before * passed)
    kinks.require("within_segment", before <= width_before * reached)
    kinks.require("within_last_segment", beyond <= (fleet.room[units] - kink) * passed, where=is_last)
    block.builder.pay(rise * beyond)
    return [(beyond, units), (passed, units)]


def _starts(block: Block, thermal: Decisions) -> CostColumns:
    """A start pays its dearest possible tier, less a discount if a recent stop earns one.

    One stop earns only one discount. A relaxation would otherwise use it for start after start.
    """
    fleet = thermal.fleet
    block.builder.pay(fleet.first_start_cost * thermal.start)
    is_possible = np.arange(fleet.periods + 1) >= fleet.min_down[:, None]
    discounted = is_possible & (fleet.restart_cost < fleet.first_start_cost.max(axis=1, keepdims=True))
    are_few = discounted.sum(axis=1, keepdims=True) <= _MOST_MATCHED_LAGS
    return _matched_discounts(block, thermal, discounted & are_few) + _stocked_discounts(
        block, thermal, discounted & ~are_few
    )


def _matched_discounts(block: Block, thermal: Decisions, discounted: Flags) -> CostColumns:
    """A column for each start and lag (after Knueven, Ostrowski and Watson)."""
    fleet = thermal.fleet
    units, lag = np.nonzero(discounted)
    saving = fleet.first_start_cost[units] - fleet.restart_cost[units, lag, None]
    useful = (saving > 0) & (np.arange(fleet.periods) >= lag[:, None])
    kept = useful.any(axis=1)
    units, lag, saving, useful = units[kept], lag[kept], saving[kept], useful[kept]

    warm = _numbered_by_unit(block, "tier", units).variable("warm_start", upper=1, where=useful)
    for name, taken, limit in (
        ("one_warm_start_a_stop", warm.lagged(-lag, -lag).into(units, fleet.size), thermal.stop),
        ("one_start_tier", warm.into(units, fleet.size), thermal.start),
    ):
        block.require(
            name, taken <= limit, np.isin(np.arange(taken.constant.size), taken.cell).reshape(taken.shape)
        )
    block.builder.pay(-saving * warm)
    return [(warm, units)]


def _stocked_discounts(block: Block, thermal: Decisions, discounted: Flags) -> CostColumns:
    """For many lags: each tier keeps a stock of recent stops, and pays the step up to the next tier."""
    fleet = thermal.fleet
    next_cost = np.column_stack([fleet.restart_cost[:, 1:], np.full(fleet.size, np.inf)])
    units, last_lag = np.nonzero(discounted & (next_cost > fleet.restart_cost))
    if not len(units):
        return []
    saving = np.minimum(fleet.first_start_cost[units], next_cost[units, last_lag, None])
    saving = np.maximum(saving - fleet.restart_cost[units, last_lag, None], 0)
    first_lag, stops = fleet.min_down[units], thermal.stop[units]
    is_late = np.arange(fleet.periods) >= first_lag[:, None]

    by_tier = _numbered_by_unit(block, "stocked_tier", units)
    warm = by_tier.variable("stocked_warm_start", upper=1, where=is_late & (saving > 0))
    left = by_tier.variable("unused_stop", upper=1, where=is_late)
    by_tier.require(
        "stock_of_stops", warm + left <= left.previous() + stops.lagged(first_lag, first_lag), is_late
    )
    by_tier.require("recent_stops", warm + left <= stops.lagged(first_lag, last_lag), is_late)
    by_tier.require("warm_if_starting", warm <= thermal.start[units], is_late & (saving > 0))
    block.builder.pay(-saving * warm)
    return [(warm, units), (left, units)]
