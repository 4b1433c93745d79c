"""The rules on a stored level, which reservoirs and batteries share."""

from collections.abc import Sequence

import numpy as np

from forebay.case.resources.storage import Store

from ..tables import Table, column, table
from ..violations import Violations


def check_levels(ids: list[str], stores: Sequence[Store], level_mwh: Table, violations: Violations) -> None:
    periods = level_mwh.shape[1]
    lowest = table((store.min_mwh for store in stores), periods)
    highest = table((store.max_mwh for store in stores), periods)
    last = np.arange(periods) == periods - 1
    exact = column(store.final_mwh for store in stores)
    floor = column(store.final_min_mwh for store in stores)
    # The rows are as large as what has moved, however large the stock is.
    start = column(store.initial_mwh for store in stores)
    start = np.where(np.isfinite(start), start, level_mwh[:, -1:])
    moved_mwh = np.abs(level_mwh - start).max(axis=1, keepdims=True)
    allowed = violations.tolerances.mw(moved_mwh, cancelled_mw=level_mwh)
    for rule, miss_mwh, when, text in (
        ("min_level", lowest - level_mwh, True, "the level is {} MWh below the minimum"),
        ("max_level", level_mwh - highest, True, "the level is {} MWh above the maximum"),
        (
            "final_level",
            abs(level_mwh - exact),
            last & np.isfinite(exact),
            "the final level is missed by {} MWh",
        ),
        (
            "final_level",
            floor - level_mwh,
            last & np.isfinite(floor),
            "the final level is {} MWh below its floor",
        ),
    ):
        violations.where(rule, ids, (miss_mwh > allowed) & when, text, miss_mwh)


def final_credit(store: Store, level_mwh: Sequence[float]) -> float:
    return (store.final_value_per_mwh or 0) * (level_mwh[-1] - (store.initial_mwh or 0))
