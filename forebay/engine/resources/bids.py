"""Demand bids: load that is served in any part, at a gain."""

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.case.kind import Quantity
from forebay.case.resources.bids import BIDS
from forebay.result import BidSchedule

from ..model.linear import Linear
from ..model.parts import Outcome, Resource, Setting
from ..model.units import tidy
from .margins import Margins


class Bids(Resource):
    declared = BIDS

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        wanted = setting.series(self.members, "max_mw")
        self._value = setting.series(self.members, "price_per_mwh") * setting.case.period_hours
        self._served = self.block.variable("mw", upper=wanted)
        self.mw = -1 * self._served
        self.capacity_mw = Linear.zeros(*wanted.shape)
        self.reach_mw = -wanted, np.zeros(wanted.shape)
        setting.builder.pay(-self._value * self._served)
        self._margins = Margins(self)

    def quantity(self, name: Quantity) -> Linear:
        return self._served

    def read(self, x: Floats, recovered: Flags) -> Outcome:
        served = tidy(self._served.value(x))
        rows = zip(self.ids, self.setting.units.mw(served), strict=True)
        schedules = [BidSchedule(id=id, mw=mw) for id, mw in rows]
        return Outcome(schedules, {"demand_bids": -self._value * served}, self._margins.awards(x))
