"""By how much a limit or a stated figure may be missed. No rating, and nothing of the model, has a say."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..case import Case
from ..case.resources.kinds import RESOURCES
from ..result import Result
from .tables import Table

ABSOLUTE_TOLERANCE = 1e-5
"""In MW or MWh, for whatever reaches `_USUAL_MW`; in proportion for what is smaller."""
_USUAL_MW = 5
RELATIVE_TOLERANCE = 1e-8
# Figures are written with 12 digits or more, so this much is lost of terms that cancel.
LAST_DIGITS = 1e-11
# Of the largest power: what a solver's arithmetic leaves in the smallest.
_NOISE = 1e-10
_IDLE_MW = 1e-9
# Keeps 0.1 + 0.2 hours from rounding up to one more period than 0.3.
ROUNDING_GUARD = 1e-9
# A cost that was rounded to the cent still passes, unless it is under this much.
_HALF_A_CENT, _LEAST_ROUNDED_COST = 0.005, 100


@dataclass(frozen=True)
class Tolerances:
    peak_mw: float
    """The largest demand or power in the schedule. It can only make a tolerance finer than the usual."""
    least_price: float

    def mw(self, size_mw: ArrayLike, beside_mw: ArrayLike = 0.0, cancelled_mw: ArrayLike = 0.0) -> Table:
        """For rows of MW or MWh, with periods along the last axis.

        `beside_mw` is what the member does, where the row's own size may be zero. `cancelled_mw` is on
        both sides of the row, as a stock is in its balance, and so must not hide a miss in the rest.
        """
        size_mw, beside_mw = (np.nan_to_num(np.abs(mw), posinf=0) for mw in (size_mw, beside_mw))
        own_mw = np.atleast_1d(np.maximum(size_mw, beside_mw)).max(axis=-1, keepdims=True, initial=0)
        usual = min(self.peak_mw / _USUAL_MW, 1)
        # A member that does nothing has no size of its own.
        share = np.where(own_mw > ABSOLUTE_TOLERANCE * usual, np.minimum(own_mw / _USUAL_MW, usual), usual)
        absolute = np.minimum(ABSOLUTE_TOLERANCE * share + _NOISE * self.peak_mw, ABSOLUTE_TOLERANCE)
        cancelled_mw = np.maximum(np.abs(cancelled_mw), beside_mw)
        return np.asarray(absolute + RELATIVE_TOLERANCE * size_mw + LAST_DIGITS * cancelled_mw, dtype=float)

    def balance_mw(self, demand_mw: Table, flowing_mw: Table) -> Table:
        """Power that only passes through, such as a huge trade, must not hide demand that is not served."""
        has_demand = demand_mw.any(axis=-1, keepdims=True)
        return self.mw(np.where(has_demand, demand_mw, flowing_mw), cancelled_mw=flowing_mw)

    def cost(self, size: float) -> float:
        size = max(abs(size), 0.001 * min(self.peak_mw, 1) * self.least_price)
        return _HALF_A_CENT * min(size / _LEAST_ROUNDED_COST, 1) + RELATIVE_TOLERANCE * size


def tolerances_of(case: Case, result: Result) -> Tolerances:
    powers = [
        case.demand_mw,
        *(unit.mw for unit in result.thermal_units),
        *(unit.mw for unit in result.renewable_units),
        *(bid.mw for bid in result.demand_bids),
        *(mw for item in result.batteries for mw in (item.charge_mw, item.discharge_mw)),
        *(mw for item in result.psh_plants for mw in (item.gen_mw, item.pump_mw, item.spill_mwh)),
        *(mw for item in result.markets for mw in (item.buy_mw, item.sell_mw)),
        *(award.mw for product in result.reserves for award in product.awards),
    ]
    peak_mw = max(max(map(abs, mw), default=0) for mw in powers)
    prices = [price for kind in RESOURCES for own in kind.members(case) for price in kind.prices_per_mwh(own)]
    # Where nothing flows, there is nothing to be in proportion to.
    return Tolerances(
        peak_mw if peak_mw > _IDLE_MW else _USUAL_MW, min(map(abs, filter(None, prices)), default=1)
    )
