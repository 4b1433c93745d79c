"""One plant's machines: its direction, runs and reserve, around any formulation of its units."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np

from forebay.arrays import Flags
from forebay.case import Formulation
from forebay.case.kind import Quantity
from forebay.engine.model.builder import axis
from forebay.engine.model.linear import Linear, Variable
from forebay.engine.model.parts import Setting
from forebay.engine.solvers.program import Program

from .formulations import FORMULATIONS
from .formulations.interface import Context, Units
from .head import Head
from .plant import DIRECTIONS, Direction, Plant, Side, firsts, totals
from .reserve import add_awards, add_standby
from .runs import Runs


@dataclass(frozen=True)
class Bank:
    """The plant's turbines or pumps, as they are in one band of head. In the others it makes nothing."""

    context: Context
    units: Units
    awards: Variable
    """Reserve by product, block and period."""


def _sum(expressions: Iterable[Linear]) -> Linear:
    return reduce(add, expressions)


class Machines:
    """Arrays that stand for both directions have generating, then pumping, along their first axis."""

    def __init__(self, setting: Setting, plant: Plant, formulation: Formulation, head: Head) -> None:
        self.plant, self.formulation, self.head = plant, formulation, head
        self._setting, self._prefix = setting, f"psh[{plant.id}]_"
        if setting.extension and any(name.startswith(self._prefix) for name in setting.extension.borrowed):
            plant.keep_as_solved(formulation)
        self._active = self._directions()
        self._runs: dict[Direction, Runs] = {}
        self.banks = {
            direction: self._banks(plant.sides[direction], active)
            for direction, active in head.split(self._active).items()
        }
        self.blocks = self.banks["gen"][0].units.blocks
        self.standby: list[Variable] = []
        """For each band, the reserve of turbines at rest by product, block and period. Empty without any."""
        if plant.ties_directions:
            self._tie_directions()

    def _directions(self) -> dict[Direction, Variable]:
        plant, block = self.plant, self._setting.builder.by_period(self._prefix)
        period = np.arange(plant.periods)
        active = {
            direction: block.variable(
                direction, upper=(period >= side.blocked_periods) & side.water_per_mwh.any(), integer=True
            )
            for direction, side in plant.sides.items()
        }
        if not plant.spec.short_circuit:
            lags = np.arange(-plant.changeover_periods, plant.changeover_periods + 1)
            pumping = active["pump"].repeated(len(lags)).lagged(lags, lags)
            by_lag = block.by(axis(f"{self._prefix}lag", lags))
            by_lag.require("one_direction", active["gen"].repeated(len(lags)) + pumping <= 1)
        return active

    def _banks(self, side: Side, active: Variable) -> list[Bank]:
        plant, builder, prefix = self.plant, self._setting.builder, f"{self._prefix}{side.direction}_"
        prefixes = [f"{prefix}band{band}_" for band in plant.bands] if self.head.has_bands else [prefix]
        contexts = [
            Context(builder.by_period(own), plant, side, band, active[band])
            for band, own in enumerate(prefixes)
        ]
        by_band = list(map(FORMULATIONS[self.formulation], contexts))
        if side.counts_starts or plant.ties_directions or plant.modes_are_named:
            blocks, count = by_band[0].blocks, _sum(units.count() for units in by_band)
            block = builder.by_period(prefix, plant.axis(prefix, blocks))
            self._runs[side.direction] = runs = Runs(block, plant, side, blocks, count)
            if side.counts_starts:
                builder.pay(side.start_cost[firsts(blocks), None] * runs.starts)
        return [
            Bank(context, units, add_awards(context, units, self._setting.products.axis))
            for context, units in zip(contexts, by_band, strict=True)
        ]

    def _tie_directions(self) -> None:
        """A unit generates, pumps, rests or stands ready, and only one of these."""
        plant, used = self.plant, self._runs["gen"].busy + self._runs["pump"].busy
        for bank in self.banks["gen"] if plant.standby_mw.any() else ():
            products, pumping = self._setting.products.axis, self._active["pump"]
            ready, awards = add_standby(bank.context, bank.units, products, self.head, pumping)
            self.standby.append(awards)
            used += ready
        block = self._setting.builder.by_period(self._prefix, plant.axis(self._prefix, self.blocks))
        block.require("one_use", used <= totals(~plant.resting, self.blocks))

    @property
    def capacity_mw(self) -> Linear:
        kept = ~self.plant.sides["pump"].trips[firsts(self.blocks), None]
        most_mw = _sum(bank.units.most_mw for bank in self.banks["gen"])
        return (most_mw - kept * _sum(bank.units.least_mw for bank in self.banks["pump"])).total()

    def reserve_mw(self, product: int) -> Linear:
        running = [bank.awards for banks in self.banks.values() for bank in banks]
        return _sum(awards[product] for awards in (*running, *self.standby)).total()

    def quantity(self, name: Quantity) -> Linear:
        """By unit and period. A block's total stands with its first unit."""
        if name == "mw":
            gen, pump = (_sum(bank.units.mw for bank in banks) for banks in self.banks.values())
            by_block = gen - pump
        else:
            by_block = _sum(runs.count if name == "on" else runs.starts for runs in self._runs.values())
        return by_block.into(firsts(self.blocks), len(self.plant.available))

    def water_mwh(self, direction: Direction) -> Linear:
        """By period: what the units' power moves."""
        return self._moved(direction, [bank.units.mw for bank in self.banks[direction]])

    def called_mwh(self, direction: Direction, *, up: bool) -> Linear:
        """By period: how much more or less they would move if all their reserve of one way were called."""
        products = self.plant.is_up == up
        called = self._moved(direction, [bank.awards[products].total() for bank in self.banks[direction]])
        if self.standby and direction == "gen":
            called += self._moved(direction, [awards[products].total() for awards in self.standby])
        return called

    def _moved(self, direction: Direction, mw_by_band: list[Linear]) -> Linear:
        per_mw = (
            self.plant.sides[direction].water_per_mwh[:, firsts(self.blocks), None] * self.plant.period_hours
        )
        return _sum(mw * own for mw, own in zip(mw_by_band, per_mw, strict=True)).total()

    def pin(self, program: Program, running: Flags) -> Program:
        """The program has its bands fixed already."""
        band = self.head.band(program.lower)
        for direction, own in zip(DIRECTIONS, running, strict=True):
            for bank in self.banks[direction]:
                program = bank.units.pin(program, own & (band == bank.context.band))
            program = program.fixed(self._active[direction].column, own.sum(axis=0) > 0)
        return program
