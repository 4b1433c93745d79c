"""Every kind of resource. Not in `__init__`, so that a plant can be checked without a solver."""

from ..model.parts import Resource
from .batteries import Batteries
from .bids import Bids
from .markets import Markets
from .psh.plants import Plants
from .renewables import Renewables
from .thermal.units import Thermal

RESOURCES: tuple[type[Resource], ...] = (Thermal, Plants, Renewables, Batteries, Bids, Markets)
