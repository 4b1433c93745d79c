"""Every kind of rule."""

from .balance import BALANCE
from .constraints import CONSTRAINTS
from .reserves import RESERVES

RULES = (RESERVES, BALANCE, CONSTRAINTS)
