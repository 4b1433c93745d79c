"""Three exact ways to state which powers a plant's units can make together."""

from collections.abc import Callable

from forebay.case import Formulation

from . import aggregated, presolved, standard
from .interface import Context, Units

FORMULATIONS: dict[Formulation, Callable[[Context], Units]] = {
    "standard": standard.add_units,
    "aggregated": aggregated.add_units,
    "presolved": presolved.add_units,
}
