"""Batteries.

Charging and discharging at once burns energy, which pays only where there is too much. So a battery's
direction starts as a continuous column, and becomes an integer in the periods where a solution does both.
"""

from collections.abc import Iterator

import numpy as np

from forebay.arrays import Flags, Floats, Ints
from forebay.case.resources.batteries import BATTERIES
from forebay.result import BatterySchedule, Reason

from ..model.linear import Linear
from ..model.parts import Outcome, Resource, Setting
from ..model.units import tidy
from .margins import Margins
from .storage import Levels

_NOTICEABLE_MW = 1e-7


class Batteries(Resource):
    declared = BATTERIES

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        block, hours = self.block, setting.case.period_hours
        self._charge_max, self._discharge_max = (
            self._series("charge_max_mw"),
            self._series("discharge_max_mw"),
        )
        self._stored = hours * self._series("charge_efficiency")
        self._drawn = hours / self._series("discharge_efficiency")
        self._charge_cost = hours * self._series("charge_cost_per_mwh")
        self._discharge_cost = hours * self._series("cost_per_mwh")

        self._charge = charge = block.variable("charge_mw", upper=self._charge_max)
        self._discharge = discharge = block.variable("discharge_mw", upper=self._discharge_max)
        setting.builder.pay(self._charge_cost * charge + self._discharge_cost * discharge)
        kept = (1 - self._series("self_discharge_per_hour")) ** hours
        self._levels = Levels(self, self.members, self._stored * charge - self._drawn * discharge, kept)
        self.reliefs = self._levels.reliefs

        self.mw = discharge - charge
        self.capacity_mw = Linear.constants(self._discharge_max)
        self.reach_mw = -self._charge_max, self._discharge_max
        self._one_direction(self._minimum_rates())
        self._margins = Margins(self)
        self._energy_for_reserve()
        self._room_for_reserve(kept)

    def _series(self, name: str) -> Floats:
        return self.setting.series(self.members, name)

    def _minimum_rates(self) -> Flags:
        """These need integers from the start. Returns where there is one."""
        least = {way: self._series(f"{way}_min_mw") for way in ("charge", "discharge")}
        has_minimum: Flags = least["charge"] + least["discharge"] > 0
        running = Linear.zeros(*has_minimum.shape)
        for way, mw, most in (
            ("charge", self._charge, self._charge_max),
            ("discharge", self._discharge, self._discharge_max),
        ):
            on = self.block.variable(f"{way}_on", upper=1, integer=True, where=has_minimum)
            self.block.require(f"{way}_min", mw >= least[way] * on, has_minimum)
            self.block.require(f"{way}_max", mw <= most * on, has_minimum)
            running += on
        self.block.require("one_direction", running <= 1, has_minimum)
        return has_minimum

    def _one_direction(self, has_minimum: Flags) -> None:
        # Where a round trip neither loses energy nor earns money, doing both equals doing the difference.
        nets_out = (self._stored == self._drawn) & (self._charge_cost + self._discharge_cost >= 0)
        watched = ~has_minimum & ~nets_out & (self._charge_max > 0) & (self._discharge_max > 0)
        self._charging = charging = self.block.variable(
            "charging", upper=1, integer=self.setting.complete, where=watched
        )
        self.late_integers = charging.column
        self.block.require("charge_if_charging", self._charge <= self._charge_max * charging, watched)
        self.block.require(
            "discharge_if_not", self._discharge <= self._discharge_max * (1 - charging), watched
        )

    def _energy_for_reserve(self) -> None:
        held, wanted = self._margins.up, self._margins.holds_up
        # Reserve that is called first stops the charging, and only then draws on the level.
        spare = self._levels.level - self._levels.lowest
        self.block.require("reserve_from_charging", self._stored * held <= spare, wanted)
        called = self._stored * self._charge + self._drawn * (held - self._charge)
        self.block.require("reserve_from_level", called <= spare, wanted)

    def _room_for_reserve(self, kept: Floats) -> None:
        """A call first stops the discharging, and only then charges, which fills the store more slowly.

        So it is enough that one of two rows holds. What was discharged fits back in, which leaves just the
        second, unless the ceiling has come down since: there an integer chooses.
        """
        held, wanted, levels = self._margins.down, self._margins.holds_down, self._levels
        room, loss = levels.highest - levels.level, self._drawn - self._stored
        highest_before = np.roll(levels.highest, 1, axis=1)
        highest_before[:, 0] = np.where(np.isnan(levels.initial), highest_before[:, 0], levels.initial)
        is_open = wanted & (loss > 0) & (kept * highest_before > levels.highest)
        only_stops = self.block.variable("reserve_only_stops", upper=1, integer=True, where=is_open)
        waived = loss * self._charge_max * (1 - only_stops)
        self.block.require("reserve_from_discharging", self._drawn * held <= room + waived, is_open)
        called = self._drawn * self._discharge + self._stored * (held - self._discharge)
        waived = loss * self._discharge_max * only_stops
        self.block.require("reserve_into_level", called <= room + waived, wanted)

    def conflicts(self) -> Iterator[Reason]:
        most_drawn, most_stored = self._drawn * self._discharge_max, self._stored * self._charge_max
        return self._levels.conflicts(most_drawn, most_stored, np.zeros(most_drawn.shape))

    def undecided(self, x: Floats) -> Ints:
        """Of every battery in such a period, or the next one would take over the burning."""
        both = np.minimum(self._charge.value(x), self._discharge.value(x)) > _NOTICEABLE_MW
        return self._charging.only((both & (self._charging.columns >= 0)).any(axis=0)).column

    def decide(self, x: Floats) -> None:
        gained = self._stored * self._charge.value(x) - self._drawn * self._discharge.value(x)
        x[self._charging.column] = self._charging.pick(gained > -_NOTICEABLE_MW / 100)

    def read(self, x: Floats, recovered: Flags) -> Outcome:
        units, mw = self.setting.units, tidy(self.mw.value(x))
        charge, discharge = np.maximum(-mw, 0), np.maximum(mw, 0)
        columns = map(units.mw, (charge, discharge, self._levels.level.value(x)))
        schedules = [
            BatterySchedule(id=id, charge_mw=taken, discharge_mw=given, level_mwh=level)
            for id, taken, given, level in zip(self.ids, *columns, strict=True)
        ]
        cost = self._charge_cost * charge + self._discharge_cost * discharge
        final = self._levels.cost.value(x).sum(axis=1)
        return Outcome(schedules, {"batteries": cost}, self._margins.awards(x), {"batteries": final})
