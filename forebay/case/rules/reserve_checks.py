"""What is wrong or doubtful in a case's reserve products."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ..kind import Doubt, Rule
from ..raw import Node, Problem, duplicate_ids
from ..resources.thermal import THERMAL
from ..values import values_of
from .reserves import SUPPLIERS, ReserveProduct, eligible_ids, reached_from, served_by

if TYPE_CHECKING:
    from ..schema import Case


def _contradictions(case: Node) -> Iterator[Problem]:
    yield from duplicate_ids(case["reserves"])
    ids = [(kind, str(member["id"].value)) for kind in SUPPLIERS for member in case[kind.field]]
    known, unasked = {id for _, id in ids}, {id for kind, id in ids if kind.holds_reserve_unasked}
    nouns = f"a {', '.join(kind.noun for kind in SUPPLIERS[:-1])} or {SUPPLIERS[-1].noun}"
    plant_of = {
        alias: plant["id"].value
        for plant in case["psh_plants"]
        for unit in plant["units"]
        for alias in (str(unit["id"].value), f"{plant['id'].value}/{unit['id'].value}")
    }
    for product in case["reserves"]:
        offered = [offer["id"] for offer in product["offers"]]
        for provider in (*product["eligible"], *offered):
            if isinstance(provider.value, str) and provider.value not in known:
                plant = plant_of.get(provider.value)
                advice = f"; a plant supplies for all its units, so name {plant!r}" if plant else ""
                yield provider.problem(f"{provider.value!r} is not the id of {nouns}{advice}")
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
    reached = [reached_from(links, position) for position in range(len(products))]
    for position, product in enumerate(products):
        if position in reached[position]:
            yield product["counts_toward"].problem("leads back to this product")
            return
    sold = {position for position, product in enumerate(products) if product["price_per_mwh"].given}
    for product, served in zip(products, reached, strict=True):
        # In a chain, each reaches more than the next.
        for one, slower in pairwise(sorted(served & sold, key=lambda at: (-len(reached[at]), at))):
            if slower not in reached[one]:
                names = " and as ".join(repr(products[at]["id"].value) for at in (one, slower))
                yield product["counts_toward"].problem(
                    f"each MW would be sold twice, as {names}; let one of them count toward the other"
                )
                return


def _doubts(case: "Case") -> Iterator[Doubt]:
    flexible = [
        {member.id for member in kind.members(case) if kind.has_headroom and kind.has_headroom(member)}
        for kind in SUPPLIERS
    ]
    eligible = [[eligible_ids(case, product, kind) for kind in SUPPLIERS] for product in case.reserves]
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
                kind.noun for kind, own in zip(SUPPLIERS, eligible[index], strict=True) if provider in own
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
        if product.offline and product.direction == "down":
            yield ("reserves", index, "offline"), f"{product.id}: a unit that is off has no downward reserve"
    yield from _nesting_doubts(case.reserves)
    yield from _ramps_counted_twice(case)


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


def _ramps_counted_twice(case: "Case") -> Iterator[Doubt]:
    """Each award has its own cap, so those that meet one requirement may together be too slow for it."""
    served = served_by(case.reserves)
    for index, product in enumerate(case.reserves):
        if (minutes := product.response_minutes) is None:
            continue
        givers = [
            (giver, eligible_ids(case, giver, THERMAL))
            for giver, own in zip(case.reserves, served, strict=True)
            if index in own and giver.response_minutes is not None and giver.response_minutes <= minutes
        ]
        for unit in case.thermal_units if len(givers) > 1 else ():
            if (ramp := getattr(unit, f"ramp_{product.direction}_mw_per_hour")) is None:
                continue
            caps_mw = [_cap_mw(giver, unit.id, ramp) for giver, eligible in givers if unit.id in eligible]
            most_mw = min(sum(caps_mw), float(np.max(np.subtract(unit.max_mw, unit.min_mw))))
            if most_mw > (reach_mw := ramp * minutes / 60) * (1 + 1e-9):
                yield (
                    ("reserves", index, "response_minutes"),
                    f"{product.id}: each award is capped by itself, so {unit.id!r} may hold {most_mw:g} MW "
                    f"toward it, but ramps {reach_mw:g} MW in {minutes:g} minutes; share that out with "
                    "max_mw in the products' offers",
                )
                break


def _cap_mw(product: ReserveProduct, id: str, ramp_mw_per_hour: float) -> float:
    offers = (offer.max_mw for offer in product.offers if offer.id == id and offer.max_mw is not None)
    return min(
        [ramp_mw_per_hour * (product.response_minutes or 0) / 60, *(max(values_of(mw)) for mw in offers)]
    )


RESERVES = Rule("reserves", _contradictions, _doubts)
