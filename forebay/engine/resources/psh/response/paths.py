"""The cheapest path through the states, with the least cost of each level in each state and period."""

import math
from typing import NamedTuple

import numpy as np

from forebay.arrays import Floats, Ints
from forebay.engine.compiled.machine_code import compiled

from .pieces import (
    AT_ZERO,
    HIGH,
    LOW,
    SLOPE,
    add_hinge,
    add_line,
    least_of,
    lower_envelope,
    shift,
    simplify,
    slide,
    where_cheap,
)


class Stages(NamedTuple):
    """Arrays are by period and state, unless they say otherwise. State 0 is the one before the horizon."""

    switch_cost: Floats
    """From one state to another. The first period's are in its cost instead."""
    least_rise: Floats
    """Of the level, by state."""
    cost: Floats
    """At the least rise."""
    width: Floats
    slope: Floats
    """These two are also by segment, cheapest first: how much more the level may rise, and at what cost."""
    hinge_level: Floats
    hinge_slope: Floats
    """A state also costs this times the distance from that to the previous level, if that is positive."""
    level_cost: Floats
    """By period, as a piece: it also holds the level's limits."""
    is_backward: bool = False
    """Then the periods run from the last to the first."""

    def backward(self, initial: Floats) -> "Stages":
        """The same paths from their other end. `initial` is the piece that they start from."""
        switch_cost = self.switch_cost.T.copy()
        switch_cost[0] = 0
        cost = self.cost + (self.slope * self.width).sum(axis=2)
        level_cost = np.vstack([initial, self.level_cost[:-1]])
        by_period = cost, self.width, -self.slope, self.hinge_level, self.hinge_slope, level_cost
        cost, width, slope, level, hinge, level_cost = (own[::-1].copy() for own in by_period)
        least_rise = -self.least_rise - self.width[0].sum(axis=1)
        return Stages(switch_cost, least_rise, cost, width, slope, level, hinge, level_cost, is_backward=True)

    def to_go(self) -> Floats:
        """No path in a state costs less from the start of a period on; and likewise from its end."""
        start, end = (
            self.cost + (np.minimum(self.slope, 0) * self.width).sum(axis=2),
            np.zeros(self.cost.shape),
        )
        for period in reversed(range(len(start) - 1)):
            end[period] = (self.switch_cost + start[period + 1]).min(axis=1)
            start[period] += end[period]
        return np.array([start, end])


@compiled
def fill(
    stages: Stages,
    to_go: Floats,
    pool: Floats,
    ends: Ints,
    rest: Ints,
    most: float,
    error: float,
    blur: float,
) -> bool:
    """Find the costs of the paths that may total `most` or less. Returns whether the pool held them.

    They follow the piece that the paths start from, by period and state; `ends` tells them apart.
    `rest` is empty, or the ends of a backward pass with at least this `most`.
    """
    periods, states = stages.cost.shape
    least = np.full((periods + 1, states), math.inf)
    least[0, 0] = 0
    for period in range(periods):
        for state in range(states):
            place = (period + 1) * states + state
            first = end = ends[place]
            room = most - to_go[0, period, state]
            for before in range(states):
                cost, source = stages.switch_cost[before, state], period * states + before
                if least[period, before] + cost <= room:
                    line = (-math.inf, math.inf, cost, 0.0)
                    top = add_line(pool, ends[source], ends[source + 1], end, line, room)
                    if end > first:
                        end, top = top, lower_envelope(pool, first, end, end, top, top)
                    first, end = end, top
            if len(rest):
                # Both passes have paid for the level between them.
                other, twice = (periods - period) * states + state, stages.level_cost[period - 1]
                at_zero, slope = (twice[AT_ZERO], twice[SLOPE]) if period else (0.0, 0.0)
                top = where_cheap(pool, first, end, rest[other], rest[other + 1], end, most + at_zero, slope)
                first, end = end, top
            level, slope = stages.hinge_level[period, state], stages.hinge_slope[period, state]
            if not stages.is_backward:
                first, end = add_hinge(pool, first, end, level, slope)
            shift(pool, first, end, stages.least_rise[state], stages.cost[period, state])
            for segment in range(stages.width.shape[2]):
                width = stages.width[period, state, segment]
                if width > 0:
                    first, end = slide(pool, first, end, width, stages.slope[period, state, segment])
            if stages.is_backward:
                first, end = add_hinge(pool, first, end, level, slope)
            own = stages.level_cost[period]
            line = (own[LOW], own[HIGH], own[AT_ZERO], own[SLOPE])
            top = add_line(pool, first, end, end, line, most - to_go[1, period, state])
            if top == len(pool):
                return False
            ends[place + 1] = simplify(pool, end, top, ends[place], error, blur)
            for i in range(ends[place], ends[place + 1]):
                least[period + 1, state] = min(least[period + 1, state], least_of(pool, i))
    return True


@compiled
def trace(stages: Stages, pool: Floats, ends: Ints, error: float, blur: float, path: Ints) -> float:
    """After `fill`: returns the least cost, and writes the states that come nearest to it, by period."""
    periods, states = stages.cost.shape
    least, level, state = math.inf, 0.0, 0
    for last in range(states):
        for i in range(ends[periods * states + last], ends[periods * states + last + 1]):
            if least_of(pool, i) < least:
                least, level, state = least_of(pool, i), pool[i, LOW if pool[i, SLOPE] > 0 else HIGH], last
    so_far = least
    for period in range(periods - 1, -1, -1):
        path[period] = now = state
        widths, slopes = stages.width[period, now], stages.slope[period, now]
        hinge, line = stages.hinge_level[period, now], stages.level_cost[period]
        wanted = so_far - line[AT_ZERO] - line[SLOPE] * level - stages.cost[period, now]
        highest, least_miss = level - stages.least_rise[now], math.inf
        for before in range(states):
            for i in range(ends[period * states + before], ends[period * states + before + 1]):
                # The best level before is at the hinge or at a segment's end, or as near as the piece gets.
                for corner in range(-1, len(widths) + 1):
                    earlier = hinge if corner < 0 else highest - widths[:corner].sum()
                    earlier = min(max(earlier, pool[i, LOW]), pool[i, HIGH])
                    cost, rise = pool[i, AT_ZERO] + pool[i, SLOPE] * earlier, highest - earlier
                    total = cost + max(stages.hinge_slope[period, now] * (earlier - hinge), 0.0)
                    for segment in range(len(widths)):
                        step = min(max(rise, 0.0), widths[segment])
                        total, rise = total + slopes[segment] * step, rise - step
                    # Simplifying has moved costs and levels, so the way back may miss each by as much.
                    miss = (
                        max(total + stages.switch_cost[before, now] - wanted, 0.0) / error + abs(rise) / blur
                    )
                    if miss < least_miss:
                        least_miss, level, state, so_far = miss, earlier, before, cost
    return least
