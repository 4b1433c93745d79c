"""Renewable units: any part of what is on offer."""

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.case.resources.renewables import RENEWABLES
from forebay.result import RenewableSchedule

from ..model.linear import Linear
from ..model.parts import Outcome, Resource, Setting
from ..model.units import tidy
from .margins import Margins


class Renewables(Resource):
    declared = RENEWABLES

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        lowest, self._on_offer = (setting.series(self.members, name) for name in ("min_mw", "max_mw"))
        self._cost = setting.series(self.members, "cost_per_mwh") * setting.case.period_hours
        self.mw = self.block.variable("mw", lower=lowest, upper=self._on_offer)
        self.capacity_mw = Linear.constants(self._on_offer)
        self.reach_mw = lowest, self._on_offer
        setting.builder.pay(self._cost * self.mw)
        self._margins = Margins(self)

    @property
    def expected_mw(self) -> Floats:
        return np.asarray(self._on_offer.sum(axis=0))

    def read(self, x: Floats, recovered: Flags) -> Outcome:
        mw, units = tidy(self.mw.value(x)), self.setting.units
        rows = zip(self.ids, units.mw(mw), units.mw(np.maximum(self._on_offer - mw, 0)), strict=True)
        schedules = [RenewableSchedule(id=id, mw=taken, curtailed_mw=lost) for id, taken, lost in rows]
        return Outcome(schedules, {"renewables": self._cost * mw}, self._margins.awards(x))
