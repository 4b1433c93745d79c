"""From the numbers that the solver works in back to the user's, without the solver's last digits."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from forebay.arrays import Floats
from forebay.case.derived.scale import Scale, rounded
from forebay.result import Result

_MW_DECIMALS = 10
_PRICE_DECIMALS = 7
# One fewer than the restated case has, so that a round cost comes out round.
MONEY_DIGITS = 11


def tidy(values: Floats) -> Floats:
    """Power or energy as it will be published, but still in the scale's units."""
    return np.round(values, _MW_DECIMALS) + 0.0


@dataclass(frozen=True)
class Units:
    scale: Scale
    restore: Callable[[Result], None]
    """Mends the figures of a schedule that are measured from a tightened limit."""

    def mw(self, values: Floats) -> Any:
        """Power or energy, as plain lists."""
        return _listed(values, self.scale.mw, _MW_DECIMALS)

    def per_mwh(self, values: Floats) -> Any:
        return _listed(values, self.scale.price, _PRICE_DECIMALS)

    def money(self, amount: float) -> float:
        return rounded(amount * self.scale.money, MONEY_DIGITS)


def _listed(values: Floats, unit: float, decimals: int) -> Any:
    return (np.round(values * unit, decimals - round(math.log10(unit))) + 0.0).tolist()
