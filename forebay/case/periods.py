"""Series and durations, laid out on a case's periods."""

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Floats


def by_period(series: Sequence[float | Sequence[float]], periods: int) -> Floats:
    """One row for each series, one column for each period."""
    table = np.empty((len(series), periods))
    for row, values in zip(table, series, strict=True):
        row[:] = values
    return table


def whole_periods(hours: float, period_hours: float) -> int:
    """Round up, without letting 0.1 + 0.2 hours spill into another period."""
    return max(0, math.ceil(hours / period_hours - 1e-9))
