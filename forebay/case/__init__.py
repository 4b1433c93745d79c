"""What is asked: one file for each resource and rule, with its fields, checks and warnings."""

from .batteries import Battery
from .bids import DemandBid
from .constraints import Constraint
from .markets import Market
from .network import Network
from .parse import case_document, parse, parse_case
from .psh import PshPlant, Reservoir
from .psh_units import PshUnit
from .renewables import RenewableUnit
from .reserves import ReserveProduct
from .schema import Case, Options
from .thermal import ThermalUnit
from .thermal_costs import PiecewiseCost, QuadraticCost
from .values import Formulation, Mode

__all__ = [
    "Battery",
    "Case",
    "Constraint",
    "DemandBid",
    "Formulation",
    "Market",
    "Mode",
    "Network",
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
