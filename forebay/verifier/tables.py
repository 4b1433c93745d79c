"""Case and result fields as arrays with a row for each unit and a column for each period."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.float64]
Flags = NDArray[np.bool_]
Positions = NDArray[np.intp]


def row(series: float | Sequence[float] | Table, periods: int) -> Table:
    """A series by period. An empty list, as in a result's optional fields, is all zeros."""
    values = np.asarray(series, dtype=float)
    return np.broadcast_to(values, periods) if values.size else np.zeros(periods)


def table(rows: Iterable[float | Sequence[float] | Table], periods: int) -> Table:
    given = list(rows)
    values = np.zeros((len(given), periods))
    for index, series in enumerate(given):
        if not isinstance(series, list) or series:
            values[index] = series
    return values


def flags(rows: Iterable[bool | Sequence[bool]], periods: int) -> Flags:
    return table(rows, periods) > 0


def column(values: Iterable[float | None]) -> Table:
    """One value for each unit; None, which means no limit, becomes infinity."""
    return np.array([np.inf if value is None else value for value in values], dtype=float).reshape(-1, 1)


def one_period_before(values: NDArray[Any], initial: NDArray[Any]) -> NDArray[Any]:
    return np.hstack([initial, values[:, :-1]])
