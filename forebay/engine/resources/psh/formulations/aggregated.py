"""The aggregated formulation (Li, Wu and Deng), with one count for each class of identical units."""

from .counted import CountedUnits
from .interface import Context, Units


def add_units(context: Context) -> Units:
    return CountedUnits(context, context.plant.classes)
