"""Every kind of rule."""

from .balance import BALANCE
from .constraints import CONSTRAINTS
from .network import NETWORK
from .reserves import RESERVES

RULES = (RESERVES, BALANCE, NETWORK, CONSTRAINTS)
