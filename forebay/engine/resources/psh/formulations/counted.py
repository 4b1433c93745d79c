"""Blocks of interchangeable units, with an integer for how many of each block run."""

import numpy as np

from forebay.arrays import Flags, Floats, Ints
from forebay.engine.model.linear import Linear
from forebay.engine.solvers.program import Program

from ..plant import firsts, members, totals
from .interface import Context


class CountedUnits:
    def __init__(self, context: Context, blocks: list[Ints]) -> None:
        block, side = context.by_block(blocks), context.side
        self.blocks = blocks
        self._classes = context.plant.classes
        min_mw, max_mw = (mw[context.band, firsts(blocks), None] for mw in (side.min_mw, side.max_mw))
        available = totals(side.available, blocks)
        self.running = count = block.variable("count", upper=available, integer=True)
        self.mw = block.variable("mw", upper=max_mw * available)
        self.least_mw, self.most_mw = min_mw * count, max_mw * count
        is_fixed = min_mw == max_mw
        # Where the units hold reserve, its rows keep these limits.
        plant, is_gen = context.plant, side.direction == "gen"
        block.require("fixed_speed", self.mw.equals(self.most_mw), is_fixed)
        block.require("min", self.mw >= self.least_mw, ~is_fixed & ~(plant.holds_down & is_gen))
        block.require(
            "max", self.mw <= self.most_mw, ~is_fixed & ~(plant.holds_up if is_gen else plant.holds_down)
        )
        block.require("direction", count <= available * context.active.repeated(len(blocks)))

    def count(self) -> Linear:
        return self.running

    def by_class(self, x: Floats) -> Floats:
        return np.asarray(members(self._classes, self.blocks) @ np.round(self.running.value(x)))

    def pin(self, program: Program, running: Flags) -> Program:
        return program.fixed(self.running.column, totals(running, self.blocks).ravel())
