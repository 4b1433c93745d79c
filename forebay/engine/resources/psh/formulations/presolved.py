"""The presolved formulation (Li, Wu and Deng), with merged intervals for each group of equal efficiency."""

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.engine.model.linear import Linear
from forebay.engine.solvers.program import Program

from ..intervals import subset_for
from ..plant import totals
from .interface import Context, Units


def add_units(context: Context) -> Units:
    return IntervalUnits(context)


class IntervalUnits:
    def __init__(self, context: Context) -> None:
        plant = context.plant
        self.blocks = plant.groups
        self._plant, self._side, self._band = plant, context.side, context.band
        by_group = [self._side.intervals(self._band, group) for group in self.blocks]
        most = max((len(intervals) for by_period in by_group for intervals in by_period), default=0)
        shape = (max(most, 1), len(self.blocks), plant.periods)
        self._low, self._high, exists = np.zeros(shape), np.zeros(shape), np.zeros(shape, dtype=bool)
        for group, by_period in enumerate(by_group):
            for period, intervals in enumerate(by_period):
                for index, interval in enumerate(intervals):
                    cell = index, group, period
                    (self._low[cell], self._high[cell]), exists[cell] = interval, True

        # A binary says "this interval or a higher one", so branching on it splits the range in two.
        block = context.by_block(self.blocks)
        by_interval = block.by(context.axis("interval", range(shape[0])))
        reached = by_interval.variable("reached", upper=1, integer=True, where=exists)
        self._reached = reached
        is_above = np.arange(shape[0])[:, None, None] > 0
        by_interval.require("in_order", reached <= reached[np.arange(shape[0]) - 1], where=exists & is_above)
        self.least_mw, self.most_mw = (
            (np.diff(ends, axis=0, prepend=0) * reached).total() for ends in (self._low, self._high)
        )
        self.mw = block.variable("mw", upper=self._high.max(axis=0))
        block.require("min", self.mw >= self.least_mw)
        block.require("max", self.mw <= self.most_mw)
        active = context.active.repeated(len(self.blocks))
        alone = len(self.blocks) == 1
        block.require("direction", reached[0].equals(active) if alone else reached[0] <= active)

    def count(self) -> Linear:
        raise NotImplementedError("merged intervals do not know which units run")

    def by_class(self, x: Floats) -> Floats:
        running = np.zeros_like(self._plant.available)
        mw = self.mw.value(x)
        for block, period in zip(*np.nonzero(self._reached[0].value(x) > 0.5), strict=True):
            group = self.blocks[block]
            units = group[self._side.available[group, period]]
            ranges = self._side.ranges(self._band, units)
            running[units[subset_for(mw[block, period], ranges)], period] = True
        return totals(running, self._plant.classes)

    def pin(self, program: Program, running: Flags) -> Program:
        low = totals(self._side.min_mw[self._band, :, None] * running, self.blocks)
        high = totals(self._side.max_mw[self._band, :, None] * running, self.blocks)
        reached = (self._low - 1e-10 <= low) & (totals(running, self.blocks) > 0)
        program = program.fixed(self._reached.column, self._reached.pick(reached))
        return program.bounded(self.mw.column, low.ravel(), high.ravel())
