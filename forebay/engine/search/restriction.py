"""Restricting the model to what the best prices leave in doubt.

A schedule that takes a decision costs at least the bound plus that decision's reduced cost. So ruling out
reduced costs above a threshold is a heuristic when the threshold is small, and exact once it exceeds what the
gap lacks.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from forebay.arrays import Flags, Floats, Ints

from ..lagrangian.dual_bound import OFF, ON, START, STOP, DualBound
from ..solvers.program import Program
from .state import Search

HUGE = 10_000
"""From so many unit-periods, every LP is slow enough to hold the settled units' outputs."""


@dataclass(frozen=True)
class Restriction:
    program: Program
    """The model's, in narrower bounds."""
    bound_outside: float = -math.inf
    """No schedule that it rules out costs less. Infinite if it rules out none."""
    wakes_dormant: bool = False
    """A brief solve leaves the model's dormant columns at zero, unless this is set."""


def dual_of(search: Search) -> DualBound:
    assert search.dual is not None, "the step applies only once there are prices"
    return search.dual


def by_reduced_cost(search: Search, x: Floats, threshold: Floats | float) -> Restriction:
    """Allow reduced costs under the threshold, and whatever this point and the best schedule do."""
    thermal, dual, allowed = search.thermal, dual_of(search), _allowed(search, x, threshold)
    program = search.model.program.bounded(
        thermal.on.column, ~allowed[:, OFF].ravel(), allowed[:, ON].ravel()
    )
    program = program.bounded(thermal.start.column, 0, allowed[:, START].ravel())
    program = program.bounded(thermal.stop.column, 0, allowed[:, STOP].ravel())
    return Restriction(program, dual.value + float(dual.reduced_costs[~allowed].min(initial=math.inf)))


def open_cells(search: Search, x: Floats, threshold: float) -> int:
    """How many unit-periods `by_reduced_cost` leaves free to be on or off."""
    allowed = _allowed(search, x, threshold)
    return int((allowed[:, OFF] & allowed[:, ON]).sum())


def exact_threshold(search: Search) -> float:
    """A schedule with a reduced cost this large cannot beat the best by more than the gap."""
    # The margin keeps rounding from ruling out a decision that the proof needs.
    return search.bound_to_prove(search.cost) - dual_of(search).value + search.money(0.001)


def threshold_for(search: Search, cells: int) -> float:
    """The reduced cost under which about this many unit-periods stay open."""
    doubt = np.sort(dual_of(search).reduced_costs[:, [OFF, ON]].max(axis=1), axis=None)
    return float(doubt[cells]) if cells < len(doubt) else math.inf


def thresholds_with_room(search: Search, cells: int, units: int, spare_mw: float = 0) -> Floats:
    """By unit and period: thresholds that open about so many cells, and leave room in every period.

    In each period, the few units with the least reduced cost for their size may come on, or as many as make
    the spare power, and a few go off. Each is also free around that period, as its minimum times need.
    """
    fleet, costs = search.thermal.fleet, dual_of(search).reduced_costs
    size_mw, chosen = np.maximum(np.abs(fleet.min_mw) + fleet.room, 1e-9), np.zeros(fleet.room.shape)
    for decision, other, wanted_mw in ((ON, OFF, spare_mw), (OFF, ON, 0)):
        cost = np.where(costs[:, decision] > costs[:, other], costs[:, decision], np.inf)
        is_near = ahead_of(cost / size_mw, np.ones(size_mw.shape)) < units
        is_near |= ahead_of(cost / size_mw, size_mw) < wanted_mw
        chosen = np.maximum(chosen, np.where(is_near & np.isfinite(cost), cost, 0))
    reach = np.maximum(fleet.min_up, fleet.min_down)
    spread = spread_out(chosen, reach, reach)
    return np.maximum(spread * (1 + 1e-9) + 1e-9, threshold_for(search, cells))[:, None]


def spread_out(values: Floats, earlier: Floats | Ints, later: Floats | Ints) -> Floats:
    """By unit and period: each value also holds for so many periods, by unit, unless another is larger."""
    spread = values.copy()
    for lag in range(1, int(min(max(earlier.max(), later.max()), values.shape[1] - 1)) + 1):
        spread[:, lag:] = np.maximum(spread[:, lag:], values[:, :-lag] * (lag <= later[:, None]))
        spread[:, :-lag] = np.maximum(spread[:, :-lag], values[:, lag:] * (lag <= earlier[:, None]))
    return spread


def ahead_of(key: Floats, size: Floats) -> Floats:
    """By unit and period: the total size of the units with a lower key."""
    order = np.argsort(key, axis=0, kind="stable")
    in_order = np.take_along_axis(size, order, axis=0)
    return np.take_along_axis(np.cumsum(in_order, axis=0) - in_order, np.argsort(order, axis=0), axis=0)


def hold_outputs(search: Search, x: Floats, program: Program, price_swing: Floats | float) -> Program:
    """Keep settled outputs within what their units would choose if prices swung by this share.

    It proves nothing, but leaves the solver only the units near the margin. Outputs in `x` stay allowed.
    """
    thermal, dual = search.thermal, dual_of(search)
    fleet, on, above_min = thermal.fleet, thermal.on, thermal.above_min
    is_open = on.value(program.lower) < on.value(program.upper)
    committed = dual.programs.nearest(np.where(is_open, on.value(x), on.value(program.lower)) - 0.5)
    # An output is free for as long as a ramp could carry the effect of an open decision.
    slowest = np.maximum(np.minimum(fleet.ramp_up, fleet.ramp_down).min(axis=1), 1e-9)
    reach = np.minimum(np.ceil(fleet.room.max(axis=1) / slowest), fleet.periods)
    is_settled = spread_out(is_open.astype(float), reach, reach) == 0
    outputs = [above_min.value(point) for point in (x, *([search.guide.x] if search.guide else []))]
    prices = dual.prices
    swing = price_swing * np.maximum(np.abs(prices.above_min), np.abs(prices.above_min).mean())
    for sign in (-1, 1):
        awards = prices.awards + swing * (sign < 0) * (prices.awards > 0)
        swung = replace(prices, above_min=prices.above_min + sign * swing, awards=awards)
        outputs.append(dual.programs.respond(swung, committed).above_min)
    low = np.where(is_settled, np.min(outputs, axis=0), 0)
    high = np.where(is_settled, np.max(outputs, axis=0), np.inf)
    high = np.where(high - low < 1e-7, low, high)
    return program.bounded(
        above_min.column, above_min.pick(np.clip(low, 0, fleet.room)), above_min.pick(np.maximum(high, 0))
    )


def _allowed(search: Search, x: Floats, threshold: Floats | float) -> Flags:
    allowed = (dual_of(search).reduced_costs < threshold) | _decisions(search, x)
    return allowed | _decisions(search, search.guide.x) if search.guide else allowed


def _decisions(search: Search, x: Floats) -> Flags:
    """By unit, decision and period: those that a point may be taking, even if it has units on in part."""
    on, initially_on = search.thermal.on.value(x), search.thermal.fleet.initially_on
    may_be_off, may_be_on = on < 1 - 1e-6, on > 1e-6
    was_off = np.column_stack([~initially_on, may_be_off[:, :-1]])
    was_on = np.column_stack([initially_on, may_be_on[:, :-1]])
    return np.stack([may_be_off, may_be_on, may_be_on & was_off, may_be_off & was_on], axis=1)
