"""Every kind of resource."""

from typing import Any

from ..kind import Resource
from .batteries import BATTERIES
from .bids import BIDS
from .markets import MARKETS
from .psh import PSH
from .renewables import RENEWABLES
from .thermal import THERMAL

RESOURCES: tuple[Resource[Any], ...] = (THERMAL, PSH, RENEWABLES, BATTERIES, BIDS, MARKETS)
