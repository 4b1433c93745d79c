"""One direction's counts from period to period: starts, minimum runs and rests.

Units of a block share their outages and their minimum times, so none needs to start unless the count rises.
"""

import numpy as np

from forebay.arrays import Floats, Ints
from forebay.engine.model.builder import Block
from forebay.engine.model.linear import Linear

from .plant import Plant, Side, firsts, totals


class Runs:
    """Expressions are by block and period."""

    def __init__(self, block: Block, plant: Plant, side: Side, blocks: list[Ints], count: Linear) -> None:
        self.count = count
        self.busy = count
        """The units that run in this direction, or rest after it."""
        if not side.counts_starts:
            return
        first, initial = firsts(blocks), totals(side.initially_running, blocks)
        self.starts = starts = block.variable("starts", upper=totals(side.available, blocks))
        before = count.previous(initial)
        block.require("starting", starts >= count - before)
        if "start" in plant.named:
            alone = np.array([len(units) == 1 for units in blocks], dtype=bool)[:, None]
            block.require("start_if_running", starts <= count, alone)
            block.require("start_if_idle_before", starts <= 1 - before, alone)
        if side.max_starts is not None:
            block.builder.by_period(block.prefix).require("start_cap", starts.total() <= side.max_starts)
        if plant.has_times:
            run, rest, owed = plant.run_periods[first], plant.rest_periods[first], totals(side.owed, blocks)
            block.require(
                "min_run", starts.lagged(0, run - 1) + owed <= count, (run > 1)[:, None] | (owed > 0)
            )
            # Whoever ran a whole rest ago, or has started since.
            ran = count.lagged(rest, rest) + initial[:, None] * (np.arange(plant.periods) < rest[:, None])
            self.busy = ran + starts.lagged(0, rest - 1)


def busy_counts(plant: Plant, side: Side, blocks: list[Ints], counts: Floats) -> Floats:
    """What `Runs.busy` is at these counts, with no start to spare."""
    history = np.column_stack([totals(side.initially_running, blocks), counts])
    stops = np.cumsum(np.maximum(-np.diff(history, prepend=0), 0), axis=1)
    rested = np.maximum(np.arange(plant.periods) + 1 - plant.rest_periods[firsts(blocks), None], 0)
    return np.asarray(counts + stops[:, 1:] - np.take_along_axis(stops, rested, axis=1))
