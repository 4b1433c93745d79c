"""A PSH plant: its direction, its reservoir and its reserve, around any formulation of its units."""

from dataclasses import dataclass

import numpy as np

from forebay.arrays import Flags, Ints
from forebay.case import Formulation
from forebay.engine.model.builder import Builder
from forebay.engine.model.linear import Linear, Variable
from forebay.engine.solvers.program import Program

from .formulations import FORMULATIONS
from .formulations.interface import Context, Units
from .plant import DIRECTIONS, Direction, Plant, firsts


@dataclass(frozen=True)
class Reservoir:
    level_mwh: Variable
    spill_mwh: Variable
    water_rows: Ints
    missing_mwh: Variable
    """Only in an elastic model: water added, then water removed, by period, to keep within the limits."""
    final_miss_mwh: Variable
    """Only in an elastic model: how far the final level is under, then over, its target."""


class Psh:
    def __init__(self, builder: Builder, name: str, plant: Plant, formulation: Formulation, elastic: bool):
        self.plant = plant
        self.formulation = formulation
        self._builder, self._name = builder, name
        first_column = builder.size[1]
        self.active = self._directions()
        self.units: dict[Direction, Units] = {
            direction: FORMULATIONS[formulation](
                Context(builder, f"{name}_{direction}", plant, side, self.active[direction])
            )
            for direction, side in plant.sides.items()
        }
        self.mode_columns = np.arange(first_column, builder.size[1])
        """The columns that `pin` decides."""
        self.reservoir = self._reservoir(elastic)
        self.awards = {direction: self._reserve(direction) for direction in DIRECTIONS}
        """By direction: reserve by product, block and period."""

    @property
    def net_mw(self) -> Linear:
        return self.units["gen"].mw.total() - self.units["pump"].mw.total()

    @property
    def most_mw(self) -> Linear:
        """The net output plus reserve that the running units allow."""
        return self.units["gen"].most_mw.total() - self.units["pump"].least_mw.total()

    def reserve_mw(self, product: int) -> Linear:
        return self.awards["gen"][product].total() + self.awards["pump"][product].total()

    def pin(self, program: Program, running: dict[Direction, Flags]) -> Program:
        """Narrow the program to these modes, given by unit and period."""
        for direction, units in self.units.items():
            program = units.pin(program, running[direction])
            program = program.fixed(self.active[direction].column, running[direction].sum(axis=0) > 0)
        return program

    def _water_mwh(self, direction: Direction, mw: Linear) -> Linear:
        per_mwh = self.plant.sides[direction].water_per_mwh[firsts(self.units[direction].blocks), None]
        return (per_mwh * self.plant.period_hours * mw).total()

    def _directions(self) -> dict[Direction, Variable]:
        builder, name, plant = self._builder, self._name, self.plant
        period = np.arange(plant.periods)
        active = {
            direction: builder.variable(
                f"{name}_{direction}", (plant.periods,), upper=period >= side.blocked_periods, integer=True
            )
            for direction, side in plant.sides.items()
        }
        lags = np.arange(-plant.changeover_periods, plant.changeover_periods + 1)
        pumping = active["pump"].repeated(len(lags)).lagged(lags, lags)
        builder.require(f"{name}_one_direction", active["gen"].repeated(len(lags)) + pumping <= 1)
        return active

    def _reservoir(self, elastic: bool) -> Reservoir:
        builder, name, plant = self._builder, self._name, self.plant
        spec, shape, inflow = plant.spec.reservoir, (plant.periods,), plant.inflow_mwh
        level = builder.variable(f"{name}_level", shape, lower=plant.min_mwh, upper=plant.max_mwh)
        spill = builder.variable(f"{name}_spill", shape, upper=inflow, where=inflow > 0)
        missing = builder.variable(f"{name}_missing", (2, *shape), where=elastic)
        before = level.previous(spec.initial_mwh)
        drawn, stored = (self._water_mwh(direction, self.units[direction].mw) for direction in DIRECTIONS)
        water_rows = builder.require(
            f"{name}_water", level.equals(before + stored - drawn + inflow - spill + missing[0] - missing[1])
        )

        full = builder.variable(f"{name}_full", shape, upper=1, integer=True, where=inflow > 0)
        builder.require(f"{name}_spill_if_full", spill <= inflow * full, where=inflow > 0)
        builder.require(
            f"{name}_full_level", level >= plant.min_mwh + (plant.max_mwh - plant.min_mwh) * full, inflow > 0
        )

        # Pumping and generating exclude each other, so each must fit alone (Baldick, Chen and Huang).
        # In the other direction's periods only the previous limits are known to hold.
        highest_before = np.concatenate([[spec.initial_mwh], plant.max_mwh[:-1]])
        lowest_before = np.concatenate([[spec.initial_mwh], plant.min_mwh[:-1]])
        ceiling = np.maximum(plant.max_mwh, highest_before)
        floor = np.minimum(plant.min_mwh - inflow, lowest_before)
        builder.require(f"{name}_room_to_pump", before + stored <= ceiling, where=not elastic)
        builder.require(f"{name}_water_to_generate", before - drawn >= floor, where=not elastic)

        final_miss = builder.variable(f"{name}_final_miss", (2, 1), where=elastic)
        final = level[-1:] + final_miss[0] - final_miss[1]
        if spec.final_mwh is not None:
            builder.require(f"{name}_final_level", final.equals(spec.final_mwh))
        if spec.final_min_mwh is not None:
            builder.require(f"{name}_final_floor", final >= spec.final_min_mwh)
        builder.pay((spec.initial_mwh - level[-1:]) * (spec.final_value_per_mwh or 0))
        return Reservoir(level, spill, water_rows, missing, final_miss)

    def _reserve(self, direction: Direction) -> Variable:
        builder, name, plant = self._builder, f"{self._name}_{direction}", self.plant
        units, wanted = self.units[direction], plant.reserve_periods
        awards = builder.variable(f"{name}_reserve", (len(wanted), *units.mw.shape), where=wanted[:, None])
        if not wanted.any():
            return awards
        headroom = units.most_mw - units.mw if direction == "gen" else units.mw - units.least_mw
        builder.require(f"{name}_headroom", awards.total() <= headroom, where=wanted.any(axis=0))
        if direction == "gen":
            left = self.reservoir.level_mwh - self._water_mwh("gen", awards.total())
            builder.require(f"{name}_reserve_water", left >= plant.min_mwh, where=wanted.any(axis=0))
        return awards
