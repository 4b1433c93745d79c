"""Convex cost curves of one variable, compiled for the unit program's inner loop.

A curve is kept as its slope: `curve[0, :n]` are outputs and `curve[1, :n]` the slopes there, linear
in between, and a kink is two points at one output. `value` is the cost at the first output. That
holds quadratic and piecewise linear costs exactly, and a ramp limit only shifts points.
"""

from forebay.arrays import Floats
from forebay.engine.compiled.machine_code import compiled

_ROUNDING_MW = 1e-7


@compiled
def flat(curve: Floats, low: float, high: float) -> int:
    curve[0, 0], curve[0, 1] = low, high
    curve[1, 0] = curve[1, 1] = 0.0
    return 2


@compiled
def add_parabola(curve: Floats, n: int, slope: float, quadratic: float) -> float:
    """Returns the change in value."""
    for i in range(n):
        curve[1, i] += slope + 2 * quadratic * curve[0, i]
    return float((slope + quadratic * curve[0, 0]) * curve[0, 0])


@compiled
def add_kink(curve: Floats, n: int, at: float, rise: float) -> tuple[int, float]:
    """Add rise × max(output − at, 0). Returns the number of points and the change in value."""
    if at >= curve[0, n - 1]:
        return n, 0.0
    i = 0
    while curve[0, i] <= at:
        i += 1
    if i > 0:
        slope = _slope_at(curve, i, at)
        new = 1 if curve[0, i - 1] == at else 2
        for j in range(n - 1, i - 1, -1):
            curve[0, j + new], curve[1, j + new] = curve[0, j], curve[1, j]
        for j in range(i, i + new):
            curve[0, j], curve[1, j] = at, slope
        n, i = n + new, i + new - 1
    for j in range(i, n):
        curve[1, j] += rise
    return n, rise * max(curve[0, 0] - at, 0.0)


@compiled
def lowest(curve: Floats, n: int, ceiling: float) -> tuple[float, float]:
    """The best output up to a ceiling, and its cost above `value`."""
    output, cost = curve[0, 0], 0.0
    for i in range(1, n):
        before, after = curve[1, i - 1], curve[1, i]
        if before >= 0 or output >= ceiling:
            break
        end = curve[0, i]
        if end > output:
            if after > 0:
                end = output + (end - output) * before / (before - after)
            end = min(end, ceiling)
            cost += (end - output) * (before + _slope_at(curve, i, end)) / 2
            output = end
    return output, cost


@compiled
def ramp(curve: Floats, n: int, up: float, down: float, room: float, out: Floats) -> tuple[int, float]:
    """Write into `out` the least cost of reaching each output in [0, room] one period later.

    Returns the number of points, which is 0 if none can be reached, and the change in value.
    """
    if curve[0, n - 1] + up < -_ROUNDING_MW or curve[0, 0] - down > room + _ROUNDING_MW:
        return 0, 0.0
    best, _ = lowest(curve, n, curve[0, n - 1])
    m = 0
    for i in range(n):
        if curve[1, i] < 0:
            out[0, m], out[1, m] = curve[0, i] - down, curve[1, i]
            m += 1
    rising = m
    out[0, m], out[1, m], out[0, m + 1], out[1, m + 1] = best - down, 0.0, best + up, 0.0
    m += 2
    for i in range(rising, n):
        # Slopes of exactly zero count too: prices from an LP often equal a unit's marginal cost.
        out[0, m], out[1, m] = curve[0, i] + up, curve[1, i]
        m += 1

    first, change, out[0, m - 1] = 0, 0.0, max(out[0, m - 1], 0.0)
    while out[0, first] < 0:
        end = min(out[0, first + 1], 0.0)
        slope = _slope_at(out, first + 1, end)
        change += (end - out[0, first]) * (out[1, first] + slope) / 2
        if out[0, first + 1] > 0:
            out[0, first], out[1, first] = 0.0, slope
        else:
            first += 1
    while m - first > 1 and out[0, m - 2] >= room:
        m -= 1
    if m - first > 1 and out[0, m - 1] > room:
        out[1, m - 1] = _slope_at(out, m - 1, room)
        out[0, m - 1] = room
    for i in range(first, m):
        out[0, i - first], out[1, i - first] = out[0, i], out[1, i]
    return m - first, change


@compiled
def _slope_at(curve: Floats, i: int, output: float) -> float:
    """Between points i − 1 and i."""
    width = curve[0, i] - curve[0, i - 1]
    share = (output - curve[0, i - 1]) / width if width > 0 else 1.0
    return float(curve[1, i - 1] + (curve[1, i] - curve[1, i - 1]) * share)
