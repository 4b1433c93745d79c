"""The thermal fleet as arrays, per period and measured from each unit's minimum output."""

import math

import numpy as np

from forebay.arrays import Flags, Floats, Ints
from forebay.case import Case, ThermalUnit
from forebay.case.periods import by_period, whole_periods
from forebay.case.resources.thermal import initial_mw, trip

from .running_costs import running_costs

_ROUNDING_MW = 1e-9


class Fleet:
    """Arrays are by unit and period, or else by unit. A `room` is MW above that period's minimum."""

    def __init__(self, case: Case) -> None:
        self.units = case.thermal_units
        self.size = len(self.units)
        self.periods = case.periods
        self.period_hours = case.period_hours
        self._read_limits()
        self._read_timing()
        self._read_trips()
        self.costs = running_costs(self.units, self.min_mw, self.room, self.period_hours)
        self._read_start_costs()

    def column(self, name: str, missing: float = math.inf) -> Floats:
        values = (getattr(unit, name) for unit in self.units)
        return np.array([missing if value is None else value for value in values], dtype=float)

    def _read_limits(self) -> None:
        self.min_mw = by_period([unit.min_mw for unit in self.units], self.periods)
        self.room = by_period([unit.max_mw for unit in self.units], self.periods) - self.min_mw
        self.is_steady: Flags = np.ptp([self.min_mw, self.room], axis=2).max(axis=0) == 0
        """Whether its limits are the same in every period."""
        start_room = self.column("startup_limit_mw")[:, None] - self.min_mw
        stop_room = self.column("shutdown_limit_mw")[:, None] - self.min_mw
        self.start_room, self.stop_room = (np.clip(limit, 0, self.room) for limit in (start_room, stop_room))
        shift = np.diff(self.min_mw, prepend=self.min_mw[:, :1])
        ramp_up = self.column("ramp_up_mw_per_hour") * self.period_hours
        ramp_down = self.column("ramp_down_mw_per_hour") * self.period_hours
        self.ramp_up = np.minimum(ramp_up[:, None] - shift, self.room)
        """Of the room, into this period. Where the minimum rises faster than the unit can, it is negative."""
        self.ramp_down = np.minimum(ramp_down[:, None] + shift, one_earlier(self.room))

        self.initially_on: Flags = np.array([unit.initial.on for unit in self.units], dtype=bool)
        initial_room = np.array([initial_mw(unit) for unit in self.units], dtype=float) - self.min_mw[:, 0]
        is_ramping, room = self.initially_on & ~np.isnan(initial_room), self.room[:, 0]
        initial_room = np.nan_to_num(initial_room)
        reach = np.where(is_ramping, np.minimum(initial_room + ramp_up, room), room)
        floor = np.where(is_ramping, initial_room - ramp_down, 0)
        is_out_of_reach = (reach < -_ROUNDING_MW) | (floor > room + 1e-7)
        self.first_ceiling = np.where(is_out_of_reach, -1, np.maximum(reach, 0))
        """Room in period 0 for a unit that stays on; negative if it cannot get within its limits."""
        self.first_floor = np.clip(floor, 0, room)

        self.can_start: Flags = start_room >= -_ROUNDING_MW
        self.can_stop: Flags = one_earlier(stop_room) >= -_ROUNDING_MW
        """Whether the unit may be off in this period after being on in the one before."""
        initial_reserve = np.array([unit.initial.reserve_mw for unit in self.units])
        # Yesterday's output and reserve come from a solver, and carry its tolerance.
        self.can_stop[:, 0] = initial_room + initial_reserve <= stop_room[:, 0] + 1e-6
        self._falling = self.first_floor[:, None] - (
            np.cumsum(self.ramp_down, axis=1) - self.ramp_down[:, :1]
        )
        self._still_too_high = (self._falling > self.stop_room + 1e-7)[:, :-1]

    def _read_timing(self) -> None:
        def periods(hours: float) -> int:
            return min(whole_periods(hours, self.period_hours), self.periods)

        self.min_up: Ints = np.array([max(periods(unit.min_up_hours), 1) for unit in self.units], dtype=int)
        self.min_down: Ints = np.array(
            [max(periods(unit.min_down_hours), 1) for unit in self.units], dtype=int
        )
        owed = np.array([periods(_hours_owed(unit)) for unit in self.units], dtype=int)
        held = np.arange(self.periods) < owed[:, None]
        ramping_down = np.logical_and.accumulate(
            np.column_stack([~self.can_stop[:, 0], self._still_too_high | ~self.can_stop[:, 1:]]), axis=1
        )
        self.held_on: Flags = (held | ramping_down) & self.initially_on[:, None]
        """Periods in which the initial run cannot yet have ended."""
        self.held_off: Flags = (
            held | np.logical_and.accumulate(~self.can_start, axis=1)
        ) & ~self.initially_on[:, None]
        self.held_off[:, 0] |= self.first_ceiling < 0
        self.must_run: Flags = by_period([unit.must_run for unit in self.units], self.periods) > 0
        self.available: Flags = by_period([unit.available for unit in self.units], self.periods) > 0
        self.forced_off: Flags = self.held_off | ~self.available

    def _read_trips(self) -> None:
        self.free_stop: Ints = np.full(self.size, -1)
        """The period of a trip that no ramp or shut-down limit leads into, or −1."""
        for index, unit in enumerate(self.units):
            if tripped := trip(unit, self.period_hours):
                period, obstacles = tripped
                self.held_on[index, period:], self.can_stop[index, period] = False, True
                if obstacles != ["minimum up time"]:
                    self.free_stop[index] = period
        self.forced_on: Flags = self.held_on | self.must_run

    def _read_start_costs(self) -> None:
        self.cost_per_stop = self.column("shutdown_cost")
        self.restart_cost: Floats = np.empty((self.size, self.periods + 1))
        """By periods off, after a stop inside the horizon."""
        self.first_start_cost: Floats = np.empty((self.size, self.periods))
        """By period, for a unit that has been off since before the horizon."""
        hours_off = np.arange(self.periods + 1) * self.period_hours
        for index, unit in enumerate(self.units):
            if not isinstance(unit.startup_cost, list):
                self.restart_cost[index] = self.first_start_cost[index] = unit.startup_cost
                continue
            after, costs = np.transpose([(tier.after_hours, tier.cost) for tier in unit.startup_cost])
            before = math.inf if unit.initial.on or unit.initial.hours is None else unit.initial.hours
            thresholds = after[1:] - 1e-9 * self.period_hours
            self.restart_cost[index] = costs[np.searchsorted(thresholds, hours_off)]
            self.first_start_cost[index] = costs[np.searchsorted(thresholds, before + hours_off[:-1])]

    def share_of_stop(self, units: Ints, at_start: Floats, at_stop: Floats) -> Floats:
        """What a row may take off for a stop, beside `at_start` for a start.

        A run of one period is both, and loses the larger of the two, not their sum.
        """
        return np.where(self.min_up[units] == 1, np.maximum(at_stop - at_start, 0), at_stop)

    def last_room(self) -> Floats:
        """If a run ends with this period. The shut-down limit leads into no trip, nor the horizon's end."""
        following = np.arange(1, self.periods + 1)
        is_free = (following == self.periods) | (following == self.free_stop[:, None])
        return np.where(is_free, self.room, self.stop_room)

    def reach_mw(self) -> tuple[Floats, Floats]:
        """By unit and period: limits that the output keeps in any schedule."""
        period, up = np.arange(self.periods), np.where(self.is_steady[:, None], self.ramp_up, self.room)
        staying = np.where(self.initially_on, self.first_ceiling, -np.inf)[:, None] + up * period
        since_start = period - self.initially_on[:, None]
        started = np.where(since_start >= 0, self.start_room + up * since_start, -np.inf)
        most = self.min_mw + np.clip(np.maximum(staying, started), 0, self.room)
        least = self.min_mw + np.maximum(self._falling, 0) * np.logical_and.accumulate(self.forced_on, axis=1)
        least, most = np.where(self.forced_on, [least, most], [np.minimum(least, 0), np.maximum(most, 0)])
        return least * ~self.forced_off, most * ~self.forced_off

    def start_cost(self, on: Flags) -> Floats:
        """By unit and period."""
        was_on = np.column_stack([self.initially_on, on[:, :-1]])
        period = np.arange(self.periods)
        stopped_in = np.maximum.accumulate(np.where(was_on, period, -1), axis=1)
        restart = np.take_along_axis(self.restart_cost, period - stopped_in, axis=1)
        return np.where(on & ~was_on, np.where(stopped_in < 0, self.first_start_cost, restart), 0.0)

    def stop_cost(self, on: Flags) -> Floats:
        """By unit and period."""
        return np.asarray(
            self.cost_per_stop[:, None] * (np.column_stack([self.initially_on, on[:, :-1]]) & ~on)
        )


def one_earlier(table: Floats) -> Floats:
    """By unit and period. Period 0 keeps its own."""
    return np.column_stack([table[:, 0], table[:, :-1]])


def _hours_owed(unit: ThermalUnit) -> float:
    if unit.initial.hours is None:
        return 0
    return (unit.min_up_hours if unit.initial.on else unit.min_down_hours) - unit.initial.hours
