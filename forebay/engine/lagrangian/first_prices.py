"""The prices from which column generation starts."""

import numpy as np

from forebay.arrays import Floats

from ..model.whole import Model
from ..resources.thermal.fleet import Fleet
from .box_step import LEAST_USUAL_PRICE


def merit_order_prices(model: Model, fleet: Fleet) -> tuple[Floats, float]:
    """A first guess by row, from the full-load average cost of the last unit needed; and its usual size."""
    max_mw = fleet.min_mw + fleet.room
    average = fleet.costs.at(np.ones(max_mw.shape, dtype=bool), fleet.room) / np.maximum(max_mw, 1e-6)
    order = np.argsort(average, axis=0, kind="stable")
    net_demand = np.array(model.case.demand_mw) - sum(resource.expected_mw for resource in model.resources)
    on_offer = np.take_along_axis(max_mw * ~fleet.forced_off * (max_mw > 0), order, axis=0)
    needed = (np.cumsum(on_offer, axis=0) < net_demand).sum(axis=0)
    last = np.minimum(needed, fleet.size - 1 - (on_offer[::-1] > 0).argmax(axis=0))
    by_period = average[order[last, np.arange(fleet.periods)], np.arange(fleet.periods)]
    by_row = np.zeros(model.program.rows)
    for rule in model.rules:
        cells = np.nonzero(rule.energy_rows >= 0)
        by_row[rule.energy_rows[cells]] = by_period[cells[-1]]
    return by_row, max(float(np.abs(by_period).mean()), LEAST_USUAL_PRICE * fleet.period_hours)
