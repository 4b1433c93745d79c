"""A plant's states, and what each costs in each period. What they leave out can only make a path cheaper."""

import math
from itertools import product

import numpy as np

from forebay.arrays import Floats, Ints
from forebay.engine.model.linear import Variable

from ..formulations.counted import CountedUnits
from ..plant import DIRECTIONS, firsts, members, totals
from ..plants import Plants
from .paths import Stages

MOST_STATES = 300
# Of the reach. The initial level and the limits are widened by it, so that no piece is a single point.
LEEWAY = 1e-11
# Solvers keep a level's limits only so well, and the bound has to hold for their schedules.
_TOLERANCE_MWH = 1e-6


def can_express(plants: Plants, index: int) -> bool:
    machines, reservoirs = plants.machines[index], plants.reservoirs
    plant = machines.plant
    return not (
        machines.head.has_bands
        or machines.standby
        or plant.spec.short_circuit
        or plants.setting.elastic
        # A basin without units may count to this plant's account, with costs that the states do not have.
        or not all(other.units for other in plants.members)
        or not reservoirs.is_closed[index]
        or np.isnan(reservoirs.levels.initial[index])
        or not 1 < math.prod(len(units) + 1 for units in plant.classes) <= MOST_STATES / 2
    )


class States:
    """A state is a direction, and how many units of each class run. Levels count from the initial one."""

    def __init__(self, plants: Plants, index: int) -> None:
        self._machines = machines = plants.machines[index]
        plant, levels = machines.plant, plants.reservoirs.levels
        classes, first, sides = plant.classes, firsts(plant.classes), list(plant.sides.values())
        available = np.array([totals(side.available, classes) for side in sides])
        gen, pump = (list(product(*(range(int(most) + 1) for most in own.max(axis=1)))) for own in available)
        initial = [totals(side.initially_running, classes) for side in sides]
        every = [initial, *((own, pump[0]) for own in gen), *((gen[0], own) for own in pump[1:])]
        self.counts: Ints = np.array(every, dtype=int)
        """By state, direction and class."""

        starts = np.maximum(self.counts[None] - self.counts[:, None], 0)
        self._switch_cost = (starts * [side.start_cost[first] for side in sides]).sum(axis=(2, 3))
        if sides[1].max_starts is not None:
            self._switch_cost[starts[:, :, 1].sum(axis=2) > sides[1].max_starts] = np.inf
        self._first_cost, self._switch_cost[0] = self._switch_cost[0].copy(), 0
        self._is_open = np.asarray((self.counts[..., None] <= available).all(axis=(1, 2))).T
        self._is_open[:, 0] = False

        self._block = members(machines.blocks, classes).argmax(axis=0)
        self._in_group = members(plant.groups, classes)
        self._min_mw, self._max_mw, water = (
            np.array([getattr(side, name)[0, first] for side in sides])
            for name in ("min_mw", "max_mw", "water_per_mwh")
        )
        self._trips = sides[1].trips[first]
        rise_mwh = np.where(water > 0, water, 1) * [[-plant.period_hours], [plant.period_hours]]
        self.reach_mwh = float(np.abs(rise_mwh * self._max_mw * self.counts).sum(axis=2).max()) or 1.0
        self.reach_mwh *= plant.periods
        self._rise_per_mw = rise_mwh / self.reach_mwh
        self._level, self._initial_mwh = levels.level.columns[index], levels.initial[index]
        limits = np.array([levels.lowest[index], levels.highest[index]])
        kept, reservoir = limits.copy(), plants.members[index].reservoir
        exact, floor = np.array([reservoir.final_mwh, reservoir.final_min_mwh], dtype=float)
        kept[:, -1] = np.nanmax([kept[0, -1], exact, floor]), np.fmin(kept[1, -1], exact)
        kept += [[-_TOLERANCE_MWH], [_TOLERANCE_MWH]]
        self._limits, self._kept_limits = (np.array([limits, kept]) - self._initial_mwh) / self.reach_mwh

        self._banks = [machines.banks[direction][0] for direction in DIRECTIONS]
        nothing = Variable(np.full(self._banks[0].units.mw.shape, -1))
        self._count = [
            bank.units.running if isinstance(bank.units, CountedUnits) else nothing for bank in self._banks
        ]
        read = [*self._count, *(own for bank in self._banks for own in (bank.units.mw, bank.awards))]
        self.priced_columns = np.concatenate([self._level, *(own.column for own in read)])
        """The others must cost what the model has them cost."""

    def stages(self, cost: Floats, water_value: Floats) -> tuple[Stages, float]:
        """At these costs by column. Also returns what every path costs beyond its stages.

        Trading water at any values by period changes no path's total. At good ones, the states' own best
        outputs say nearly all about what is still to pay.
        """
        is_up, counts, cost = self._machines.plant.is_up, self.counts, np.append(cost, 0)
        per_mw, per_unit, awards = (
            np.moveaxis(np.array([cost[own.columns] for own in variables])[..., self._block, :], -1, 0)
            for variables in (
                [bank.units.mw for bank in self._banks],
                self._count,
                [bank.awards for bank in self._banks],
            )
        )
        # By period, direction and class from here. Upward reserve is room for the level to fall.
        up, down = (-awards[:, :, way].min(axis=2, initial=0) for way in (is_up, ~is_up))
        rise, span_mw = self._rise_per_mw, self._max_mw - self._min_mw
        value = water_value * self.reach_mwh
        start_mw, width = np.where(rise < 0, self._max_mw, self._min_mw), span_mw * np.abs(rise)
        per_unit = per_unit + (per_mw - value[:, None, None] * rise) * start_mw - down * span_mw
        per_unit[:, 1] -= up[:, 1] * self._trips * self._min_mw[1]
        slope = per_mw / rise - value[:, None, None] + (down - up) / np.abs(rise)
        is_pumping = counts[:, 1].any(axis=1).astype(int)
        has_range = self._in_group & (width[:, None] > 0)
        slope = np.where(has_range, slope[:, :, None], np.inf).min(axis=3)
        slope = np.where(has_range.any(axis=2), slope, 0)[:, is_pumping]
        widths, least_rise = (
            (counts * width).sum(axis=1) @ self._in_group.T,
            np.tensordot(counts, start_mw * rise),
        )
        state_cost = np.where(self._is_open, np.tensordot(per_unit, counts, ((1, 2), (1, 2))), np.inf)

        # Reserve is lost where the previous level lacks the water for full output, or the room for it.
        lost = np.stack([up[:, 0], down[:, 1]], axis=1) / np.abs(rise)
        lost = np.where(width > 0, lost, lost.max(axis=2, keepdims=True)).min(axis=2) * [-1, 1]
        hinge_level = self._limits.T[:, is_pumping] - least_rise - is_pumping * widths.sum(axis=1)

        low, high = self._kept_limits.clip(-2, 2) + np.array([[-LEEWAY], [LEEWAY]])
        level_slope = cost[self._level] * self.reach_mwh + value - np.append(value[1:], 0)
        least_level_cost = np.minimum(level_slope * low, level_slope * high)
        state_cost[0] += self._first_cost
        level_cost = np.column_stack([low, high, -least_level_cost, level_slope])
        order = slope.argsort(axis=2)
        widths, slope = (np.take_along_axis(own, order, axis=2) for own in (widths[None], slope))
        tables = self._switch_cost, least_rise, state_cost, widths, slope, hinge_level, lost[:, is_pumping]
        stages = Stages._make([*(np.ascontiguousarray(own, float) for own in (*tables, level_cost)), False])
        return stages, float(least_level_cost.sum() + cost[self._level].sum() * self._initial_mwh)
