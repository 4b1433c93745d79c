"""What ties the resources together. A rule is rows over their quantities, and knows none of their kinds."""

from ..model.parts import Rule
from .balance import Balance
from .constraints import Constraints
from .network.rule import Transmission
from .reserves import Reserves

RULES: tuple[type[Rule], ...] = (Balance, Transmission, Reserves, Constraints)
