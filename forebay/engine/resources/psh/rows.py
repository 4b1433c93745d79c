"""One plant's machines: its direction and its reserve, around any formulation of its units."""

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.case import Formulation
from forebay.case.kind import Quantity
from forebay.engine.model.builder import axis
from forebay.engine.model.linear import Linear, Variable
from forebay.engine.model.parts import Setting
from forebay.engine.model.units import tidy
from forebay.engine.solvers.program import Program

from .formulations import FORMULATIONS
from .formulations.interface import Context, Units
from .plant import DIRECTIONS, Direction, Plant, firsts
from .recovery import share, share_power, steadiest_units


class Machines:
    """Arrays that stand for both directions have generating, then pumping, along their first axis."""

    def __init__(self, setting: Setting, plant: Plant, formulation: Formulation) -> None:
        self.plant = plant
        self.formulation = formulation
        self._setting, self._prefix = setting, f"psh[{plant.id}]_"
        self._active = self._directions()
        self._units: dict[Direction, Units] = {}
        self.awards: dict[Direction, Variable] = {}
        """Reserve by product, block and period."""
        for direction, side in plant.sides.items():
            by_period = setting.builder.by_period(f"{self._prefix}{direction}_")
            context = Context(by_period, plant, side, self._active[direction])
            self._units[direction] = FORMULATIONS[formulation](context)
            self.awards[direction] = self._reserve(context)

    def _directions(self) -> dict[Direction, Variable]:
        plant, block = self.plant, self._setting.builder.by_period(self._prefix)
        period = np.arange(plant.periods)
        active = {
            direction: block.variable(direction, upper=period >= side.blocked_periods, integer=True)
            for direction, side in plant.sides.items()
        }
        lags = np.arange(-plant.changeover_periods, plant.changeover_periods + 1)
        pumping = active["pump"].repeated(len(lags)).lagged(lags, lags)
        by_lag = block.by(axis(f"{self._prefix}lag", lags))
        by_lag.require("one_direction", active["gen"].repeated(len(lags)) + pumping <= 1)
        return active

    def _reserve(self, context: Context) -> Variable:
        direction, wanted = context.side.direction, self.plant.reserve_periods
        units = self._units[direction]
        block = context.by_block(units.blocks)
        awards = block.by(self._setting.products.axis).variable("reserve_mw", where=wanted[:, None])
        headroom = units.most_mw - units.mw if direction == "gen" else units.mw - units.least_mw
        block.require("headroom", awards.total() <= headroom, where=wanted.any(axis=0))
        return awards

    @property
    def capacity_mw(self) -> Linear:
        return self._units["gen"].most_mw.total() - self._units["pump"].least_mw.total()

    def reserve_mw(self, product: int) -> Linear:
        return self.awards["gen"][product].total() + self.awards["pump"][product].total()

    def quantity(self, name: Quantity) -> Linear:
        """By unit and period. A block's total stands with its first unit."""
        table = Linear.zeros(*self.plant.available.shape)
        for direction, units in self._units.items():
            by_block = units.mw * (1 if direction == "gen" else -1) if name == "mw" else units.modes(name)
            table += by_block.into(firsts(units.blocks), table.shape[0])
        return table

    def water_mwh(self, direction: Direction, mw: Linear | None = None) -> Linear:
        """By period: what the units' power moves, or what this power by block would."""
        units = self._units[direction]
        per_mwh = self.plant.sides[direction].water_per_mwh[firsts(units.blocks), None]
        return (per_mwh * self.plant.period_hours * (mw or units.mw)).total()

    def _by_group(self, direction: Direction, variable: Variable, x: Floats) -> Floats:
        first = firsts(self._units[direction].blocks)
        return np.asarray(
            np.array([np.isin(first, group) for group in self.plant.groups]) @ variable.value(x)
        )

    def recover(self, x: Floats, threads: int) -> Flags:
        """By direction, unit and period: who runs."""
        running = []
        for direction, units in self._units.items():
            mw = self._by_group(direction, units.mw, x)
            reserve_mw = self._by_group(direction, self.awards[direction], x).sum(axis=0)
            side = self.plant.sides[direction]
            running.append(steadiest_units(self.plant, side, mw, reserve_mw, units.running(x), threads))
        return np.array(running)

    def pin(self, program: Program, running: Flags) -> Program:
        for direction, own in zip(DIRECTIONS, running, strict=True):
            program = self._units[direction].pin(program, own)
            program = program.fixed(self._active[direction].column, own.sum(axis=0) > 0)
        return program

    def share_out(self, x: Floats, running: Flags) -> tuple[Floats, Floats]:
        """Power by direction, and reserve by product; each by unit and period."""
        plant, mw = self.plant, np.zeros(running.shape)
        awards = np.zeros((len(plant.reserve_periods), *plant.available.shape))
        for (direction, side), own, unit_mw in zip(plant.sides.items(), running, mw, strict=True):
            group_mw = self._by_group(direction, self._units[direction].mw, x)
            unit_mw[:] = share_power(plant, side, own, group_mw)
            headroom = (
                side.max_mw[:, None] - unit_mw if direction == "gen" else unit_mw - side.min_mw[:, None]
            )
            for product, held in enumerate(self._by_group(direction, self.awards[direction], x)):
                awards[product] += share(plant, np.maximum(headroom, 0) * own, held)
        return tidy(mw), tidy(awards)
