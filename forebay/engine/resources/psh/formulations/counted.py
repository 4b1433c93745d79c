"""Blocks of interchangeable units, with an integer for how many of each block run."""

import numpy as np

from forebay.arrays import Flags, Floats, Ints
from forebay.engine.solvers.program import Program

from ..plant import firsts, totals
from ..recovery import assign_units
from .interface import Context


class CountedUnits:
    def __init__(self, context: Context, blocks: list[Ints]) -> None:
        builder, name, plant, side = context.builder, context.name, context.plant, context.side
        self.blocks = blocks
        self._side = side
        min_mw, max_mw = side.min_mw[firsts(blocks), None], side.max_mw[firsts(blocks), None]
        available = totals(plant.available, blocks)
        shape = available.shape
        self._count = count = builder.variable(f"{name}_count", shape, upper=available, integer=True)
        self.mw = builder.variable(f"{name}_mw", shape, upper=max_mw * available)
        self.least_mw, self.most_mw = min_mw * count, max_mw * count
        builder.require(f"{name}_min", self.mw >= self.least_mw)
        builder.require(f"{name}_max", self.mw <= self.most_mw)
        builder.require(f"{name}_direction", count <= available * context.active.repeated(len(blocks)))
        if not side.counts_starts:
            return

        # Units of a block share their outages, so one starts only when the count rises.
        starts = builder.variable(f"{name}_starts", shape, upper=available)
        builder.require(
            f"{name}_starting", starts >= count - count.previous(totals(side.initially_running, blocks))
        )
        builder.pay(side.start_cost[firsts(blocks), None] * starts)
        if side.max_starts is not None:
            builder.require(f"{name}_start_cap", starts.total() <= side.max_starts)

    def running(self, x: Floats) -> Flags:
        return assign_units(np.round(self._count.value(x)), self.blocks, self._side.initially_running)

    def pin(self, program: Program, running: Flags) -> Program:
        return program.fixed(self._count.column, totals(running, self.blocks).ravel())
