"""Blocks of interchangeable units, with an integer for how many of each block run."""

import numpy as np

from ...arrays import Flags, Floats, Ints
from ...plants.plant import firsts, totals
from ...plants.recovery import assign_units
from ...solvers.program import Program
from ..linear import Linear
from .interface import Context


class CountedUnits:
    def __init__(self, context: Context, blocks: list[Ints]) -> None:
        builder, name, plant, side = context.builder, context.name, context.plant, context.side
        self.blocks = blocks
        self._side = side
        self._min_mw, self._max_mw = side.min_mw[firsts(blocks), None], side.max_mw[firsts(blocks), None]
        available = totals(plant.available, blocks)
        shape = available.shape
        self._count = count = builder.variable(f"{name}_count", shape, upper=available, integer=True)
        self.mw = builder.variable(f"{name}_mw", shape, upper=self._max_mw * available)
        builder.require(f"{name}_min", self.mw >= self._min_mw * count)
        builder.require(f"{name}_max", self.mw <= self._max_mw * count)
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

    @property
    def headroom_mw(self) -> Linear:
        if self._side.direction == "gen":
            return self._max_mw * self._count - self.mw
        return self.mw - self._min_mw * self._count

    def running(self, x: Floats) -> Flags:
        return assign_units(np.round(self._count.value(x)), self.blocks, self._side.initially_running)

    def pin(self, program: Program, running: Flags) -> Program:
        return program.fixed(self._count.column, totals(running, self.blocks).ravel())
