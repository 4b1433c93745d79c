"""Rounding the relaxation up to a commitment that every thermal unit can keep."""

import numpy as np

from forebay.arrays import Floats

from ..lagrangian.dual_bound import ON
from .restriction import ahead_of, dual_of, spread_out
from .state import Search


def rounded_up(search: Search, spare_mw: Floats | float = 0, share_of_ramp: float = 0) -> Floats:
    """A point with every unit on wherever the relaxation has it on at all. All else is as in the relaxation.

    In each period, the units of least reduced cost also come on until they make up `spare_mw`. A unit gives
    little while it ramps from its start or to its stop, so its runs grow by a share of those times.
    """
    thermal, dual, x = search.thermal, dual_of(search), search.relaxed.copy()
    fleet, is_on = thermal.fleet, thermal.on.value(x) > 1e-6
    if np.any(spare_mw):
        size_mw = np.maximum(fleet.min_mw + fleet.room, 1e-9)
        cost = np.where(is_on, np.inf, dual.reduced_costs[:, ON])
        is_on |= np.isfinite(cost) & (ahead_of(cost / np.clip(spare_mw, 1e-9, size_mw), size_mw) < spare_mw)
    climb, descent = (
        np.ceil(share_of_ramp * (fleet.room - limit) / np.maximum(ramp, 1e-9)).max(axis=1)
        for limit, ramp in ((fleet.start_room, fleet.ramp_up), (fleet.stop_room, fleet.ramp_down))
    )
    is_wanted = spread_out(is_on.astype(float), climb, descent) > 0
    thermal.commit(x, dual.programs.nearest(np.where(is_wanted, 1, -1e-3)))
    return x
