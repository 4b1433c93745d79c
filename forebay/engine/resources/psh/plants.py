"""The PSH plants as a resource: each one's machines, on its reservoir."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.case.kind import Quantity
from forebay.case.resources.psh import PSH
from forebay.engine.model.linear import Linear
from forebay.engine.model.parts import Outcome, Resource, Setting
from forebay.engine.solvers.program import Program
from forebay.result import PlantSchedule, PshUnitSchedule, Reason, ReserveAward, Result

from .choice import formulations_of
from .head import Head
from .plant import DIRECTIONS, plants_of
from .recovery import count_starts, recover, share_out
from .reservoirs import Reservoirs
from .rows import Machines


class Plants(Resource):
    """What is recovered is by direction, unit and period, with the plants' units one after another."""

    declared = PSH

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.plants = plants = plants_of(setting.case, setting.products)
        formulations = formulations_of(setting.case, plants)
        heads = [Head(setting.builder, plant) for plant in plants]
        first_column = setting.builder.size[1]
        self.machines = [
            Machines(setting, plant, formulations[plant.id], head)
            for plant, head in zip(plants, heads, strict=True)
        ]
        self.recovered_columns = np.arange(first_column, setting.builder.size[1])
        self.reservoirs = reservoirs = Reservoirs(self, self.machines)
        self.reliefs, self.implied_rows = reservoirs.reliefs, reservoirs.implied_rows
        self.priced_rows = reservoirs.levels.rows
        self.mw = self.quantity("mw")
        self.capacity_mw = self._each(lambda machines: machines.capacity_mw)
        gen_mw, pump_mw = (np.array([plant.sides[way].most() for plant in plants]) for way in DIRECTIONS)
        self.reach_mw = -pump_mw, gen_mw
        self.reserve_mw = [
            Linear.stacked([machines.reserve_mw(product) for machines in self.machines])
            for product in range(len(setting.case.reserves))
        ]

    def _each(self, by_period: Callable[[Machines], Linear]) -> Linear:
        return Linear.stacked([by_period(machines) for machines in self.machines])

    def quantity(self, name: Quantity) -> Linear:
        # A plant that no term names may not have the variables to say.
        nothing = Linear.zeros(self.setting.case.periods)
        return self._each(
            lambda machines: (
                machines.quantity(name).total() if name in {"mw", *machines.plant.named} else nothing
            )
        )

    def unit_quantity(self, name: Quantity, member: int) -> Linear:
        return self.machines[member].quantity(name)

    def conflicts(self) -> Iterator[Reason]:
        return self.reservoirs.conflicts()

    def explain(self, x: Floats) -> Iterator[Reason]:
        return self.reservoirs.explain(x)

    def recover(self, x: Floats, threads: int) -> Flags:
        return np.concatenate([recover(machines, x, threads) for machines in self.machines], axis=1)

    def _by_plant(self, recovered: Flags) -> Iterator[tuple[Machines, Flags]]:
        edges = np.cumsum([len(plant.units) for plant in self.members])[:-1]
        return zip(self.machines, np.split(recovered, edges, axis=1), strict=True)

    def pin(self, program: Program, recovered: Flags) -> Program:
        for machines, running in self._by_plant(recovered):
            program = machines.pin(program, running)
        return program

    def follow(self, program: Program, earlier: Result) -> Program | None:
        periods, schedules = self.setting.case.periods, {plant.id: plant for plant in earlier.psh_plants}
        by_id = {(plant.id, unit.id): unit.mode for plant in earlier.psh_plants for unit in plant.units}
        modes = [by_id.get((plant.id, unit.id), []) for plant in self.members for unit in plant.units]
        levels = [schedules[id].level_mwh if id in schedules else [] for id in self.ids]
        if {*map(len, modes), *map(len, levels)} != {periods}:
            return None
        for machines in self.machines:
            program = machines.head.follow(program, schedules[machines.plant.id])
        table = np.array(modes, dtype=str).reshape(-1, periods)
        return self.pin(program, np.array([table == direction for direction in DIRECTIONS]))

    def read(self, x: Floats, recovered: Flags) -> Outcome:
        units, reservoirs = self.setting.units, self.reservoirs
        levels = units.mw(reservoirs.levels.level.value(x))
        spills = units.mw(np.maximum(reservoirs.spill.value(x), 0))
        schedules, start_costs, awards = [], [], []
        for index, (machines, running) in enumerate(self._by_plant(recovered)):
            plant, ((gen_mw, pump_mw), held_mw) = machines.plant, share_out(machines, x, running)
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
                    head_band=machines.head.band(x).tolist() if machines.head.has_bands else [],
                    units=[
                        PshUnitSchedule(id=id, mode=mode, gen_mw=gen, pump_mw=pump)
                        for id, mode, gen, pump in rows
                    ],
                )
            )
            sides = zip(plant.sides.values(), running, strict=True)
            start_costs.append(sum(side.start_cost @ count_starts(own, side) for side, own in sides))
            awards += [
                (
                    product,
                    index,
                    ReserveAward(id=ids[unit], plant=plant.id, mw=units.mw(held_mw[product, unit])),
                )
                for product, unit in np.argwhere(held_mw.any(axis=2)).tolist()
            ]
        final = {"stored_water": reservoirs.cost.value(x).sum(axis=1)}
        return Outcome(schedules, {"psh_starts": np.array(start_costs)}, awards, final)

    def prices(self, x: Floats, row_duals: Floats) -> dict[str, Any]:
        values = self.setting.units.per_mwh(-row_duals[self.priced_rows])
        return {"water_value_per_mwh": dict(zip(self.ids, values, strict=True))}
