"""Every kind of rule."""

from ..resources.cascade import CASCADES
from .balance import BALANCE
from .constraints import CONSTRAINTS
from .network import NETWORK
from .reserve_checks import RESERVES

RULES = (CASCADES, RESERVES, BALANCE, NETWORK, CONSTRAINTS)
