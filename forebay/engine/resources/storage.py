"""A stored level from period to period, which reservoirs and batteries share."""

from collections.abc import Iterator, Sequence

import numpy as np

from forebay.arrays import Floats
from forebay.case.resources.storage import Store
from forebay.result import Reason

from ..model.linear import Linear
from ..model.parts import Resource
from ..model.relief import FINAL_LEVEL_WEIGHT, LEVEL_LIMIT_WEIGHT, Relief, Wording

_TOO_LOW = "{periods}: the level of {id} cannot be kept above its minimum; {amount} MWh are missing{detail}"
_TOO_HIGH = "{periods}: the level of {id} cannot be kept below its maximum; {amount} MWh are too many{detail}"
_FINAL_MISS = "{id}: the final level is {amount} MWh out of reach"


class Levels:
    """Arrays are by store and period. `kept` is the share of a level that lasts through the next period."""

    def __init__(
        self, owner: Resource, stores: Sequence[Store], gained_mwh: Linear, kept: Floats | float = 1
    ) -> None:
        setting, block, elastic = owner.setting, owner.block, owner.setting.elastic
        self.lowest, self.highest = (setting.series(stores, name) for name in ("min_mwh", "max_mwh"))
        self.initial, self._final, self._final_floor, value = (
            np.array([getattr(store, name) for store in stores], dtype=float)
            for name in ("initial_mwh", "final_mwh", "final_min_mwh", "final_value_per_mwh")
        )
        self._kept = np.broadcast_to(kept, self.lowest.shape)
        self._is_last = is_last = np.arange(setting.case.periods) == setting.case.periods - 1

        self.level = level = block.variable("level_mwh", lower=self.lowest, upper=self.highest)
        # A store without an initial level starts where it ends.
        is_cyclic, last = np.isnan(self.initial), setting.case.periods - 1
        self.before = level.previous(np.nan_to_num(self.initial)) + level.only(is_cyclic[:, None]).lagged(
            -last, -last
        )
        added, removed = (block.variable(name, where=elastic) for name in ("added_mwh", "removed_mwh"))
        self.rows = block.require("level", level.equals(kept * self.before + gained_mwh + added - removed))

        under, over = (block.variable(name, where=elastic & is_last) for name in ("under_mwh", "over_mwh"))
        exact, floor = self._final[:, None], self._final_floor[:, None]
        block.require("final_level", (level + under - over).equals(exact), is_last & ~np.isnan(exact))
        block.require("final_floor", level + under >= floor, is_last & ~np.isnan(floor))
        self.cost = np.nan_to_num(value)[:, None] * is_last * (np.nan_to_num(self.initial)[:, None] - level)
        setting.builder.pay(self.cost)

        self._mwh = setting.units.scale.mw
        self._too_low, self._too_high, self._final_miss = (
            Wording(text, owner.ids, self._mwh, adds_up=True) for text in (_TOO_LOW, _TOO_HIGH, _FINAL_MISS)
        )
        self.reliefs = [
            Relief(added, LEVEL_LIMIT_WEIGHT, self._too_low),
            Relief(removed, LEVEL_LIMIT_WEIGHT, self._too_high),
            *(Relief(miss, FINAL_LEVEL_WEIGHT, self._final_miss) for miss in (under, over)),
        ]

    def _start_in_words(self, store: int, period: int) -> str:
        outside = max(
            self.lowest[store, 0] - self.initial[store], self.initial[store] - self.highest[store, 0]
        )
        return f", as it starts {outside * self._mwh:.6g} MWh outside its limits" * bool(
            period == 0 and outside > 0
        )

    def conflicts(self, most_drawn: Floats, most_stored: Floats, inflow: Floats) -> Iterator[Reason]:
        """Follow the highest and the lowest level that the machines could reach. Inflow can be spilled."""
        lowest, highest = np.where(
            np.isnan(self.initial), [self.lowest[:, -1], self.highest[:, -1]], self.initial
        )
        missing, excess = np.zeros((2, *self.lowest.shape))
        for period, (floor, ceiling, kept) in enumerate(
            zip(self.lowest.T, self.highest.T, self._kept.T, strict=True)
        ):
            highest = kept * highest + inflow[:, period] + most_stored[:, period]
            lowest = kept * lowest - most_drawn[:, period]
            missing[:, period], excess[:, period] = floor - highest, lowest - ceiling
            lowest, highest = np.clip([lowest + inflow[:, period], highest], floor, ceiling)
        yield from self._too_low.reasons(missing, self._start_in_words)
        yield from self._too_high.reasons(excess, self._start_in_words)
        miss = np.fmax(np.fmax(self._final, self._final_floor) - highest, lowest - self._final)
        yield from self._final_miss.reasons(np.nan_to_num(miss)[:, None] * self._is_last)
