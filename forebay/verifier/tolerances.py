"""By how much a limit or a stated figure may be missed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..case import Case
from ..case.scale import scale_of
from .tables import Table

ABSOLUTE_TOLERANCE = 1e-5
RELATIVE_TOLERANCE = 1e-8
# Keeps 0.1 + 0.2 hours from rounding up to one more period than 0.3.
ROUNDING_GUARD = 1e-9
# A cost that was rounded to the cent still passes.
_HALF_A_CENT = 0.005


@dataclass(frozen=True)
class Tolerances:
    absolute_mw: float
    """For MWh too."""
    absolute_cost: float

    def mw(self, size_mw: ArrayLike) -> Table:
        return np.asarray(self.absolute_mw + RELATIVE_TOLERANCE * np.abs(size_mw), dtype=float)

    def cost(self, size: float) -> float:
        return self.absolute_cost + RELATIVE_TOLERANCE * abs(size)


def tolerances_of(case: Case) -> Tolerances:
    """The same round figures for all cases of a usual size, and in proportion for the others."""
    scale = scale_of(case)
    return Tolerances(
        absolute_mw=ABSOLUTE_TOLERANCE * (1 if 0.1 <= scale.mw <= 10 else scale.mw),
        absolute_cost=_HALF_A_CENT * (1 if 0.01 <= scale.money <= 100 else scale.money),
    )
