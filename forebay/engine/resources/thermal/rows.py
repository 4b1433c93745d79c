"""Thermal units: the paper's model with three binaries, and tighter rows for the same schedules."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.engine.model.builder import Axis, Block
from forebay.engine.model.linear import Linear, Variable

from .fleet import Fleet


@dataclass(frozen=True)
class Decisions:
    """Variables by unit and period."""

    fleet: Fleet
    on: Variable
    start: Variable
    stop: Variable
    """One in the first period off."""
    above_min: Variable
    awards: Variable
    """Reserve, by product first."""

    @property
    def mw(self) -> Linear:
        return self.fleet.min_mw[:, None] * self.on + self.above_min

    @property
    def reserve(self) -> Linear:
        return self.awards.total()

    @cached_property
    def limited_stop(self) -> Variable:
        """The stops that the ramp and the shut-down limit lead into: all but a trip."""
        return self.stop.only(~_is_free_stop(self.fleet))


def _is_free_stop(fleet: Fleet) -> Flags:
    return np.asarray(np.arange(fleet.periods) == fleet.free_stop[:, None])


def add_rows(block: Block, fleet: Fleet, product: Axis, may_hold: Flags) -> Decisions:
    """`may_hold` says by product, unit and period where reserve can be awarded."""
    room = fleet.room[:, None]
    thermal = Decisions(
        fleet,
        on=block.variable("on", lower=fleet.forced_on, upper=~fleet.forced_off, integer=True),
        start=block.variable("start", upper=fleet.can_start[:, None], integer=True),
        stop=block.variable("stop", upper=fleet.can_stop, integer=True),
        above_min=block.variable("above_min_mw", upper=room, where=room > 0),
        awards=block.by(product).variable("reserve_mw", upper=room, where=may_hold & (room > 0)),
    )
    _minimum_times(block, thermal)
    _output_limits(block, thermal)
    _ramps(block, thermal)
    return thermal


def _minimum_times(block: Block, thermal: Decisions) -> None:
    fleet, on, start, stop = thermal.fleet, thermal.on, thermal.start, thermal.stop
    block.require("transition", (on - on.previous(fleet.initially_on)).equals(start - stop))
    block.require("min_up", start.lagged(0, fleet.min_up - 1) <= on)
    block.require("min_down", stop.lagged(0, fleet.min_down - 1) <= 1 - on)


def _output_limits(block: Block, thermal: Decisions) -> None:
    """Capacity, less what a recent start or a coming stop puts out of reach.

    One row may name both a start and a stop only if no run is short enough to contain the two.
    """
    fleet, start, stop = thermal.fleet, thermal.start, thermal.limited_stop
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
    stopping, units = stop.following(), np.arange(fleet.size)[:, None]
    rise_with_stop = np.minimum(rise, np.maximum(fleet.min_up - (fall > 0), 1))
    stop_share = fleet.share_of_stop(units, at_start, at_stop)
    block.require(
        "capacity",
        loaded <= capacity - after_start(rise_with_stop) - stop_share * stopping,
        where=fleet.room[:, None] > 0,
    )
    block.require(
        "capacity_brief_run",
        loaded <= capacity - at_stop * stopping - fleet.share_of_stop(units, at_stop, at_start) * start,
        where=(brief & (rise > 0) & (fall > 0))[:, None],
    )

    # Ramping down limits the output alone: reserve is not expected to be called before a stop.
    fall = np.minimum(fall, fleet.min_up)
    lag = np.maximum(fall[:, None] - 1 - steps, 0)
    before_stop = stop.lagged(-fall, -1, np.take_along_axis(lost_falling, lag, axis=1))
    block.require(
        "stop_trajectory",
        thermal.above_min <= capacity - before_stop - after_start(np.minimum(rise, fleet.min_up - fall)),
        where=(fall > 1)[:, None],
    )


def _ramps(block: Block, thermal: Decisions) -> None:
    fleet, on, start, stop = thermal.fleet, thermal.on, thermal.start, thermal.limited_stop
    now = thermal.above_min
    room, up, down = fleet.room[:, None], fleet.ramp_up[:, None], fleet.ramp_down[:, None]
    first = np.arange(fleet.periods) == 0
    staying_on = on - start
    loaded = now + thermal.reserve
    # In a run of two or more periods, a stop next period or a start last period cuts the ramp further.
    lasting = (fleet.min_up > 1)[:, None]
    cut_by_stop = lasting * np.maximum(up - fleet.stop_room[:, None], 0) * stop.following()
    cut_by_start = lasting * np.maximum(down - fleet.start_room[:, None], 0) * start.previous()
    block.require(
        "ramp_up",
        loaded - now.previous() <= up * staying_on + fleet.start_room[:, None] * start - cut_by_stop,
        where=(up < room) & ~first,
    )
    block.require(
        "ramp_down",
        now.previous() - now <= down * staying_on + fleet.stop_room[:, None] * stop - cut_by_start,
        where=(down < room) & ~first & ~_is_free_stop(fleet),
    )
    ceiling, floor = fleet.first_ceiling[:, None], fleet.first_floor[:, None]
    block.require("ramp_up_from_initial", loaded <= ceiling * on, where=(ceiling < room) & first)
    block.require("ramp_down_from_initial", now >= floor * on, where=(floor > 0) & first)
