"""A reserve product, as a case states it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

from ..kind import Resource
from ..resources.kinds import RESOURCES
from ..values import Amount, Id, Mw, Part, Penalty, Price, Series

if TYPE_CHECKING:
    from ..schema import Case

SUPPLIERS = [kind for kind in RESOURCES if kind.has_headroom]


class ReserveOffer(Part):
    id: Id
    """Of a supplier that is eligible. A plant offers as a whole."""
    price_per_mwh: Series[Penalty] = 0.0
    """What holding one MW for an hour costs."""
    max_mw: Series[Mw] | None = None


class ShortfallStep(Part):
    mw: Mw
    """The step's width."""
    price_per_mwh: Penalty


class ReserveProduct(Part):
    """Products of one direction share each supplier's headroom."""

    id: Id
    requirement_mw: Series[Mw] | None = None
    """It may be left out for a product that is sold, or that counts toward another."""
    eligible: list[Id] | None = None
    """Ids of suppliers; a zone is a product that lists its own. Left out: all thermal units, plants and
    batteries."""
    shortfall_per_mwh: Penalty | None = None
    """The price of what is missing beyond the steps. Without it, that much must be met."""
    direction: Literal["up", "down"] = "up"
    """Or `down`."""
    response_minutes: Amount | None = None
    """A running thermal unit's award is at most this much of its ramp in that direction. Each award is capped
    by itself; to share a ramp among products, limit their `offers`. Other suppliers, and a unit without that
    ramp, have no cap."""
    offline: bool = False
    """Whether units that are off may supply an upward product. Running units supply it as any other."""
    counts_toward: list[Id] = []
    """Ids of slower or wider products of the same direction, whose requirements its awards also meet. No
    circles."""
    shortfall_steps: list[ShortfallStep] = []
    """The width and price of the first MW that are missing, cheapest first."""
    offers: list[ReserveOffer] = []
    """For eligible suppliers; both numbers are series. Left out, the price is 0 and there is no limit. A
    plant offers for its units together."""
    price_per_mwh: Series[Price] | None = None
    """Reserve beyond the requirement may be sold at this price. Where something is required, it must be below
    every price of a shortfall."""
    max_sell_mw: Series[Mw] | None = None
    """The most that may be sold."""


def served_by(products: Sequence[ReserveProduct]) -> list[set[int]]:
    """By product: the indices of those that its awards count toward, at any remove, and its own."""
    index = {product.id: position for position, product in enumerate(products)}
    links = [[index[other] for other in product.counts_toward] for product in products]
    return [reached_from(links, first) | {first} for first in range(len(products))]


def eligible_ids(case: "Case", product: ReserveProduct, kind: Resource[Any]) -> set[str]:
    """The members of one kind that may supply a product."""
    own = {member.id for member in kind.members(case)} if kind.has_headroom else set()
    if kind.holds_reserve_unasked:
        return own if product.eligible is None else own.intersection(product.eligible)
    taken = {
        member.id for other in SUPPLIERS if other.holds_reserve_unasked for member in other.members(case)
    }
    return own.intersection(product.eligible or ()) - taken


def reached_from(links: Sequence[Sequence[int]], first: int) -> set[int]:
    reached: set[int] = set()
    waiting = list(links[first])
    while waiting:
        if (position := waiting.pop()) not in reached:
            reached.add(position)
            waiting += links[position]
    return reached
