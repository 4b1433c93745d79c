"""The rules on a stored level, which reservoirs and batteries share."""

from collections.abc import Sequence

import numpy as np

from ..case.storage import Store
from .tables import Table, column, table
from .violations import Violations


def check_levels(ids: list[str], stores: Sequence[Store], level_mwh: Table, violations: Violations) -> None:
    periods = level_mwh.shape[1]
    lowest = table((store.min_mwh for store in stores), periods)
    highest = table((store.max_mwh for store in stores), periods)
    violations.at_most("min_level", ids, lowest, level_mwh, "the level is {} MWh below the minimum")
    violations.at_most("max_level", ids, level_mwh, highest, "the level is {} MWh above the maximum")
    last = np.arange(periods) == periods - 1
    exact = column(store.final_mwh for store in stores)
    text = "the final level is missed by {} MWh"
    violations.equal("final_level", ids, level_mwh, exact, text, when=last & np.isfinite(exact))
    floor = column(store.final_min_mwh for store in stores)
    text = "the final level is {} MWh below its floor"
    violations.at_most("final_level", ids, floor, level_mwh, text, when=last & np.isfinite(floor))


def final_credit(store: Store, level_mwh: Sequence[float]) -> float:
    return (store.final_value_per_mwh or 0) * (level_mwh[-1] - (store.initial_mwh or 0))
