"""Markets: power bought or sold at a given price."""

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.case.periods import by_period
from forebay.case.resources.markets import MARKETS
from forebay.result import MarketSchedule

from ..model.parts import Outcome, Resource, Setting
from ..model.units import tidy


class Markets(Resource):
    declared = MARKETS

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        buy_mw, sell_mw = (
            by_period([market.limits_mw[side] for market in self.members], setting.case.periods)
            for side in (0, 1)
        )
        self._cost = setting.series(self.members, "price_per_mwh") * setting.case.period_hours
        self.mw = self.block.variable("mw", lower=-sell_mw, upper=buy_mw)
        # Without a limit, what is bought stands in for the capacity, and keeps the row finite.
        self.capacity_mw = self.mw.only(np.isinf(buy_mw)) + np.where(np.isinf(buy_mw), 0, buy_mw)
        self.reach_mw = -sell_mw, buy_mw
        setting.builder.pay(self._cost * self.mw)

    def read(self, x: Floats, recovered: Flags) -> Outcome:
        mw, units = tidy(self.mw.value(x)), self.setting.units
        rows = zip(self.ids, units.mw(np.maximum(mw, 0)), units.mw(np.maximum(-mw, 0)), strict=True)
        schedules = [MarketSchedule(id=id, buy_mw=bought, sell_mw=sold) for id, bought, sold in rows]
        return Outcome(schedules, {"markets": self._cost * mw})
