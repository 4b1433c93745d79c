"""The case that is solved in place of one with endless limits, and the way back to the user's figures."""

import math
from dataclasses import dataclass

import numpy as np

from forebay.case import Case
from forebay.case.derived.scale import Scale
from forebay.case.resources.kinds import RESOURCES
from forebay.errors import Finding
from forebay.result import BatterySchedule, PlantSchedule, Result

from .extension import Extension

_MOST_NAMED = 5
_CUT = (
    "The limits of {ids} are far beyond what can flow, and are taken as {mw:.3g} MW. That changes neither "
    "the schedule nor its marginal prices, but lost opportunity and convex hull prices are for that size."
)


@dataclass(frozen=True)
class Tightened:
    given: Case
    """With only the cuts that change nothing that a member could do by itself."""
    case: Case
    scale: Scale
    most_mw: float = math.inf
    """Infinite if no power was cut."""
    bottoms_mwh: tuple[float, ...] = ()
    """What the levels are measured from: the batteries', then the plants'."""
    extension: Extension | None = None

    def restore(self, result: Result) -> None:
        """Mend the figures of a schedule that are measured from a limit."""
        stores: list[BatterySchedule | PlantSchedule] = [*result.batteries, *result.psh_plants]
        for store, bottom in zip(stores, self.bottoms_mwh, strict=False):
            store.level_mwh = [level + bottom for level in store.level_mwh]
        for given, cut, unit in zip(
            self.given.renewable_units, self.case.renewable_units, result.renewable_units, strict=True
        ):
            if given is not cut:
                unit.curtailed_mw = np.maximum(np.subtract(given.max_mw, unit.mw), 0).tolist()

    def is_reached(self, result: Result) -> bool:
        """Whether any flow or award comes near the cut, which may then have held it back."""
        powers = [
            *(unit.mw for unit in result.thermal_units),
            *(unit.mw for unit in result.renewable_units),
            *(bid.mw for bid in result.demand_bids),
            *(mw for item in result.batteries for mw in (item.charge_mw, item.discharge_mw)),
            *(mw for item in result.psh_plants for mw in (item.gen_mw, item.pump_mw)),
            *(mw for item in result.markets for mw in (item.buy_mw, item.sell_mw)),
            *(item.flow_mw for item in result.links),
            *(award.mw for product in result.reserves for award in product.awards),
        ]
        return any(max(map(abs, mw)) > self.most_mw / 3 for mw in powers)

    def as_far_as_proven(self, result: Result) -> Result:
        """A bound found within cut limits says nothing of the case once the schedule comes near them."""
        if self.is_reached(result):
            return result.model_copy(update={"status": "feasible", "lower_bound": None, "gap": None})
        return result

    def warnings(self, result: Result) -> list[Finding]:
        """What a member would do by itself depends on its size, if it has to be committed or is held back."""
        if self.most_mw == math.inf or not (result.prices and result.settlement):
            return []
        ids = [
            member.id
            for kind in RESOURCES
            for member, cut, account in zip(
                kind.members(self.given),
                kind.members(self.case),
                getattr(result.settlement, kind.field),
                strict=True,
            )
            if "on" in kind.quantities or account.lost_opportunity or result.prices.pricing == "convex_hull"
            if kind.ratings_mw(member) != kind.ratings_mw(cut)
        ]
        listed = ", ".join(ids[:_MOST_NAMED]) + ", ..." * (len(ids) > _MOST_NAMED)
        return [Finding(pointer="", message=_CUT.format(ids=listed, mw=self.most_mw))] * bool(ids)
