"""What is asked: the case, its resources and rules, and how a document becomes one."""

from .parse import case_document, parse, parse_case
from .resources.batteries import Battery
from .resources.bids import DemandBid
from .resources.markets import Market
from .resources.psh import PshPlant, Reservoir
from .resources.psh_units import PshUnit
from .resources.renewables import RenewableUnit
from .resources.thermal import ThermalUnit
from .resources.thermal_costs import PiecewiseCost, QuadraticCost
from .rules.constraints import Constraint
from .rules.network import Network
from .rules.reserves import ReserveProduct
from .schema import Case, Options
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
