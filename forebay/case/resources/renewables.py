"""A renewable unit, as a case states it."""

from ..kind import Resource
from ..raw import ordered
from ..values import Id, Mw, Part, Price, Series, values_of


class RenewableUnit(Part):
    id: Id
    max_mw: Series[Mw]
    """Power on offer; what is not taken is curtailed."""
    min_mw: Series[Mw] = 0.0
    """Power that must be taken."""
    cost_per_mwh: Series[Price] = 0.0
    """It may be negative."""
    bus: Id | None = None
    """Required on a network of several buses."""


RENEWABLES = Resource(
    field="renewable_units",
    kind="renewable",
    noun="renewable unit",
    spec=RenewableUnit,
    contradictions=lambda unit: ordered(unit, "min_mw", "max_mw"),
    doubts=lambda unit, horizon: iter(()),
    ratings_mw=lambda unit: [max(values_of(unit.max_mw))],
    prices_per_mwh=lambda unit: [max(values_of(unit.cost_per_mwh), key=abs)],
    may_be_endless=True,
    has_headroom=lambda unit: unit.max_mw != unit.min_mw,
    holds_reserve_unasked=False,
)
