"""Every kind of rule."""

from .balance import BALANCE
from .cascade import CASCADES
from .constraints import CONSTRAINTS
from .network import NETWORK
from .reserve_checks import RESERVES

RULES = (CASCADES, RESERVES, BALANCE, NETWORK, CONSTRAINTS)
