"""Prices to start from."""

import numpy as np

from forebay.arrays import Floats

from . import thresholds
from .incumbent import Search


def merit_order_prices(search: Search) -> tuple[Floats, float]:
    """A first guess by row, from the full-load average cost of the last unit needed; and its usual size."""
    model, fleet = search.model, search.thermal.fleet
    max_mw = fleet.min_mw + fleet.room
    full_load = fleet.running_cost(np.ones((fleet.size, 1), dtype=bool), fleet.room[:, None])[:, 0]
    average = full_load / np.maximum(max_mw, 1e-6)
    order = np.argsort(average, kind="stable")
    net_demand = np.array(model.case.demand_mw) - sum(resource.expected_mw for resource in model.resources)
    last = (np.cumsum((max_mw[:, None] * ~fleet.forced_off)[order], axis=0) < net_demand).sum(axis=0)
    by_period = average[order][np.minimum(last, fleet.size - 1)]
    by_row = np.zeros(model.program.rows)
    for rule in model.rules:
        cells = np.nonzero(rule.energy_rows >= 0)
        by_row[rule.energy_rows[cells]] = by_period[cells[-1]]
    return by_row, max(float(np.abs(by_period).mean()), thresholds.LEAST_USUAL_PRICE * fleet.period_hours)
