"""Who a reserve award belongs to, and how much each supplier holds."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..case import Case
from ..case.resources import RESOURCES
from ..result import ReserveAward, Result
from .tables import Table, row


class Holder(NamedTuple):
    kind: str | None
    id: str
    plant: str | None = None


Held = dict[Holder, Table]
"""MW over all products, by period; zeros for whoever holds none."""


class Suppliers:
    """Everything in a case that an award can name."""

    def __init__(self, case: Case) -> None:
        self._named: dict[Holder, Holder] = {}
        for resource in RESOURCES:
            for member in resource.members(case) if resource.has_headroom else ():
                if resource.unit_kind:
                    holders = [Holder(resource.unit_kind, unit.id, member.id) for unit in member.units]
                else:
                    holders = [Holder(resource.kind, member.id)]
                for holder in holders:
                    self._named[holder] = holder
                    # An award that states no kind goes to the first kind with that id.
                    self._named.setdefault(holder._replace(kind=None), holder)

    def __contains__(self, award: ReserveAward) -> bool:
        return Holder(award.kind, award.id, award.plant) in self._named

    def holder_of(self, award: ReserveAward) -> Holder:
        return self._named[Holder(award.kind, award.id, award.plant)]


def reserve_held(case: Case, result: Result) -> Held:
    suppliers = Suppliers(case)
    held: Held = defaultdict(lambda: np.zeros(case.periods))
    for product in result.reserves:
        for award in product.awards:
            held[suppliers.holder_of(award)] += row(award.mw, case.periods)
    return held
