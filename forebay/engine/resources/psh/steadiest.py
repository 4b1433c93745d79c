"""How many units of each class do one direction's work with the fewest starts."""

from dataclasses import dataclass, replace

import numpy as np

from forebay.arrays import Flags, Floats, Ints
from forebay.engine.model.builder import Builder, axis
from forebay.engine.solvers import highs
from forebay.engine.solvers.interface import Request
from forebay.engine.solvers.program import Program

from .plant import Plant, Side, firsts, members, totals
from .runs import Runs, busy_counts

TOLERANCE_MW = 1e-7
# A node limit, unlike a time limit, gives the same units on every machine.
_MAX_NODES = 200
_BACKSTOP_S, _BACKSTOP_S_PER_COLUMN = 5, 0.002


@dataclass(frozen=True)
class Duty:
    """What a solution asks of the turbines, or of the pumps."""

    band: Ints
    mw: Floats
    up_mw: Floats
    down_mw: Floats
    """These three are by group and period."""
    room: Floats | None
    """By class and period: the units that nothing else needs, to run or to rest after it."""


def steadiest_counts(plant: Plant, side: Side, duty: Duty, known: Floats, threads: int) -> Floats:
    """By class and period.

    Where starts are free a solver picks among the many ways at random. `known` is one such way; the
    answer never costs more than it, and keeps to its periods so that changeovers still hold.
    """
    open_periods = known.sum(axis=0) > 0
    if not side.counts_starts:
        open_periods &= (duty.mw + duty.up_mw + duty.down_mw).sum(axis=0) > TOLERANCE_MW
    known = np.where(open_periods, known, 0.0)
    if not known.any() or len(plant.available) == 1:
        return known

    known_starts = np.maximum(
        np.diff(known, prepend=totals(side.initially_running, plant.classes)[:, None]), 0
    )
    program = _fewest_starts(plant, side, duty, open_periods, known, known_starts)
    request = Request(
        gap=0,
        seconds=_BACKSTOP_S + _BACKSTOP_S_PER_COLUMN * program.columns,
        threads=threads,
        start=np.concatenate([known.ravel(), known_starts.ravel()]),
        max_nodes=_MAX_NODES,
        for_schedule_only=True,
    )
    x = highs.solve_mip(program, request).x
    if x is not None:
        x = np.round(x)
        activity = program.matrix @ x
        if (activity >= program.row_lower - 1e-9).all() and (activity <= program.row_upper + 1e-9).all():
            return x[: known.size].reshape(known.shape)
    return known


def _fewest_starts(
    plant: Plant, side: Side, duty: Duty, open_periods: Flags, known: Floats, known_starts: Floats
) -> Program:
    """Columns are the count, then the starts, of each class in each period."""
    classes, groups, first = plant.classes, plant.groups, firsts(plant.classes)
    builder = Builder(plant.periods)
    by_class = builder.by_period("", axis("class", range(len(classes))))
    by_group = builder.by_period("", axis("group", range(len(groups))))
    available = totals(side.available, classes) * open_periods
    count = by_class.variable("count", upper=available)

    less_mw, more_mw = (duty.down_mw, duty.up_mw) if side.direction == "gen" else (duty.up_mw, duty.down_mw)
    low, high = duty.mw - less_mw * ~side.trips[firsts(groups), None], duty.mw + more_mw
    min_mw, max_mw = side.min_mw[duty.band].T[first], side.max_mw[duty.band].T[first]
    in_group = members(groups, classes)
    least, most = ((mw * count).into(in_group.argmax(axis=0), len(groups)) for mw in (min_mw, max_mw))
    # The known way stays feasible even if the solver's power is a hair outside its range.
    by_group.require("low", least <= np.maximum(low + TOLERANCE_MW, in_group @ (min_mw * known)))
    by_group.require("high", most >= np.minimum(high - TOLERANCE_MW, in_group @ (max_mw * known)))

    runs = Runs(by_class, plant, replace(side, counts_starts=True), classes, count)
    if duty.room is not None:
        by_class.require("room", runs.busy <= np.maximum(duty.room, busy_counts(plant, side, classes, known)))
    start_cost = side.start_cost[first, None]
    paid = (start_cost * runs.starts).over_horizon().total()
    builder.add_rows("start_cost", (), paid <= (start_cost * known_starts).sum(), True)
    # Among equally few starts, prefer fewer units running, each nearer its best efficiency.
    builder.pay(count + (available.sum() + 1) * runs.starts if len(classes) == 1 else runs.starts)
    program = builder.take_program()
    return replace(program, upper=np.tile(available.ravel(), 2), integer=np.ones(program.columns, dtype=bool))
