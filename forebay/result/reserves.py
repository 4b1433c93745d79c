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

    @property
    def member(self) -> tuple[str, str]:
        """The kind and the id of the member that is paid for it."""
        return ("psh_plant", self.plant) if self.plant else (self.kind or "thermal", self.id)


class ReserveSchedule(Output):
    id: str
    awards: list[ReserveAward]
    """Only units that hold some of this product."""
    shortfall_mw: list[float] = []
    sold_mw: list[float] = []
    """Empty for a product without a price."""
