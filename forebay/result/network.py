"""The network in a result."""

from .output import Output


class LineSchedule(Output):
    id: str
    flow_mw: list[float]
    """Before any outage, and positive from from_bus."""
    overload_mw: list[float] = []
    """The worst excess before or after any outage. Empty for a line that is never overloaded."""


class LinkSchedule(Output):
    id: str
    flow_mw: list[float]


class BusMiss(Output):
    id: str
    shortfall_mw: list[float] = []
    surplus_mw: list[float] = []


class BindingLimit(Output):
    """A line's limit that has a price in one period."""

    line: str
    outage: str | None = None
    """The contingency after which it binds; null for the intact network."""
    period: int
    flow_mw: float
    """After that outage, and positive from from_bus."""
    price_per_mwh: float
    """What one MW more of the limit would save in an hour."""
