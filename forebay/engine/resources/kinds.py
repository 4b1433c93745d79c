"""Every kind of resource. It stands apart from `__init__`, so that a plant can be checked without linopy."""

from ..model.parts import Resource
from .batteries import Batteries
from .bids import Bids
from .psh.plants import Plants
from .renewables import Renewables
from .thermal.units import Thermal

RESOURCES: tuple[type[Resource], ...] = (Thermal, Plants, Renewables, Batteries, Bids)
