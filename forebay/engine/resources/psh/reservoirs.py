"""The plants' reservoirs: their levels, what they spill and release, and what backs their reserve."""

from collections.abc import Callable, Iterator
from itertools import compress

import numpy as np

from forebay.arrays import Floats
from forebay.engine.model.linear import Linear
from forebay.engine.model.parts import Resource
from forebay.engine.model.relief import LEVEL_LIMIT_WEIGHT, NOTICEABLE, Relief, Wording
from forebay.result import Reason

from ..storage import Levels
from .cascade import Cascade, already_on_its_way
from .plant import DIRECTIONS, Direction
from .rows import Machines

_TOO_DRY = "{periods}: the release of {id} is {amount} MWh short of the least"
# A release gives way after demand does, and before the reservoir's walls.
_RELEASE_WEIGHT = LEVEL_LIMIT_WEIGHT / 2


class Reservoirs:
    """Arrays are in MWh, by plant and period."""

    def __init__(self, owner: Resource, machines: list[Machines]) -> None:
        setting, block, case = owner.setting, owner.block, owner.setting.case
        self._block, self._machines, self._units = block, machines, setting.units
        self._plants = plants = [own.plant for own in machines]
        self._cascade = cascade = Cascade(case)
        reservoirs = [plant.reservoir for plant in owner.members]
        in_transit = already_on_its_way(owner.members, case.periods, case.period_hours)
        self._inflow = inflow = setting.series(reservoirs, "inflow_mw") * case.period_hours + in_transit
        self._release = release = setting.series(reservoirs, "min_release_mw") * case.period_hours
        self.net_inflow = inflow - release
        self._most_drawn, self._most_stored = map(self._most, DIRECTIONS)
        self._most_arriving = cascade.most_arriving(self._most_drawn + inflow + release)
        self._is_exclusive = np.array([[not plant.spec.short_circuit] for plant in plants])

        most_spilled = inflow + self._most_arriving + release
        self.spill = spill = block.variable("spill_mwh", upper=most_spilled, where=most_spilled > 0)
        flows_on = np.array([plant.flows_to is not None for plant in owner.members])
        is_fed = cascade.below(np.ones(inflow.shape, dtype=bool))
        self.is_closed = ~flows_on & ~(is_fed | (inflow != 0) | (release != 0)).any(axis=1)
        """By plant: only its own machines move its water."""
        drawn = self._each(lambda own: own.water_mwh("gen"))
        stored = self._each(lambda own: own.water_mwh("pump"))
        arrived, taken = cascade.arriving(drawn + spill), cascade.at_once(stored)
        self.levels = levels = Levels(owner, reservoirs, stored - drawn + inflow - spill + arrived - taken)
        for index, own in enumerate(machines):
            if own.head.has_bands:
                own.head.tie_to(levels.before.rows(np.array([index])).total())

        value = np.array([[reservoir.final_value_per_mwh or 0] for reservoir in reservoirs])
        cost_in_transit = value * (in_transit - cascade.after_the_horizon(drawn + spill))
        setting.builder.pay(cost_in_transit)
        self.cost = levels.cost + cost_in_transit

        self._limit_spill(arrived)
        unreleased = block.variable("unreleased_mwh", where=setting.elastic & (release > 0))
        block.require("min_release", drawn + spill + unreleased >= release, release > 0)
        too_dry = Wording(_TOO_DRY, owner.ids, setting.units.scale.mw, adds_up=True)
        self.reliefs = [*levels.reliefs, Relief(unreleased, _RELEASE_WEIGHT, too_dry)]

        # Where pumping and generating exclude each other, each must fit alone (Baldick, Chen and Huang).
        # In the other direction's periods only the previous limits are known to hold.
        self._lowest_before = np.column_stack([levels.initial, levels.lowest[:, :-1]])
        ceiling = np.maximum(
            levels.highest + release, np.column_stack([levels.initial, levels.highest[:, :-1]])
        )
        floor = np.minimum(levels.lowest - inflow, self._lowest_before)
        holds = self._is_exclusive & (not setting.elastic)
        implied = np.append(
            block.require("room_to_pump", levels.before + stored - taken <= ceiling, holds),
            block.require("water_to_generate", levels.before - drawn + arrived >= floor, holds),
        )
        self.implied_rows = implied[implied >= 0]
        if any(plant.reserve_periods.any() for plant in plants):
            self._back_reserve()

    def _each(self, by_period: Callable[[Machines], Linear]) -> Linear:
        return Linear.stacked([by_period(own) for own in self._machines])

    def _most(self, direction: Direction) -> Floats:
        sides = [(plant.sides[direction], plant.period_hours) for plant in self._plants]
        return np.array([side.most(side.water_per_mwh * hours) for side, hours in sides])

    def _limit_spill(self, arrived: Linear) -> None:
        """Beyond the least release, only a full reservoir spills, and only what flows in."""
        block, levels, beyond = self._block, self.levels, self.spill - self._release
        most = self._inflow + self._most_arriving
        self.full = full = block.variable("full", upper=1, integer=True, where=most > 0)
        block.require("spill_if_full", beyond <= most * full, most > 0)
        lowest, highest = levels.lowest, levels.highest
        block.require("full_level", levels.level >= lowest + (highest - lowest) * full, most > 0)
        block.require("spill_if_arrived", beyond <= arrived + self._inflow, self._most_arriving > 0)

    def _called(self, *, up: bool) -> list[Linear]:
        return [Linear.stacked([own.called_mwh(way, up=up) for own in self._machines]) for way in DIRECTIONS]

    def _back_reserve(self) -> None:
        """If one plant's reserve were called for the whole period, or that of all above a reservoir."""
        block, cascade, level = self._block, self._cascade, self.levels.level
        lowest, highest = self.levels.lowest, self.levels.highest
        holds_up = np.array([plant.holds_up for plant in self._plants])
        holds_down = np.array([plant.holds_down for plant in self._plants])
        more_drawn, less_stored = self._called(up=True)
        less_drawn, more_stored = self._called(up=False)
        block.require("reserve_water", level - more_drawn >= lowest, holds_up)
        # Pumps that give way can take the level below where it was only if water leaves meanwhile.
        leaks = ~self._is_exclusive | (self._release > 0) | cascade.below(self._most_stored > 0)
        floor = np.minimum(lowest, self._lowest_before)
        block.require("reserve_water_of_pumps", level - more_drawn - less_stored >= floor, holds_up & leaks)
        block.require("reserve_room", level + less_drawn + more_stored <= highest, holds_down)
        sent = cascade.within_the_period(more_drawn) + cascade.at_once(less_stored)
        block.require("room_for_reserve_above", level + sent <= highest, cascade.below(holds_up))
        withheld = cascade.within_the_period(less_drawn) + cascade.at_once(more_stored)
        block.require("water_for_reserve_above", level - withheld >= lowest, cascade.below(holds_down))

    def conflicts(self) -> Iterator[Reason]:
        most_taken = self._cascade.at_once(Linear.constants(self._most_stored)).constant
        most_lost = self._most_drawn + self._release + most_taken
        most_gained = self._most_stored + self._most_arriving
        reasons = list(self.levels.conflicts(most_lost, most_gained - self._release, self._inflow))
        yield from reasons
        anyway = list(self.levels.conflicts(most_lost, most_gained, self._inflow)) if reasons else []
        for plant, release in zip(self._plants, self._release, strict=True):
            if any(reason.id == plant.id and reason not in anyway for reason in reasons):
                mwh = self._units.mw(release.sum())
                message = f"{plant.id}: this is with its least release kept, {mwh:.6g} MWh in all"
                yield Reason(message=message, id=plant.id, amount=mwh)

    def explain(self, x: Floats) -> Iterator[Reason]:
        """The runs that cannot be ended, in a plant that misses a level."""
        missed = np.max([relief.slack.value(x) for relief in self.reliefs], axis=(0, 2)) > NOTICEABLE
        for plant in compress(self._plants, missed):
            owed = sum(side.owed.sum(axis=1) for side in plant.sides.values())
            for unit, periods in zip(plant.spec.units, np.asarray(owed).tolist(), strict=True):
                if periods:
                    id = f"{plant.id}/{unit.id}"
                    message = (
                        f"{id}: its minimum run keeps it in {unit.initial_mode} through period {periods - 1}"
                    )
                    yield Reason(message=message, id=id, period=periods - 1)
