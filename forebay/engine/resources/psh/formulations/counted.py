"""Blocks of interchangeable units, with an integer for how many of each block run."""

import numpy as np

from forebay.arrays import Flags, Floats, Ints
from forebay.case.kind import Quantity
from forebay.engine.model.linear import Linear
from forebay.engine.solvers.program import Program

from ..plant import firsts, totals
from ..recovery import assign_units
from .interface import Context


class CountedUnits:
    def __init__(self, context: Context, blocks: list[Ints]) -> None:
        block, plant, side = context.by_block(blocks), context.plant, context.side
        self.blocks = blocks
        self._side = side
        min_mw, max_mw = side.min_mw[firsts(blocks), None], side.max_mw[firsts(blocks), None]
        available = totals(plant.available, blocks)
        self._count = count = block.variable("count", upper=available, integer=True)
        self.mw = block.variable("mw", upper=max_mw * available)
        self.least_mw, self.most_mw = min_mw * count, max_mw * count
        block.require("min", self.mw >= self.least_mw)
        block.require("max", self.mw <= self.most_mw)
        block.require("direction", count <= available * context.active.repeated(len(blocks)))
        if not side.counts_starts:
            return

        # Units of a block share their outages, so one starts only when the count rises.
        self._starts = starts = block.variable("starts", upper=available)
        before = count.previous(totals(side.initially_running, blocks))
        block.require("starting", starts >= count - before)
        if side.starts_are_named:
            alone = np.array([[len(units) == 1] for units in blocks])
            block.require("start_if_running", starts <= count, alone)
            block.require("start_if_idle_before", starts <= 1 - before, alone)
        block.builder.pay(side.start_cost[firsts(blocks), None] * starts)
        if side.max_starts is not None:
            context.by_period.require("start_cap", starts.total() <= side.max_starts)

    def modes(self, name: Quantity) -> Linear:
        return self._count if name == "on" else self._starts

    def running(self, x: Floats) -> Flags:
        return assign_units(np.round(self._count.value(x)), self.blocks, self._side.initially_running)

    def pin(self, program: Program, running: Flags) -> Program:
        return program.fixed(self._count.column, totals(running, self.blocks).ravel())
