"""A reserve product, as a case states it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from .kind import Doubt, Rule
from .loose import Node, Problem, duplicate_ids
from .resources import RESOURCES
from .values import Id, Mw, Part, Penalty, Series, values_of

if TYPE_CHECKING:
    from .schema import Case

_SUPPLIERS = [(kind, kind.has_headroom) for kind in RESOURCES if kind.has_headroom]


class ReserveProduct(Part):
    """Upward spinning reserve. Products share each unit's headroom."""

    id: Id
    requirement_mw: Series[Mw]
    eligible: list[Id] | None = None
    """Ids of thermal units, plants and batteries. Left out: all of them."""
    shortfall_per_mwh: Penalty | None = None
    """Price of missing reserve. Left out: the requirement is hard."""


def _contradictions(case: Node) -> Iterator[Problem]:
    yield from duplicate_ids(case["reserves"])
    known = {str(member["id"].value) for kind, _ in _SUPPLIERS for member in case[kind.field]}
    nouns = " or ".join(f"a {kind.noun}" for kind, _ in _SUPPLIERS)
    for product in case["reserves"]:
        for provider in product["eligible"]:
            if isinstance(provider.value, str) and provider.value not in known:
                yield provider.problem(f"{provider.value!r} is not the id of {nouns}")


def _doubts(case: "Case") -> Iterator[Doubt]:
    flexible: set[str] = set()
    nouns: dict[str, list[str]] = {}
    for kind, has_headroom in _SUPPLIERS:
        for member in kind.members(case):
            nouns.setdefault(member.id, []).append(kind.noun)
            if has_headroom(member):
                flexible.add(member.id)
    for index, product in enumerate(case.reserves):
        suppliers = flexible if product.eligible is None else flexible.intersection(product.eligible)
        if not suppliers and max(values_of(product.requirement_mw)) > 0:
            yield (
                ("reserves", index) if product.eligible is None else ("reserves", index, "eligible"),
                f"{product.id}: no eligible unit has any headroom, so nobody can supply this reserve",
            )
        for position, provider in enumerate(product.eligible or []):
            if len(nouns[provider]) > 1:
                yield (
                    ("reserves", index, "eligible", position),
                    f"{product.id}: {provider!r} is both a {' and a '.join(nouns[provider])}; "
                    f"both are eligible",
                )
        if product.shortfall_per_mwh == 0:
            yield (
                ("reserves", index, "shortfall_per_mwh"),
                f"{product.id}: missing this reserve is free; leave the price out for a hard requirement",
            )


RESERVES = Rule("reserves", _contradictions, _doubts)
