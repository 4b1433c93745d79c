"""Each thermal unit's answer to prices."""

from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from forebay.arrays import Flags, Floats

from ..fleet import Fleet
from ..reserve import ReserveLimits
from ..rows import Decisions
from .best_schedule import Choice, FleetData, Payments, best_schedules
from .reserve_sales import Sales
from .runs import Unit

_OUTWEIGHS_COSTS = 1e10
# Fewer unit-periods are answered in less time than it takes to start a thread.
_CELLS_WORTH_THREADS = 2000


@dataclass(frozen=True)
class UnitPrices:
    """What each unit is paid, by unit and period."""

    above_min: Floats
    on: Floats
    """It covers the minimum output."""
    start: Floats
    awards: Floats
    """By product first."""
    offline_awards: Floats


def unit_prices(thermal: Decisions, by_column: Floats) -> UnitPrices:
    return UnitPrices(*(getattr(thermal, field.name).value(by_column) for field in fields(UnitPrices)))


@dataclass(frozen=True)
class Response:
    """The units' best schedules. Arrays are by unit, or have the shape of the prices."""

    value: Floats
    """No schedule has a lower cost less revenue. Curves that are not convex count as their envelopes."""
    out_of_reach: Floats
    """How much higher this schedule's is, where a ramp cuts into an award that has a limit of its own."""
    on: Flags
    above_min: Floats
    awards: Floats
    offline_awards: Floats
    value_if: Floats
    """By unit, [off, on, start, stop] and period: the value if it had to. Empty unless asked for."""

    def write(self, thermal: Decisions, x: Floats) -> Floats:
        """Put these schedules into a point, and return it. Columns that only price them stay as they are."""
        thermal.commit(x, self.on)
        for name in ("above_min", "awards", "offline_awards"):
            variable = getattr(thermal, name)
            x[variable.column] = variable.pick(getattr(self, name))
        return x


class UnitPrograms:
    def __init__(self, fleet: Fleet, limits: ReserveLimits, threads: int = 1) -> None:
        self._threads = threads if fleet.size * fleet.periods >= _CELLS_WORTH_THREADS else 1
        self._limits, self._source = limits, fleet
        self.costs = costs = fleet.costs.envelope(fleet.room)
        rooms = fleet.room, fleet.start_room, fleet.last_room()
        data = (
            np.column_stack([getattr(fleet, name) for name in Unit._fields[:6]]).astype(float),
            np.stack(
                [*rooms, fleet.ramp_up, fleet.ramp_down, costs.base, costs.slope, costs.quadratic], axis=2
            ),
            np.searchsorted(costs.kink_unit, np.arange(fleet.size + 1)),
            np.stack([costs.kink_room, costs.kink_rise], axis=2),
            *(getattr(fleet, name) for name in FleetData._fields[4:]),
        )
        self._fleet = FleetData(*map(np.ascontiguousarray, data))

    def within(self, must_run: Flags, must_rest: Flags) -> Self:
        """A copy with these further limits, by unit and period."""
        other, fleet = copy(self), self._fleet
        other._fleet = fleet._replace(
            forced_on=fleet.forced_on | must_run, forced_off=fleet.forced_off | must_rest
        )
        return other

    def committed(self, index: int, on: Flags, where: Flags) -> Self:
        """A copy in which one unit must follow `on` in these periods."""
        is_unit = np.arange(self._source.size)[:, None] == index
        return self.within(is_unit & on & where, is_unit & ~on & where)

    def nearest(self, liking: Floats) -> Flags:
        """The commitments that each unit's rules allow, and that add up the most liking by period."""
        zeros, no_awards = np.zeros(liking.shape), np.zeros(self._limits.cost.shape)
        return self.respond(UnitPrices(zeros, _OUTWEIGHS_COSTS * liking, zeros, no_awards, no_awards)).on

    def respond(
        self, prices: UnitPrices, on: Flags | None = None, *, with_values_if: bool = False
    ) -> Response:
        """With `on`, the commitment is given and only the outputs are chosen."""
        fleet, limits = self._fleet, self._limits
        if on is not None:
            fleet = fleet._replace(forced_on=np.ascontiguousarray(on), forced_off=np.ascontiguousarray(~on))
        net_price = prices.awards - limits.cost
        up, down = (Sales(net_price[side], limits.running_mw[side]) for side in (limits.is_up, ~limits.is_up))
        offline_awards, paid_if_off = np.zeros(net_price.shape), np.zeros(prices.on.shape)
        if limits.offline_mw.any():
            offline = Sales(prices.offline_awards - limits.cost, limits.offline_mw)
            offline_awards = offline.awards(limits.offline_total_mw)
            paid_if_off = offline.revenue(limits.offline_total_mw)
        paid = np.stack(
            [prices.above_min, up.open_price, down.open_price, prices.on - paid_if_off, prices.start]
        )
        payments = Payments(*map(np.ascontiguousarray, (paid, up.limited_steps(), down.limited_steps())))
        choice = self._choose(fleet, payments, with_values_if)

        above_min, headroom, footroom = choice.mw.transpose(1, 0, 2)
        awards, out_of_reach = np.empty(net_price.shape), np.zeros(len(choice.value))
        awards[limits.is_up], awards[~limits.is_up] = up.awards(headroom), down.awards(footroom)
        if len(payments.up_steps) or len(payments.down_steps):
            starts = choice.on & ~np.column_stack([self._source.initially_on, choice.on[:, :-1]])
            earned = paid[0] * above_min + paid[3] * choice.on + paid[4] * starts
            earned += up.revenue(headroom) + down.revenue(footroom)
            out_of_reach = np.maximum(self.cost(choice.on, above_min) - earned.sum(axis=1) - choice.value, 0)
        if_always_off = paid_if_off.sum(axis=1)
        value_if = choice.value_if - if_always_off[: len(choice.value_if), None, None]
        value, offline_awards = choice.value - if_always_off, offline_awards * ~choice.on
        return Response(value, out_of_reach, choice.on, above_min, awards, offline_awards, value_if)

    def cost(self, on: Flags, above_min: Floats) -> Floats:
        """By unit, as the program sees it, and without reserve."""
        return np.asarray(self._by_period(on, above_min).sum(axis=1))

    def cost_of(self, response: Response) -> Floats:
        """By unit and period, with reserve."""
        for_reserve = self._limits.cost * (response.awards + response.offline_awards)
        return np.asarray(self._by_period(response.on, response.above_min) + for_reserve.sum(axis=0))

    def _by_period(self, on: Flags, above_min: Floats) -> Floats:
        return self.costs.at(on, above_min) + self._source.start_cost(on) + self._source.stop_cost(on)

    def _choose(self, fleet: FleetData, payments: Payments, with_values_if: bool) -> Choice:
        units, periods = shape = fleet.forced_on.shape
        value_if = np.full((units * with_values_if, 4, periods), np.inf)
        choice = Choice(np.zeros(units), np.zeros(shape, dtype=bool), np.zeros((units, 3, periods)), value_if)

        def solve_share(first: int) -> None:
            best_schedules(fleet, payments, np.arange(first, units, self._threads), choice)

        if self._threads == 1:
            solve_share(0)
        else:
            with ThreadPoolExecutor(self._threads) as pool:
                list(pool.map(solve_share, range(self._threads)))
        return choice
