"""The thermal fleet as a resource."""

from collections.abc import Iterator

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.case.kind import Quantity
from forebay.case.resources.thermal import THERMAL
from forebay.engine.model.linear import Linear
from forebay.engine.model.parts import Outcome, Resource, Setting
from forebay.engine.model.units import tidy
from forebay.engine.solvers.program import Program
from forebay.result import Reason, Result, ThermalSchedule

from .conflicts import unit_conflicts
from .costs import add_costs
from .fleet import Fleet
from .reserve import reserve_limits
from .rows import add_rows


class Thermal(Resource):
    declared = THERMAL

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.fleet = fleet = Fleet(setting.case)
        limits = reserve_limits(fleet, setting.products, self.may_hold)
        self.decisions = decisions = add_rows(self.block, fleet, setting.products.axis, limits)
        self.cost_columns = add_costs(self.block, decisions)
        self.mw, self.reach_mw = decisions.mw, fleet.reach_mw()
        self.reserve_mw = [
            decisions.awards[product] + decisions.offline_awards[product]
            for product in range(len(setting.case.reserves))
        ]
        at_start, at_stop = (fleet.room - limit for limit in (fleet.start_room, fleet.stop_room))
        at_stop = fleet.share_of_stop(np.arange(fleet.size)[:, None], at_start, at_stop)
        self.capacity_mw = (
            (fleet.min_mw + fleet.room) * decisions.on
            - at_start * decisions.start
            - at_stop * decisions.limited_stop.following()
        )

    def quantity(self, name: Quantity) -> Linear:
        return {"mw": self.mw, "on": self.decisions.on, "start": self.decisions.start}[name]

    def conflicts(self) -> Iterator[Reason]:
        return unit_conflicts(self.setting.case, self.fleet)

    def follow(self, program: Program, earlier: Result) -> Program | None:
        by_id = {unit.id: unit.on for unit in earlier.thermal_units}
        on = [by_id.get(id, []) for id in self.ids]
        if any(len(series) != self.fleet.periods for series in on):
            return None
        return program.fixed(self.decisions.on.column, np.array(on, dtype=bool).ravel())

    def read(self, x: Floats, recovered: Flags) -> Outcome:
        fleet, decisions = self.fleet, self.decisions
        on = decisions.on.value(x) > 0.5
        above_min = tidy(np.clip(decisions.above_min.value(x), 0, fleet.room) * on)
        mw = fleet.min_mw * on + above_min
        rows = zip(self.ids, on.tolist(), self.setting.units.mw(mw), strict=True)
        costs = {
            "thermal_running": fleet.costs.at(on, above_min),
            "thermal_starts": fleet.start_cost(on),
            "thermal_stops": fleet.stop_cost(on),
        }
        schedules = [ThermalSchedule(id=id, on=flags, mw=output) for id, flags, output in rows]
        held_mw = np.where(on, decisions.awards.value(x), decisions.offline_awards.value(x))
        return Outcome(schedules, costs, self.awards_of(tidy(held_mw)))
