"""How water that leaves one reservoir reaches the next."""

from collections.abc import Sequence

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.case import Case, PshPlant
from forebay.case.resources.cascade import upstream_first
from forebay.engine.model.linear import Linear


class Cascade:
    """Arrays are by plant and period. Each method takes the upper plants' MWh, and gives the lower ones'."""

    def __init__(self, case: Case) -> None:
        self._plants, self._periods = case.psh_plants, case.periods
        index = {plant.id: position for position, plant in enumerate(self._plants)}
        ways = [plant.flows_to for plant in self._plants]
        self._lower = np.array([index[way.plant] if way else 0 for way in ways])
        self._factor = np.array([way.stored_per_mwh if way else 0 for way in ways], dtype=float)[:, None]
        delay_periods = np.array([way.delay_hours / case.period_hours if way else 0 for way in ways], float)
        self._delay = np.minimum(delay_periods.round(12), case.periods)
        # A period's flow is even, so it falls into two periods of the lower reservoir, in proportion.
        self._lag = np.floor(self._delay).astype(int)
        self._shares = np.column_stack([1 - self._delay % 1, self._delay % 1])

    def at_once(self, mwh: Linear) -> Linear:
        return (mwh * self._factor).into(self._lower, len(self._plants))

    def within_the_period(self, released: Linear) -> Linear:
        return self.at_once(released * np.maximum(1 - self._delay, 0)[:, None])

    def arriving(self, released: Linear) -> Linear:
        return self.at_once((released * (self._factor > 0)).lagged(self._lag, self._lag + 1, self._shares))

    def after_the_horizon(self, released: Linear) -> Linear:
        """By the period of release."""
        late = np.arange(self._periods) + 1 + self._delay[:, None] - self._periods
        return self.at_once(released * np.clip(late, 0, 1))

    def below(self, flags: Flags) -> Flags:
        """Where it holds for any plant that flows there."""
        return self.at_once(Linear.constants(flags.astype(float))).constant > 0

    def most_arriving(self, most_of_its_own: Floats) -> Floats:
        """A plant can release what arrives there, too."""
        arriving = np.zeros(most_of_its_own.shape)
        for upper in (index for index in upstream_first(self._plants) if self._plants[index].flows_to):
            released = (most_of_its_own[upper] + arriving[upper]) * self._factor[upper]
            spread = np.append(np.zeros(self._lag[upper]), np.convolve(released, self._shares[upper]))
            arriving[self._lower[upper]] += spread[: self._periods]
        return arriving


def already_on_its_way(plants: Sequence[PshPlant], periods: int, period_hours: float) -> Floats:
    """By plant and period: the MWh that arrive of what left before the horizon."""
    mwh, hours = np.zeros((len(plants), periods)), np.arange(periods + 1) * period_hours
    for row, plant in zip(mwh, plants, strict=True):
        for water in plant.reservoir.in_transit:
            arriving_hours = np.diff(np.clip(hours, water.from_hours, water.until_hours))
            row += water.mwh * (arriving_hours / (water.until_hours - water.from_hours))
    return mwh
