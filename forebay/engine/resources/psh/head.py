"""Which band of its reservoir's level each period of a plant begins in."""

import numpy as np

from forebay.arrays import Floats, Ints
from forebay.engine.model.builder import Builder, axis
from forebay.engine.model.linear import Linear, Variable
from forebay.engine.solvers.program import Program
from forebay.result import PlantSchedule

from .plant import Direction, Plant

_ON_AN_EDGE_MWH = 1e-7


class Head:
    """A plant without bands has one, and no variable for it."""

    def __init__(self, builder: Builder, plant: Plant) -> None:
        self._plant, edges, reservoir = plant, plant.edges_mwh[:, None], plant.spec.reservoir
        self.has_bands = len(edges) > 0
        if not self.has_bands:
            return
        self._block = builder.by_period(f"psh[{plant.id}]_head_")
        self._by_band = self._block.by(axis(f"{self._block.prefix}band", plant.bands))
        self._lowest, self._highest = (
            np.append(reservoir.initial_mwh, np.broadcast_to(limit, plant.periods)[:-1])
            for limit in (reservoir.min_mwh, reservoir.max_mwh)
        )
        # A binary says "this band or a higher one", so branching on it splits the reservoir in two.
        floor = np.minimum(np.min(reservoir.min_mwh), self._lowest)  # Only the initial level can be lower.
        is_passed = (edges < self._lowest - _ON_AN_EDGE_MWH) | (edges <= floor)
        self._reached = reached = self._by_band.variable(
            "reached",
            lower=np.vstack([np.ones(plant.periods), is_passed]),
            upper=np.vstack([np.ones(plant.periods), edges <= self._highest + _ON_AN_EDGE_MWH]),
            integer=True,
        )
        higher = reached[np.roll(plant.bands, -1)].only(np.array(plant.bands)[:, None] < len(edges))
        self.inside = reached - higher
        """By band and period."""

    def split(self, active: dict[Direction, Variable]) -> dict[Direction, Variable]:
        """By band and period: whether the plant may run in each direction, in that band."""
        if not self.has_bands:
            return {direction: variable[None] for direction, variable in active.items()}
        parts = {direction: self._by_band.variable(direction, upper=1) for direction in active}
        for direction, part in parts.items():
            self._block.require(f"{direction}_in_a_band", part.total().equals(active[direction]))
            if self._plant.spec.short_circuit:
                self._by_band.require(f"{direction}_inside", part <= self.inside)
        if not self._plant.spec.short_circuit:
            self._by_band.require("inside", parts["gen"] + parts["pump"] <= self.inside)
        return parts

    def tie_to(self, before: Linear) -> None:
        """From the level at the start of each period. The bounds have settled the first."""
        edges, later = self._plant.edges_mwh, np.arange(self._plant.periods) > 0
        bottom = np.maximum(np.append(0, edges)[:, None], self._lowest)
        top = np.minimum(np.append(edges, np.inf)[:, None], self._highest)
        self._block.require("bottom", before >= (bottom * self.inside).total(), later)
        self._block.require("top", before <= (top * self.inside).total(), later)

    def band(self, x: Floats) -> Ints:
        """By period."""
        if not self.has_bands:
            return np.zeros(self._plant.periods, dtype=int)
        return np.asarray(np.round(self._reached.value(x)).sum(axis=0) - 1, dtype=int)

    def follow(self, program: Program, earlier: PlantSchedule) -> Program:
        """Narrow the program to the bands that a schedule states, or else to those of its levels."""
        if not self.has_bands:
            return program
        band = np.array(earlier.head_band)
        if len(band) != self._plant.periods:
            before = [self._plant.spec.reservoir.initial_mwh, *earlier.level_mwh[:-1]]
            band = np.searchsorted(self._plant.edges_mwh, before, "right")
        reached = np.array(self._plant.bands)[:, None] <= band
        return program.fixed(self._reached.column, self._reached.pick(reached))
