"""The standard formulation: a binary for each unit, mode and period."""

import numpy as np

from .counted import CountedUnits
from .interface import Context, Units


def add_units(context: Context) -> Units:
    return CountedUnits(context, [np.array([unit]) for unit in range(len(context.plant.spec.units))])
