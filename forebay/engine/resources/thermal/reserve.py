"""The reserve that thermal units may hold."""

from dataclasses import dataclass

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.case.periods import by_period
from forebay.engine.model.products import Products

from .fleet import Fleet


@dataclass(frozen=True)
class ReserveLimits:
    """By product, unit and period, unless it says otherwise."""

    is_up: Flags
    """By product."""
    running_mw: Floats
    """Zero where a unit that is on may hold none, and infinite where only its range and ramps limit it."""
    offline_mw: Floats
    offline_total_mw: Floats
    """By unit and period."""
    cost: Floats
    """Of one MW for the period."""


def reserve_limits(fleet: Fleet, products: Products, may_hold: Flags) -> ReserveLimits:
    cost, offered_mw = products.offers([unit.id for unit in fleet.units])
    is_up, hours = products.is_up[:, None], products.response_hours[:, None]
    per_hour = np.where(is_up, fleet.column("ramp_up_mw_per_hour"), fleet.column("ramp_down_mw_per_hour"))
    is_timed = np.isfinite(per_hour) & np.isfinite(hours)
    in_time_mw = np.multiply(per_hour, hours, out=np.full(per_hour.shape, np.inf), where=is_timed)
    most_mw = np.minimum(offered_mw, in_time_mw[:, :, None])
    running_mw = np.where(may_hold & (fleet.room > 0), np.where(most_mw < fleet.room, most_mw, np.inf), 0)

    total_mw = by_period([unit.offline_reserve_mw for unit in fleet.units], fleet.periods) * fleet.available
    admitted = may_hold & (products.is_up & products.admits_offline)[:, None, None]
    return ReserveLimits(
        products.is_up, running_mw, np.minimum(offered_mw, total_mw) * admitted, total_mw, cost
    )
