"""Reserve that is backed by a supplier's distance from its limits."""

from forebay.arrays import Floats
from forebay.result import ReserveAward

from ..model.parts import Resource
from ..model.units import tidy


class Margins:
    """Awards that keep the owner's `mw` within its `reach_mw` when they are called. Sets its `reserve_mw`."""

    def __init__(self, owner: Resource) -> None:
        products, may_hold, self._owner = owner.setting.products, owner.may_hold, owner
        self._awards = owner.block.by(products.axis).variable("reserve_mw", where=may_hold)
        owner.reserve_mw = [self._awards[product] for product in range(len(may_hold))]
        ways = products.is_up, ~products.is_up
        self.up, self.down = (self._awards[way].total() for way in ways)
        self.holds_up, self.holds_down = (may_hold[way].any(axis=0) for way in ways)
        least_mw, most_mw = owner.reach_mw
        owner.block.require("headroom", owner.mw + self.up <= most_mw, self.holds_up)
        owner.block.require("footroom", owner.mw - self.down >= least_mw, self.holds_down)

    def awards(self, x: Floats) -> list[tuple[int, int, ReserveAward]]:
        return self._owner.awards_of(tidy(self._awards.value(x)), kind=self._owner.declared.kind)
