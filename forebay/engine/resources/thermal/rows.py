"""Thermal units: the paper's model with three binaries, and tighter rows for the same schedules."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.engine.model.builder import Axis, Block
from forebay.engine.model.linear import Linear, Variable

from .fleet import Fleet, one_earlier
from .reserve import ReserveLimits


@dataclass(frozen=True)
class Decisions:
    """Variables by unit and period."""

    fleet: Fleet
    reserve_limits: ReserveLimits
    on: Variable
    start: Variable
    stop: Variable
    """One in the first period off."""
    above_min: Variable
    awards: Variable
    """Reserve while on, by product first."""
    offline_awards: Variable

    @property
    def decided(self) -> tuple[Variable, ...]:
        """All that makes a schedule. The fleet's other columns only price it."""
        return self.on, self.start, self.stop, self.above_min, self.awards, self.offline_awards

    def commit(self, x: Floats, on: Flags) -> None:
        """Write a commitment into a point, with the starts and stops that follow from it."""
        change = np.diff(on.astype(int), prepend=self.fleet.initially_on[:, None])
        for variable, flags in ((self.on, on), (self.start, change > 0), (self.stop, change < 0)):
            x[variable.column] = variable.pick(flags)

    @property
    def mw(self) -> Linear:
        return self.fleet.min_mw * self.on + self.above_min

    @property
    def loaded(self) -> Linear:
        """The output above minimum if all upward reserve is called."""
        return self.above_min + self.awards[self.reserve_limits.is_up].total()

    @property
    def unloaded(self) -> Linear:
        return self.above_min - self.awards[~self.reserve_limits.is_up].total()

    @cached_property
    def limited_stop(self) -> Variable:
        """The stops that the ramp and the shut-down limit lead into: all but a trip."""
        return self.stop.only(~_is_free_stop(self.fleet))


def _is_free_stop(fleet: Fleet) -> Flags:
    return np.asarray(np.arange(fleet.periods) == fleet.free_stop[:, None])


def add_rows(block: Block, fleet: Fleet, product: Axis, limits: ReserveLimits) -> Decisions:
    room, by_product = fleet.room, block.by(product)
    thermal = Decisions(
        fleet,
        limits,
        on=block.variable("on", lower=fleet.forced_on, upper=~fleet.forced_off, integer=True),
        start=block.variable("start", upper=fleet.can_start, integer=True),
        stop=block.variable("stop", upper=fleet.can_stop, integer=True),
        above_min=block.variable("above_min_mw", upper=room, where=room > 0),
        awards=by_product.variable(
            "reserve_mw", upper=np.minimum(limits.running_mw, room), where=limits.running_mw > 0
        ),
        offline_awards=by_product.variable(
            "offline_reserve_mw", upper=limits.offline_mw, where=limits.offline_mw > 0
        ),
    )
    _minimum_times(block, thermal)
    _output_limits(block, thermal)
    _ramps(block, thermal)
    _reserves(block, by_product, thermal)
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
    capacity, loaded = fleet.room * thermal.on, thermal.loaded
    at_start, at_stop = fleet.room - fleet.start_room, fleet.room - fleet.stop_room
    # Only under steady limits is the loss followed past the period of the start, or of the stop.
    steps, is_steady = np.arange(fleet.periods), fleet.is_steady[:, None]
    lost_rising = np.maximum(at_start - fleet.ramp_up * steps, 0) * is_steady
    lost_falling = np.maximum(at_stop - fleet.ramp_down * steps, 0) * is_steady
    rise, fall = (np.count_nonzero(lost > 1e-9, axis=1) for lost in (lost_rising, lost_falling))

    def after_start(periods: Floats) -> Linear:
        return start.lagged(0, periods - 1, lost_rising)

    stopping, units = stop.following(), np.arange(fleet.size)[:, None]
    rise_with_stop = np.minimum(rise, np.maximum(fleet.min_up - (fall > 0), 1))
    starting = after_start(rise_with_stop) + at_start * ~is_steady * start
    block.require(
        "capacity",
        loaded <= capacity - starting - fleet.share_of_stop(units, at_start, at_stop) * stopping,
        where=fleet.room > 0,
    )
    block.require(
        "capacity_brief_run",
        loaded <= capacity - at_stop * stopping - fleet.share_of_stop(units, at_stop, at_start) * start,
        where=(fleet.min_up == 1)[:, None] & (at_start > 1e-9) & (at_stop > 1e-9),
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
    before, loaded, unloaded = thermal.above_min.previous(), thermal.loaded, thermal.unloaded
    room, up, down = fleet.room, fleet.ramp_up, fleet.ramp_down
    first = np.arange(fleet.periods) == 0
    staying_on = on - start
    # In a run of two or more periods, a stop next period or a start last period cuts the ramp further.
    lasting = (fleet.min_up > 1)[:, None]
    cut_by_stop = lasting * np.maximum(up - fleet.stop_room, 0) * stop.following()
    cut_by_start = lasting * np.maximum(down - one_earlier(fleet.start_room), 0) * start.previous()
    block.require(
        "ramp_up",
        loaded - before <= up * staying_on + fleet.start_room * start - cut_by_stop,
        where=(up < room) & ~first,
    )
    block.require(
        "ramp_down",
        before - unloaded <= down * staying_on + one_earlier(fleet.stop_room) * stop - cut_by_start,
        where=(down < one_earlier(room)) & ~first & ~_is_free_stop(fleet),
    )
    ceiling, floor = fleet.first_ceiling[:, None], fleet.first_floor[:, None]
    block.require("ramp_up_from_initial", loaded <= ceiling * on, where=(ceiling < room) & first)
    block.require("ramp_down_from_initial", unloaded >= floor * on, where=(floor > 0) & first)


def _reserves(block: Block, by_product: Block, thermal: Decisions) -> None:
    limits, on = thermal.reserve_limits, thermal.on
    block.require("footroom", thermal.unloaded >= 0, where=limits.running_mw[~limits.is_up].any(axis=0))
    if (is_capped := (limits.running_mw > 0) & np.isfinite(limits.running_mw)).any():
        most = np.where(is_capped, limits.running_mw, 0) * on.repeated(len(is_capped))
        by_product.require("reserve_limit", thermal.awards <= most, where=is_capped)
    if limits.offline_mw.any():
        most = limits.offline_total_mw * (1 - on)
        block.require(
            "offline_reserve", thermal.offline_awards.total() <= most, limits.offline_mw.any(axis=0)
        )
