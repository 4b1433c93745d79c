"""What thermal units cost to run and to start."""

import numpy as np

from forebay.arrays import Floats, Ints
from forebay.engine.model.builder import Builder
from forebay.engine.model.linear import Linear

from .rows import Thermal


def add_thermal_costs(builder: Builder, thermal: Thermal) -> None:
    fleet = thermal.fleet
    builder.pay(fleet.base_cost[:, None] * thermal.on + fleet.slope[:, None] * thermal.above_min)
    builder.pay_squared(thermal.above_min, fleet.quadratic[:, None])
    _piecewise(builder, thermal)
    _starts(builder, thermal)


def start_and_stop_lift(
    thermal: Thermal, units: Ints, periods: Ints, at_start: Floats, at_stop: Floats
) -> Linear:
    """What may be added to a line under the cost curve, as a start or stop keeps the output low.

    `at_start` and `at_stop` are the line's least distance from the curve below those two limits.
    """
    fleet = thermal.fleet
    at_stop = np.where(fleet.min_up[units] == 1, np.maximum(at_stop - at_start, 0), at_stop)
    following = np.minimum(periods + 1, fleet.periods - 1)
    at_stop = at_stop * (following > periods)
    return at_start * thermal.start[units, periods] + at_stop * thermal.stop[units, following]


def _piecewise(builder: Builder, thermal: Thermal) -> None:
    """Each kink's rise in slope is paid on the output beyond it."""
    fleet = thermal.fleet
    units, periods = np.broadcast_arrays(fleet.kink_unit[:, None], np.arange(fleet.periods))
    kink = fleet.kink_room[:, None]
    beyond = builder.variable("beyond_kink", units.shape, upper=fleet.room[units] - kink)
    short_at_start, short_at_stop = (
        np.maximum(kink - limit[units], 0) for limit in (fleet.start_room, fleet.stop_room)
    )
    lift = start_and_stop_lift(thermal, units, periods, short_at_start, short_at_stop)
    builder.require(
        "kink", beyond >= thermal.above_min[units, periods] - kink * thermal.on[units, periods] + lift
    )
    builder.pay(fleet.kink_rise[:, None] * beyond)


def _starts(builder: Builder, thermal: Thermal) -> None:
    """A start pays its dearest possible tier, less a discount if a recent stop earns one."""
    fleet = thermal.fleet
    builder.pay(fleet.first_start_cost * thermal.start)

    # The stops that lead to one cost lie in one window of lags.
    lags = np.arange(fleet.periods + 1)
    possible = lags >= fleet.min_down[:, None]
    opens = possible & ((np.diff(fleet.restart_cost, prepend=-1) > 0) | (lags == fleet.min_down[:, None]))
    units, first_lag = np.nonzero(opens)
    tier_cost = fleet.restart_cost[units, first_lag][:, None]
    last_lag = np.count_nonzero(fleet.restart_cost[units] <= tier_cost, axis=1) - 1
    saving = fleet.first_start_cost[units] - tier_cost
    useful = (saving > 0) & (lags[:-1] >= first_lag[:, None])

    tiers = useful.any(axis=1)
    units, useful = units[tiers], useful[tiers]
    warm = builder.variable("warm_start", useful.shape, upper=1, where=useful)
    recent_stops = thermal.stop[units].lagged(first_lag[tiers], last_lag[tiers])
    builder.require("warm_start_after_stop", warm <= recent_stops, where=useful)
    has_tier = np.zeros(thermal.on.shape, dtype=bool)
    np.logical_or.at(has_tier, units, useful)
    builder.require("one_start_tier", warm.into(units, fleet.size) <= thermal.start, where=has_tier)
    builder.pay(-saving[tiers] * warm)
