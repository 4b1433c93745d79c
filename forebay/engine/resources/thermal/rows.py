"""Thermal units: the paper's model with three binaries, and tighter rows for the same schedules."""

from dataclasses import dataclass

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.engine.model.builder import Builder
from forebay.engine.model.linear import Linear, Variable

from .fleet import Fleet


@dataclass(frozen=True)
class Thermal:
    """Variables by unit and period."""

    fleet: Fleet
    on: Variable
    start: Variable
    stop: Variable
    """One in the first period off."""
    above_min: Variable
    awards: list[Variable]
    """Reserve, by product."""

    @property
    def mw(self) -> Linear:
        return self.fleet.min_mw[:, None] * self.on + self.above_min

    @property
    def reserve(self) -> Linear:
        return sum(self.awards, Linear.zeros(*self.on.shape))


def add_thermal(builder: Builder, fleet: Fleet, may_hold: Flags) -> Thermal:
    """`may_hold` says by product, unit and period where reserve can be awarded."""
    shape = (fleet.size, fleet.periods)
    room = fleet.room[:, None]
    thermal = Thermal(
        fleet,
        on=builder.variable("on", shape, lower=fleet.forced_on, upper=~fleet.forced_off, integer=True),
        start=builder.variable("start", shape, upper=fleet.can_start[:, None], integer=True),
        stop=builder.variable("stop", shape, upper=fleet.can_stop, integer=True),
        above_min=builder.variable("above_min", shape, upper=room, where=room > 0),
        awards=[
            builder.variable(f"reserve{product}", shape, upper=room, where=allowed & (room > 0))
            for product, allowed in enumerate(may_hold)
        ],
    )
    _minimum_times(builder, thermal)
    _output_limits(builder, thermal)
    _ramps(builder, thermal)
    return thermal


def _minimum_times(builder: Builder, thermal: Thermal) -> None:
    fleet, on, start, stop = thermal.fleet, thermal.on, thermal.start, thermal.stop
    builder.require("transition", (on - on.previous(fleet.initially_on)).equals(start - stop))
    builder.require("min_up", start.lagged(0, fleet.min_up - 1) <= on)
    builder.require("min_down", stop.lagged(0, fleet.min_down - 1) <= 1 - on)


def _output_limits(builder: Builder, thermal: Thermal) -> None:
    """Capacity, less what a recent start or a coming stop puts out of reach.

    One row may name both a start and a stop only if no run is short enough to contain the two.
    """
    fleet, start, stop = thermal.fleet, thermal.start, thermal.stop
    capacity = fleet.room[:, None] * thermal.on
    loaded = thermal.above_min + thermal.reserve
    steps = np.arange(fleet.periods)
    lost_rising = np.maximum((fleet.room - fleet.start_room)[:, None] - fleet.ramp_up[:, None] * steps, 0)
    lost_falling = np.maximum((fleet.room - fleet.stop_room)[:, None] - fleet.ramp_down[:, None] * steps, 0)
    rise, fall = (np.count_nonzero(lost > 1e-9, axis=1) for lost in (lost_rising, lost_falling))
    brief = fleet.min_up == 1

    def after_start(periods: Floats) -> Linear:
        return start.lagged(0, periods - 1, lost_rising)

    at_start, at_stop = lost_rising[:, :1], lost_falling[:, :1]
    stopping = stop.following()
    rise_with_stop = np.minimum(rise, np.maximum(fleet.min_up - (fall > 0), 1))
    stop_share = np.where(brief[:, None], np.maximum(at_stop - at_start, 0), at_stop)
    builder.require(
        "capacity",
        loaded <= capacity - after_start(rise_with_stop) - stop_share * stopping,
        where=fleet.room[:, None] > 0,
    )
    builder.require(
        "capacity_brief_run",
        loaded <= capacity - at_stop * stopping - np.maximum(at_start - at_stop, 0) * start,
        where=(brief & (rise > 0) & (fall > 0))[:, None],
    )

    # Ramping down limits the output alone: reserve is not expected to be called before a stop.
    fall = np.minimum(fall, fleet.min_up)
    lag = np.maximum(fall[:, None] - 1 - steps, 0)
    before_stop = stop.lagged(-fall, -1, np.take_along_axis(lost_falling, lag, axis=1))
    builder.require(
        "stop_trajectory",
        thermal.above_min <= capacity - before_stop - after_start(np.minimum(rise, fleet.min_up - fall)),
        where=(fall > 1)[:, None],
    )


def _ramps(builder: Builder, thermal: Thermal) -> None:
    fleet, on, start, stop, now = thermal.fleet, thermal.on, thermal.start, thermal.stop, thermal.above_min
    room, up, down = fleet.room[:, None], fleet.ramp_up[:, None], fleet.ramp_down[:, None]
    first = np.arange(fleet.periods) == 0
    staying_on = on - start
    loaded = now + thermal.reserve
    # In a run of two or more periods, a stop next period or a start last period cuts the ramp further.
    lasting = (fleet.min_up > 1)[:, None]
    cut_by_stop = lasting * np.maximum(up - fleet.stop_room[:, None], 0) * stop.following()
    cut_by_start = lasting * np.maximum(down - fleet.start_room[:, None], 0) * start.previous()
    builder.require(
        "ramp_up",
        loaded - now.previous() <= up * staying_on + fleet.start_room[:, None] * start - cut_by_stop,
        where=(up < room) & ~first,
    )
    builder.require(
        "ramp_down",
        now.previous() - now <= down * staying_on + fleet.stop_room[:, None] * stop - cut_by_start,
        where=(down < room) & ~first,
    )
    ceiling, floor = fleet.first_ceiling[:, None], fleet.first_floor[:, None]
    builder.require("ramp_up_from_initial", loaded <= ceiling * on, where=(ceiling < room) & first)
    builder.require("ramp_down_from_initial", now >= floor * on, where=(floor > 0) & first)
