"""The total powers that a set of units can reach, as disjoint intervals."""

from collections.abc import Iterable, Sequence

Interval = tuple[float, float]

# Each interval costs a binary per period. Past this, counting units is the smaller model.
MAX_INTERVALS = 64
# While units are still being added, a later wide range may yet close the gaps.
_MAX_PARTIAL_INTERVALS = 4096
_ROUNDING_MW = 1e-9


class TooManyIntervalsError(Exception):
    pass


def merged_intervals(ranges: Iterable[Interval]) -> list[Interval]:
    """The totals that at least one running unit can make."""
    reachable: list[Interval] = []
    for unit in sorted(ranges, key=lambda unit: unit[0] - unit[1]):
        reachable = _with_unit(reachable, unit)
    return reachable


def subset_for(total_mw: float, ranges: Sequence[Interval]) -> list[int]:
    """Indices of units whose joint range holds the total, or else comes closest to it."""
    order = sorted(range(len(ranges)), key=lambda index: ranges[index][0] - ranges[index][1])
    reachable: list[list[Interval]] = [[]]
    for index in order[:-1]:
        reachable.append(_with_unit(reachable[-1], ranges[index]))
    chosen = []
    wanted = (total_mw, total_mw)
    for index, by_the_rest in zip(reversed(order), reversed(reachable), strict=True):
        options = [(0.0, 0.0), *by_the_rest]
        remainder = (wanted[0] - ranges[index][1], wanted[1] - ranges[index][0])
        if _distance(remainder, options) < _distance(wanted, options) - _ROUNDING_MW:
            chosen.append(index)
            wanted = remainder
    return sorted(chosen)


def _with_unit(reachable: list[Interval], unit: Interval) -> list[Interval]:
    merged: list[Interval] = []
    for low, high in sorted(
        [unit, *reachable, *((low + unit[0], high + unit[1]) for low, high in reachable)]
    ):
        if merged and low <= merged[-1][1] + _ROUNDING_MW:
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    if len(merged) > _MAX_PARTIAL_INTERVALS:
        raise TooManyIntervalsError
    return merged


def _distance(wanted: Interval, options: list[Interval]) -> float:
    return min(max(low - wanted[1], wanted[0] - high, 0) for low, high in options)
