"""A reserve product, as a case states it."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal

from .kind import Doubt, Resource, Rule
from .loose import Node, Problem, duplicate_ids
from .resources import RESOURCES
from .values import Amount, Id, Mw, Part, Penalty, Price, Series, values_of

if TYPE_CHECKING:
    from .schema import Case

_SUPPLIERS = [kind for kind in RESOURCES if kind.has_headroom]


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
    """Ids of suppliers. Left out: all thermal units, plants and batteries."""
    shortfall_per_mwh: Penalty | None = None
    """Price of missing reserve, beyond any steps. Left out: that much is hard."""
    direction: Literal["up", "down"] = "up"
    response_minutes: Amount | None = None
    """A running thermal unit's award is at most this much ramping."""
    offline: bool = False
    """Whether units that are off may supply it too."""
    counts_toward: list[Id] = []
    """Ids of slower or wider products whose requirements its awards also meet."""
    shortfall_steps: list[ShortfallStep] = []
    """Prices for the first MW that are missing, cheapest first."""
    offers: list[ReserveOffer] = []
    """Suppliers without one hold reserve free of charge."""
    price_per_mwh: Series[Price] | None = None
    """What is held beyond the requirement is sold at this price, and then counts toward no other product."""
    max_sell_mw: Series[Mw] | None = None


def served_by(products: Sequence[ReserveProduct]) -> list[set[int]]:
    """By product: the indices of those that its awards count toward, at any remove, and its own."""
    index = {product.id: position for position, product in enumerate(products)}
    links = [[index[other] for other in product.counts_toward] for product in products]
    return [_reached(links, first) | {first} for first in range(len(products))]


def eligible_ids(case: "Case", product: ReserveProduct, kind: Resource[Any]) -> set[str]:
    """The members of one kind that may supply a product."""
    own = {member.id for member in kind.members(case)} if kind.has_headroom else set()
    if kind.holds_reserve_unasked:
        return own if product.eligible is None else own.intersection(product.eligible)
    taken = {
        member.id for other in _SUPPLIERS if other.holds_reserve_unasked for member in other.members(case)
    }
    return own.intersection(product.eligible or ()) - taken


def _reached(links: Sequence[Sequence[int]], first: int) -> set[int]:
    reached: set[int] = set()
    waiting = list(links[first])
    while waiting:
        if (position := waiting.pop()) not in reached:
            reached.add(position)
            waiting += links[position]
    return reached


def _contradictions(case: Node) -> Iterator[Problem]:
    yield from duplicate_ids(case["reserves"])
    ids = [(kind, str(member["id"].value)) for kind in _SUPPLIERS for member in case[kind.field]]
    known, unasked = {id for _, id in ids}, {id for kind, id in ids if kind.holds_reserve_unasked}
    nouns = " or ".join(f"a {kind.noun}" for kind in _SUPPLIERS)
    for product in case["reserves"]:
        offered = [offer["id"] for offer in product["offers"]]
        for provider in (*product["eligible"], *offered):
            if isinstance(provider.value, str) and provider.value not in known:
                yield provider.problem(f"{provider.value!r} is not the id of {nouns}")
        eligible = {str(item.value) for item in product["eligible"]} if product["eligible"].given else unasked
        for provider in offered:
            if str(provider.value) in known - eligible:
                yield provider.problem(
                    f"{provider.value!r} is not eligible for this product; list it in eligible"
                )
        yield from duplicate_ids(product["offers"])
        yield from _demand(product)
    yield from _nesting(list(case["reserves"]))


def _demand(product: Node) -> Iterator[Problem]:
    is_sold, requirement = product["price_per_mwh"].given, product["requirement_mw"]
    if isinstance(product.value, dict) and not (
        requirement.given or is_sold or product["counts_toward"].value
    ):
        yield requirement.problem(
            "is required, unless the product has a price_per_mwh or counts_toward another"
        )
    if product["max_sell_mw"].given and not is_sold:
        yield product["max_sell_mw"].problem("is for a product that is sold; give its price_per_mwh too")
    prices = [*(step["price_per_mwh"] for step in product["shortfall_steps"]), product["shortfall_per_mwh"]]
    for earlier, later in pairwise(prices):
        if earlier.number is not None and later.number is not None and later.number < earlier.number:
            yield later.problem("a deeper shortfall must not cost less than the step before")
    cheapest = next((price.number for price in prices if price.number is not None), math.inf)
    for required, price in requirement.alongside(product["price_per_mwh"]):
        # Or what is missing could be sold, without end.
        if required.number and price.number and price.number >= cheapest:
            yield price.problem(
                f"must be below the price of a shortfall ({cheapest:.10g}), or missing reserve could be sold"
            )
            break


def _nesting(products: list[Node]) -> Iterator[Problem]:
    index = {str(product["id"].value): position for position, product in enumerate(products)}
    links: list[list[int]] = [[] for _ in products]
    for product, own in zip(products, links, strict=True):
        for other in product["counts_toward"]:
            if not isinstance(other.value, str):
                continue
            if other.value not in index:
                yield other.problem(f"{other.value!r} is not the id of a reserve")
            elif (products[index[other.value]]["direction"].value or "up") != (
                product["direction"].value or "up"
            ):
                yield other.problem(f"{other.value!r} is reserve in the other direction")
            else:
                own.append(index[other.value])
    reached = [_reached(links, position) for position in range(len(products))]
    for position, product in enumerate(products):
        if position in reached[position]:
            yield product["counts_toward"].problem("leads back to this product")
            return
    sold = {position for position, product in enumerate(products) if product["price_per_mwh"].given}
    for product, served in zip(products, reached, strict=True):
        # In a chain, each reaches more than the next.
        for one, other in pairwise(sorted(served & sold, key=lambda at: (-len(reached[at]), at))):
            if other not in reached[one]:
                names = " and as ".join(repr(products[at]["id"].value) for at in (one, other))
                yield product["counts_toward"].problem(
                    f"each MW would be sold twice, as {names}; let one of them count toward the other"
                )
                return


def _doubts(case: "Case") -> Iterator[Doubt]:
    flexible = [
        {member.id for member in kind.members(case) if kind.has_headroom and kind.has_headroom(member)}
        for kind in _SUPPLIERS
    ]
    eligible = [[eligible_ids(case, product, kind) for kind in _SUPPLIERS] for product in case.reserves]
    supplied = {
        served
        for by_kind, own in zip(eligible, served_by(case.reserves), strict=True)
        if any(map(set.intersection, by_kind, flexible))
        for served in own
    }
    for index, product in enumerate(case.reserves):
        is_wanted = any(values_of(product.requirement_mw or 0)) or product.price_per_mwh is not None
        if index not in supplied and is_wanted:
            yield (
                ("reserves", index) if product.eligible is None else ("reserves", index, "eligible"),
                f"{product.id}: no eligible unit has any headroom, so nobody can supply this reserve",
            )
        for position, provider in enumerate(product.eligible or []):
            nouns = [
                kind.noun for kind, own in zip(_SUPPLIERS, eligible[index], strict=True) if provider in own
            ]
            if len(nouns) > 1:
                yield (
                    ("reserves", index, "eligible", position),
                    f"{product.id}: {provider!r} is both a {' and a '.join(nouns)}; both are eligible",
                )
        if product.shortfall_per_mwh == 0:
            yield (
                ("reserves", index, "shortfall_per_mwh"),
                f"{product.id}: missing this reserve is free; leave the price out for a hard requirement",
            )
    yield from _nesting_doubts(case.reserves)


def _nesting_doubts(products: Sequence[ReserveProduct]) -> Iterator[Doubt]:
    for index, (product, served) in enumerate(zip(products, served_by(products), strict=True)):
        place = "reserves", index, "counts_toward"
        for other in (products[position] for position in sorted(served - {index})):
            own, wanted = (
                math.inf if p.response_minutes is None else p.response_minutes for p in (product, other)
            )
            if own > wanted or product.offline > other.offline:
                demand = "a faster response" if own > wanted else "running units"
                yield place, f"{product.id}: it counts toward {other.id!r}, which asks for {demand}"


RESERVES = Rule("reserves", _contradictions, _doubts)
