"""Narrowing the model to the commitments that the prices leave in doubt.

A decision's regret is how much its unit would lose, at the bound's prices, by taking it. Any schedule
that takes it costs at least the bound plus that regret. So ruling out regrets above a threshold is a
heuristic when the threshold is small, and exact once it exceeds what is left of the gap.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from forebay.arrays import Flags, Floats, Ints

from ..solvers.program import Program
from .decomposition import Relaxation
from .incumbent import Search

OFF, ON, START, STOP = range(4)


@dataclass(frozen=True)
class Core:
    program: Program
    bound_outside: float
    """No schedule that was ruled out costs less."""


def threshold_for(relaxation: Relaxation, cells: int) -> float:
    """The regret under which about this many unit-periods stay open."""
    doubt = np.sort(relaxation.regrets[:, [OFF, ON]].max(axis=1), axis=None)
    return float(doubt[cells]) if cells < len(doubt) else math.inf


def thresholds_with_room(
    search: Search, relaxation: Relaxation, cells: int, units: int, spare_mw: float = 0
) -> Floats:
    """By unit and period: regrets that open about so many cells, and leave room in every period.

    There, the few units with the least regret for their size may come on, or as many as make the spare power,
    and a few go off. Each is also free around that period, as its minimum times need.
    """
    fleet, regrets = search.thermal.fleet, relaxation.regrets
    size_mw, chosen = np.maximum(np.abs(fleet.min_mw) + fleet.room, 1e-9), np.zeros(relaxation.on.shape)
    for decision, other, wanted_mw in ((ON, OFF, spare_mw), (OFF, ON, 0)):
        regret = np.where(regrets[:, decision] > regrets[:, other], regrets[:, decision], np.inf)
        is_near = ahead_of(regret / size_mw, np.ones(size_mw.shape)) < units
        is_near |= ahead_of(regret / size_mw, size_mw) < wanted_mw
        chosen = np.maximum(chosen, np.where(is_near & np.isfinite(regret), regret, 0))
    reach = np.maximum(fleet.min_up, fleet.min_down)
    spread = spread_out(chosen, reach, reach)
    return np.maximum(spread * (1 + 1e-9) + 1e-9, threshold_for(relaxation, cells))[:, None]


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


def other_unit_mw(search: Search) -> float:
    """The usual step that an integer of another resource makes in the capacity."""
    sizes_mw = np.abs(search.model.capacity_rows.entries[:, np.flatnonzero(search.other_integers)].data)
    return float(np.median(sizes_mw)) if len(sizes_mw) else 0.0


def open_cells(search: Search, relaxation: Relaxation, threshold: float) -> int:
    """How many unit-periods `narrow` leaves free to be on or off."""
    allowed = _allowed(search, relaxation, threshold)
    return int((allowed[:, OFF] & allowed[:, ON]).sum())


def _allowed(search: Search, relaxation: Relaxation, threshold: Floats | float) -> Flags:
    allowed = (relaxation.regrets < threshold) | _decisions(search, relaxation.on)
    if search.guide:
        allowed |= _decisions(search, search.thermal.on.value(search.guide.x))
    return allowed


def narrow(search: Search, relaxation: Relaxation, threshold: Floats | float) -> Core:
    """Allow regrets under the threshold, and whatever the relaxation and the incumbent do."""
    thermal, allowed = search.thermal, _allowed(search, relaxation, threshold)
    program = search.model.program.bounded(
        thermal.on.column, ~allowed[:, OFF].ravel(), allowed[:, ON].ravel()
    )
    program = program.bounded(thermal.start.column, 0, allowed[:, START].ravel())
    program = program.bounded(thermal.stop.column, 0, allowed[:, STOP].ravel())
    bound_outside = relaxation.bound + float(relaxation.regrets[~allowed].min(initial=math.inf))
    return Core(program, bound_outside)


def _decisions(search: Search, on: Floats) -> Flags:
    """Those that a possibly fractional commitment may be taking."""
    may_be_off, may_be_on = on < 1 - 1e-6, on > 1e-6
    initially_on = search.thermal.fleet.initially_on
    was_off = np.column_stack([~initially_on, may_be_off[:, :-1]])
    was_on = np.column_stack([initially_on, may_be_on[:, :-1]])
    return np.stack([may_be_off, may_be_on, may_be_on & was_off, may_be_off & was_on], axis=1)


def hold_outputs(
    search: Search, relaxation: Relaxation, program: Program, price_swing: Floats | float
) -> Program:
    """Keep settled outputs within what their units would choose if prices swung by this share.

    It proves nothing, but leaves the solver only the units near the margin.
    """
    thermal = search.thermal
    on = thermal.on
    fleet, is_open = thermal.fleet, on.value(program.lower) < on.value(program.upper)
    committed = relaxation.programs.nearest(np.where(is_open, relaxation.on, on.value(program.lower)) - 0.5)
    # An output is free for as long as a ramp could carry the effect of an open decision.
    slowest = np.maximum(np.minimum(fleet.ramp_up, fleet.ramp_down).min(axis=1), 1e-9)
    reach = np.minimum(np.ceil(fleet.room.max(axis=1) / slowest), fleet.periods).astype(int)[:, None]
    open_so_far, period = np.pad(np.cumsum(is_open, axis=1), ((0, 0), (1, 0))), np.arange(fleet.periods)
    ends = np.maximum(period - reach, 0), np.minimum(period + reach + 1, fleet.periods)
    settled = np.equal(*(np.take_along_axis(open_so_far, end, axis=1) for end in ends))
    outputs = [relaxation.above_min]
    if search.guide:
        outputs.append(thermal.above_min.value(search.guide.x))
    prices = relaxation.prices
    swing = price_swing * np.maximum(np.abs(prices.above_min), np.abs(prices.above_min).mean())
    for sign in (-1, 1):
        awards = prices.awards + swing * (sign < 0) * (prices.awards > 0)
        swung = replace(prices, above_min=prices.above_min + sign * swing, awards=awards)
        response = relaxation.programs.respond(swung, committed)
        outputs.append(response.above_min)
    low = np.where(settled, np.min(outputs, axis=0), 0)
    high = np.where(settled, np.max(outputs, axis=0), np.inf)
    high = np.where(high - low < 1e-7, low, high)
    above_min = thermal.above_min
    room = above_min.pick(thermal.fleet.room)
    return program.bounded(
        above_min.column, np.clip(above_min.pick(low), 0, room), np.maximum(above_min.pick(high), 0)
    )
