"""Piecewise linear costs of the level, which need not be convex and may have gaps.

A cost is a run of rows in one pool, in order of level. Each function reads the runs that it is given, writes
from row `top` on, and returns the new top. A full pool takes no more, which the caller has to check.
"""

import math

from forebay.arrays import Floats
from forebay.engine.compiled.machine_code import compiled_inner

LOW, HIGH, AT_ZERO, SLOPE = range(4)
SLIVER = 1e-14
"""Levels are shares of the plant's reach, so a piece this narrow is a rounding error."""


@compiled_inner
def _put(pool: Floats, first: int, top: int, low: float, high: float, at_zero: float, slope: float) -> int:
    last = top - 1
    is_same_line = top > first and pool[last, AT_ZERO] == at_zero and pool[last, SLOPE] == slope
    if is_same_line and low <= pool[last, HIGH] + SLIVER:
        pool[last, HIGH] = max(high, pool[last, HIGH])
    elif high - low > SLIVER and top < len(pool):
        pool[top, LOW], pool[top, HIGH], pool[top, AT_ZERO], pool[top, SLOPE] = low, high, at_zero, slope
        return top + 1
    return top


@compiled_inner
def _within(low: float, high: float, slope: float, spare: float) -> tuple[float, float]:
    """Narrow a range to the levels that cost no more than `spare` at this slope."""
    if slope > 0:
        return low, min(high, spare / slope)
    if slope < 0:
        return max(low, spare / slope), high
    return low, high if spare >= 0 else low


@compiled_inner
def least_of(pool: Floats, i: int) -> float:
    return float(pool[i, AT_ZERO] + min(pool[i, SLOPE] * pool[i, LOW], pool[i, SLOPE] * pool[i, HIGH]))


@compiled_inner
def add_line(
    pool: Floats, first: int, end: int, top: int, line: tuple[float, float, float, float], most: float
) -> int:
    """Add a piece to a cost. What is outside the piece, or then costs more than `most`, is dropped."""
    start = top
    for i in range(first, end):
        low, high = max(pool[i, LOW], line[LOW]), min(pool[i, HIGH], line[HIGH])
        at_zero, slope = pool[i, AT_ZERO] + line[AT_ZERO], pool[i, SLOPE] + line[SLOPE]
        low, high = _within(low, high, slope, most - at_zero)
        if high > low:
            top = _put(pool, start, top, low, high, at_zero, slope)
    return top


@compiled_inner
def add_hinge(pool: Floats, first: int, end: int, level: float, slope: float) -> tuple[int, int]:
    """Add `slope` times the distance from `level`, where that is positive. Like `slide` otherwise."""
    if slope == 0:
        return first, end
    below, above = min(slope, 0.0), max(slope, 0.0)
    top = add_line(pool, first, end, end, (-math.inf, level, -below * level, below), math.inf)
    return end, add_line(pool, first, end, top, (level, math.inf, -above * level, above), math.inf)


@compiled_inner
def where_cheap(
    pool: Floats, first: int, end: int, j: int, j_end: int, top: int, most: float, most_slope: float
) -> int:
    """The parts of a cost which, with a second cost added, stay under a line."""
    start, i = top, first
    while i < end and j < j_end:
        low, high = max(pool[i, LOW], pool[j, LOW]), min(pool[i, HIGH], pool[j, HIGH])
        spare, slope = (
            most - pool[i, AT_ZERO] - pool[j, AT_ZERO],
            pool[i, SLOPE] + pool[j, SLOPE] - most_slope,
        )
        low, high = _within(low, high, slope, spare)
        if high > low:
            top = _put(pool, start, top, low, high, pool[i, AT_ZERO], pool[i, SLOPE])
        i, j = (i + 1, j) if pool[i, HIGH] <= pool[j, HIGH] else (i, j + 1)
    return top


@compiled_inner
def lower_envelope(pool: Floats, i: int, i_end: int, j: int, j_end: int, top: int) -> int:
    start, level = top, -math.inf
    while i < i_end or j < j_end:
        low = max(pool[i, LOW], level) if i < i_end else math.inf
        other_low = max(pool[j, LOW], level) if j < j_end else math.inf
        if other_low < low:
            i, i_end, low, j, j_end, other_low = j, j_end, other_low, i, i_end, low
        if low < other_low:
            level, lower = min(pool[i, HIGH], other_low), i
        else:
            level = min(pool[i, HIGH], pool[j, HIGH])
            above, rise = pool[i, AT_ZERO] - pool[j, AT_ZERO], pool[i, SLOPE] - pool[j, SLOPE]
            lower, earlier = (i, j) if above + rise * level <= 0 else (j, i)
            if (above + rise * low <= 0) != (lower == i):
                crossing = min(max(-above / rise, low), level)
                top = _put(pool, start, top, low, crossing, pool[earlier, AT_ZERO], pool[earlier, SLOPE])
                low = crossing
        top = _put(pool, start, top, low, level, pool[lower, AT_ZERO], pool[lower, SLOPE])
        i += pool[i, HIGH] <= level
        j += j < j_end and pool[j, HIGH] <= level
    return top


@compiled_inner
def shift(pool: Floats, first: int, end: int, rise: float, cost: float) -> None:
    """In place: the level rises by this much, at this cost."""
    for i in range(first, end):
        pool[i, LOW] += rise
        pool[i, HIGH] += rise
        pool[i, AT_ZERO] += cost - pool[i, SLOPE] * rise


@compiled_inner
def slide(pool: Floats, first: int, end: int, width: float, slope: float) -> tuple[int, int]:
    """Let the level rise by up to `width`, at `slope`. The cost must be the pool's last; returns the new."""
    # The best rise is none, all, or one from the end of a piece: a sliding minimum of parallel lines.
    top = end
    for i in range(first, end):
        level = pool[i, LOW] if pool[i, SLOPE] >= slope else pool[i, HIGH]
        at_zero = pool[i, AT_ZERO] + (pool[i, SLOPE] - slope) * level
        while end < top < len(pool) and pool[top - 1, AT_ZERO] >= at_zero and pool[top - 1, HIGH] > level:
            pool[top - 1, HIGH] = level
            top -= pool[top - 1, LOW] >= level
        low = max(level, pool[top - 1, HIGH]) if top > end else level
        top = _put(pool, end, top, low, level + width, at_zero, slope)
    merged = lower_envelope(pool, first, end, end, top, top)
    shift(pool, first, end, width, slope * width)
    return merged, lower_envelope(pool, first, end, top, merged, merged)


@compiled_inner
def simplify(pool: Floats, first: int, end: int, top: int, error: float, blur: float) -> int:
    """Join neighbours into lines under them: within `error` and over gaps of `blur`, or within `blur`."""
    start, lost = top, 0.0
    for i in range(first, end):
        low, high, at_zero, slope = pool[i, LOW], pool[i, HIGH], pool[i, AT_ZERO], pool[i, SLOPE]
        if top > start and low - pool[top - 1, HIGH] <= blur:
            left, right = pool[top - 1, LOW], pool[top - 1, HIGH]
            at_left = pool[top - 1, AT_ZERO] + pool[top - 1, SLOPE] * left
            at_right = pool[top - 1, AT_ZERO] + pool[top - 1, SLOPE] * right
            at_low, at_high = at_zero + slope * low, at_zero + slope * high
            is_narrow = high - left <= blur
            chord = 0.0 if is_narrow else (at_high - at_left) / (high - left)
            a, b = at_left - chord * left, at_right - chord * right
            c, d = at_low - chord * low, at_high - chord * high
            under = min(min(a, b), min(c, d))
            lost += max(max(a, b), max(c, d)) - under
            if is_narrow or lost <= error:
                pool[top - 1, HIGH], pool[top - 1, AT_ZERO], pool[top - 1, SLOPE] = high, under, chord
                continue
        pool[top, LOW], pool[top, HIGH], pool[top, AT_ZERO], pool[top, SLOPE] = low, high, at_zero, slope
        top, lost = top + 1, 0.0
    return top
