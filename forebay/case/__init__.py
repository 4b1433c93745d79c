"""The input: its schema, its checks and its warnings."""

from .parse import case_document, parse, parse_case
from .psh import PshPlant, PshUnit, Reservoir
from .schema import Case, Options, RenewableUnit, ReserveProduct
from .thermal import PiecewiseCost, QuadraticCost, ThermalUnit
from .values import Formulation, Mode

__all__ = [
    "Case",
    "Formulation",
    "Mode",
    "Options",
    "PiecewiseCost",
    "PshPlant",
    "PshUnit",
    "QuadraticCost",
    "RenewableUnit",
    "ReserveProduct",
    "Reservoir",
    "ThermalUnit",
    "case_document",
    "parse",
    "parse_case",
]
