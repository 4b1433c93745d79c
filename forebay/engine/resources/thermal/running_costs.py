"""What a period on costs each unit, as a curve of its output above the minimum."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from forebay.arrays import Flags, Floats, Ints
from forebay.case import PiecewiseCost, ThermalUnit

# Published curves are rounded, so slopes that are meant to be equal are a hair off.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class RunningCosts:
    """base + slope × room + quadratic × room², plus the kinks passed. By unit, or by kink, and period."""

    base: Floats
    slope: Floats
    quadratic: Floats
    kink_unit: Ints
    kink_room: Floats
    kink_rise: Floats
    """Of the slope. Where it is negative, the curve is not convex."""

    def at(self, on: Flags, room: Floats) -> Floats:
        cost = self.base * on + (self.slope + self.quadratic * room) * room
        np.add.at(cost, self.kink_unit, self.kink_rise * np.maximum(room[self.kink_unit] - self.kink_room, 0))
        return np.asarray(cost)

    def of_cells(self, unit: int, periods: Ints) -> "RunningCosts":
        own = self.kink_unit == unit
        base, slope, quadratic = (
            table[[unit]][:, periods] for table in (self.base, self.slope, self.quadratic)
        )
        kinks = self.kink_room[own][:, periods], self.kink_rise[own][:, periods]
        return RunningCosts(base, slope, quadratic, 0 * self.kink_unit[own], *kinks)

    @property
    def is_convex(self) -> Flags:
        """By unit."""
        return ~np.isin(np.arange(len(self.base)), self.kink_unit[(self.kink_rise < 0).any(axis=1)])

    def envelope(self, room: Floats) -> "RunningCosts":
        """The highest convex curves under these."""
        slope, rise = self.slope.copy(), self.kink_rise.copy()
        for unit in np.flatnonzero(~self.is_convex):
            own = self.kink_unit == unit
            for period in range(room.shape[1]):
                widths = np.diff(self.kink_room[own, period], prepend=0, append=room[unit, period])
                slopes = _pooled(np.cumsum([slope[unit, period], *rise[own, period]]), widths)
                slope[unit, period], rise[own, period] = slopes[0], np.diff(slopes)
        return replace(self, slope=slope, kink_rise=rise)


def running_costs(units: Sequence[ThermalUnit], min_mw: Floats, room: Floats, hours: float) -> RunningCosts:
    base, slope, quadratic = np.zeros((3, *room.shape))
    owners: list[int] = []
    kinks = [np.zeros((2, 0, room.shape[1]))]
    for index, unit in enumerate(units):
        if isinstance(cost := unit.cost, PiecewiseCost):
            base[index], slope[index], own = _from_points(cost, min_mw[index], room[index])
            owners += [index] * own.shape[1]
            kinks.append(own)
        else:
            base[index], slope[index], quadratic[index] = cost.no_load, cost.linear, cost.quadratic
            base[index] += (slope[index] + quadratic[index] * min_mw[index]) * min_mw[index]
            slope[index] += 2 * quadratic[index] * min_mw[index]
    kink_room, kink_rise = np.concatenate(kinks, axis=1)
    return RunningCosts(
        base * hours,
        slope * hours,
        quadratic * hours,
        np.array(owners, dtype=int),
        kink_room,
        kink_rise * hours,
    )


def _from_points(curve: PiecewiseCost, min_mw: Floats, room: Floats) -> tuple[Floats, Floats, Floats]:
    """The cost and the slope at the minimum, and the kinks' rooms and rises."""
    mw, cost = np.empty((2, len(curve.points), len(room)))
    for index, point in enumerate(curve.points):
        mw[index], cost[index] = point.mw, point.cost
    if len(mw) == 1:
        return cost[0], np.zeros(len(room)), np.zeros((2, 0, len(room)))
    widths, at = np.diff(mw, axis=0), mw[1:-1] - min_mw
    slopes = np.diff(cost, axis=0) / widths
    first, periods = (at <= 0).sum(axis=0), np.arange(len(room))
    slope = slopes[first, periods]
    base = cost[first, periods] + slope * np.maximum(min_mw - mw[first, periods], 0)
    rises, so_far = np.zeros(at.shape), slope.copy()
    for kink, (next_slope, width) in enumerate(zip(slopes[1:], widths[1:], strict=True)):
        rise, size = next_slope - so_far, np.abs(cost[kink + 1 : kink + 3]).max(axis=0)
        counts = (rise > _ROUNDING * np.abs(so_far) + 1e-12) | (rise * width < -2 * _ROUNDING * size)
        rises[kink] = rise * (counts & (at[kink] > 0) & (at[kink] < room))
        so_far += rises[kink]
    return base, slope, np.array([np.clip(at, 0, room), rises])[:, rises.any(axis=1)]


def _pooled(slopes: Floats, widths: Floats) -> Floats:
    """Slopes that never fall: neighbours out of order share their mean."""
    pools: list[tuple[float, float, int]] = []
    for slope, width in zip(slopes.tolist(), widths.tolist(), strict=True):
        count = 1
        while pools and pools[-1][0] > slope:
            before, its_width, its_count = pools.pop()
            if width + its_width > 0:
                slope = (slope * width + before * its_width) / (width + its_width)
            width, count = width + its_width, count + its_count
        pools.append((slope, width, count))
    return np.repeat([slope for slope, _, _ in pools], [count for _, _, count in pools])
