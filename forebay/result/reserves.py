"""Reserve products in a result."""

from .output import Output


class ReserveAward(Output):
    id: str
    """The unit's id."""
    plant: str | None = None
    """The plant of a PSH unit; otherwise null."""
    kind: str | None = None
    """`battery`, `renewable` or `demand_bid`; null for a thermal or PSH unit."""
    mw: list[float]


class ReserveSchedule(Output):
    id: str
    awards: list[ReserveAward]
    """Only units that hold some of this product."""
    shortfall_mw: list[float] = []
    sold_mw: list[float] = []
    """Empty for a product without a price."""
