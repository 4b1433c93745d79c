"""The PSH plants as a resource: each one's machines, on its reservoir."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.case.kind import Quantity
from forebay.case.psh import PSH
from forebay.engine.model.linear import Linear
from forebay.engine.model.parts import Outcome, Resource, Setting
from forebay.engine.solvers.program import Program
from forebay.result import PlantSchedule, PshUnitSchedule, Reason, ReserveAward, Result

from ..storage import Levels
from .choice import formulations_of
from .plant import DIRECTIONS, Direction, plants_of
from .recovery import count_starts
from .rows import Machines


class Plants(Resource):
    """What is recovered is by direction, unit and period, with the plants' units one after another."""

    declared = PSH

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self._plants = plants = plants_of(setting.case)
        formulations = formulations_of(setting.case, plants)
        first_column = setting.builder.size[1]
        self._machines = [Machines(setting, plant, formulations[plant.id]) for plant in plants]
        self.recovered_columns = np.arange(first_column, setting.builder.size[1])
        self._reservoirs()
        self.mw = self.quantity("mw")
        self.capacity_mw = self._each(lambda machines: machines.capacity_mw)
        self.reach_mw = -self._most("pump", of_water=False), self._most("gen", of_water=False)
        self.reserve_mw = [
            Linear.stacked([machines.reserve_mw(product) for machines in self._machines])
            for product in range(len(setting.case.reserves))
        ]

    def _each(self, by_period: Callable[[Machines], Linear]) -> Linear:
        return Linear.stacked([by_period(machines) for machines in self._machines])

    def _most(self, direction: Direction, *, of_water: bool) -> Floats:
        """By plant and period: the most MW, or the most MWh of water."""
        most = []
        for plant in self._plants:
            side = plant.sides[direction]
            by_unit = side.max_mw * (side.water_per_mwh * plant.period_hours if of_water else 1)
            most.append(by_unit @ plant.available * (np.arange(plant.periods) >= side.blocked_periods))
        return np.array(most)

    def _reservoirs(self) -> None:
        block, elastic = self.block, self.setting.elastic
        self._inflow = inflow = np.array([plant.inflow_mwh for plant in self._plants])
        self._spill = spill = block.variable("spill_mwh", upper=inflow, where=inflow > 0)
        drawn = self._each(lambda machines: machines.water_mwh("gen"))
        stored = self._each(lambda machines: machines.water_mwh("pump"))
        reservoirs = [plant.reservoir for plant in self.members]
        self._levels = levels = Levels(self, reservoirs, stored - drawn + inflow - spill)
        self.reliefs, self.priced_rows = levels.reliefs, levels.rows
        level, lowest, highest = levels.level, levels.lowest, levels.highest

        full = block.variable("full", upper=1, integer=True, where=inflow > 0)
        block.require("spill_if_full", spill <= inflow * full, inflow > 0)
        block.require("full_level", level >= lowest + (highest - lowest) * full, inflow > 0)

        # Pumping and generating exclude each other, so each must fit alone (Baldick, Chen and Huang).
        # In the other direction's periods only the previous limits are known to hold.
        ceiling = np.maximum(highest, np.column_stack([levels.initial, highest[:, :-1]]))
        floor = np.minimum(lowest - inflow, np.column_stack([levels.initial, lowest[:, :-1]]))
        implied = np.append(
            block.require("room_to_pump", levels.before + stored <= ceiling, not elastic),
            block.require("water_to_generate", levels.before - drawn >= floor, not elastic),
        )
        self.implied_rows = implied[implied >= 0]

        called = self._each(lambda machines: machines.water_mwh("gen", machines.awards["gen"].total()))
        holds_reserve = np.array([plant.reserve_periods.any(axis=0) for plant in self._plants])
        block.require("reserve_water", level - called >= lowest, holds_reserve)

    def quantity(self, name: Quantity) -> Linear:
        # A plant that no term names may not have the variables to say.
        nothing = Linear.zeros(self.setting.case.periods)
        return self._each(
            lambda machines: (
                machines.quantity(name).total() if name in {"mw", *machines.plant.named} else nothing
            )
        )

    def unit_quantity(self, name: Quantity, member: int) -> Linear:
        return self._machines[member].quantity(name)

    def conflicts(self) -> Iterator[Reason]:
        most_drawn, most_stored = (self._most(direction, of_water=True) for direction in DIRECTIONS)
        return self._levels.conflicts(most_drawn, most_stored, self._inflow)

    def recover(self, x: Floats, threads: int) -> Flags:
        return np.concatenate([machines.recover(x, threads) for machines in self._machines], axis=1)

    def _by_plant(self, recovered: Flags) -> Iterator[tuple[Machines, Flags]]:
        edges = np.cumsum([len(plant.units) for plant in self.members])[:-1]
        return zip(self._machines, np.split(recovered, edges, axis=1), strict=True)

    def pin(self, program: Program, recovered: Flags) -> Program:
        for machines, running in self._by_plant(recovered):
            program = machines.pin(program, running)
        return program

    def follow(self, program: Program, earlier: Result) -> Program | None:
        by_id = {(plant.id, unit.id): unit.mode for plant in earlier.psh_plants for unit in plant.units}
        modes = [by_id.get((plant.id, unit.id), []) for plant in self.members for unit in plant.units]
        if any(len(series) != self.setting.case.periods for series in modes):
            return None
        return self.pin(program, np.array([np.array(modes) == direction for direction in DIRECTIONS]))

    def read(self, x: Floats, recovered: Flags) -> Outcome:
        units = self.setting.units
        levels, spills = units.mw(self._levels.level.value(x)), units.mw(np.maximum(self._spill.value(x), 0))
        schedules, net_mw, start_costs, awards = [], [], [], []
        for index, (machines, running) in enumerate(self._by_plant(recovered)):
            plant, ((gen_mw, pump_mw), held_mw) = machines.plant, machines.share_out(x, running)
            ids = [unit.id for unit in plant.spec.units]
            modes = np.select(list(running), DIRECTIONS, "off").tolist()
            rows = zip(ids, modes, units.mw(gen_mw), units.mw(pump_mw), strict=True)
            schedules.append(
                PlantSchedule(
                    id=plant.id,
                    formulation=machines.formulation,
                    level_mwh=levels[index],
                    gen_mw=units.mw(gen_mw.sum(axis=0).round(9)),
                    pump_mw=units.mw(pump_mw.sum(axis=0).round(9)),
                    spill_mwh=spills[index],
                    units=[
                        PshUnitSchedule(id=id, mode=mode, gen_mw=gen, pump_mw=pump)
                        for id, mode, gen, pump in rows
                    ],
                )
            )
            net_mw.append((gen_mw - pump_mw).sum(axis=0))
            sides = zip(plant.sides.values(), running, strict=True)
            start_costs.append(
                sum(side.start_cost @ count_starts(own, side).sum(axis=1) for side, own in sides)
            )
            awards += [
                (
                    product,
                    index,
                    ReserveAward(id=ids[unit], plant=plant.id, mw=units.mw(held_mw[product, unit])),
                )
                for product, unit in np.argwhere(held_mw.any(axis=2)).tolist()
            ]
        costs = {"psh_starts": np.array(start_costs), "stored_water": self._levels.cost.value(x).sum(axis=1)}
        return Outcome(schedules, np.array(net_mw), costs, awards)

    def prices(self, x: Floats, row_duals: Floats) -> dict[str, Any]:
        values = self.setting.units.per_mwh(-row_duals[self._levels.rows])
        return {"water_value_per_mwh": dict(zip(self.ids, values, strict=True))}
