"""Who a reserve award belongs to, how much each supplier holds, and whether that fits."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from forebay.case import Case
from forebay.case.resources.kinds import RESOURCES
from forebay.result import ReserveAward, Result

from .tables import Table, row
from .violations import Violations


class Holder(NamedTuple):
    kind: str | None
    id: str
    plant: str | None = None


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


class Held:
    """Each supplier's awards in MW; zeros for whoever holds none."""

    def __init__(self, case: Case, result: Result) -> None:
        self._is_up = np.array([product.direction == "up" for product in case.reserves], dtype=bool)
        self._nothing = np.zeros((len(case.reserves), case.periods))
        self._awards: dict[Holder, Table] = {}
        suppliers, position = Suppliers(case), {item.id: index for index, item in enumerate(case.reserves)}
        for product in result.reserves:
            for award in product.awards:
                own = self._awards.setdefault(suppliers.holder_of(award), self._nothing.copy())
                own[position[product.id]] += row(award.mw, case.periods)

    def __getitem__(self, holder: Holder) -> Table:
        """Over all upward products, by period."""
        return np.asarray(self.by_product(holder)[self._is_up].sum(axis=0))

    def by_product(self, holder: Holder) -> Table:
        """With a row for each product, in the case's order."""
        return self._awards.get(holder, self._nothing)

    def of_members(self, kind: str, ids: Iterable[str]) -> Table:
        """By product, member and period."""
        rows = [self.by_product(Holder(kind, id)) for id in ids]
        return np.stack(rows, axis=1) if rows else self._nothing[:, None][:, :0]

    def up_and_down(self, kind: str, ids: Iterable[str]) -> tuple[Table, Table]:
        """The totals of each direction, by member and period."""
        awards = self.of_members(kind, ids)
        return awards[self._is_up].sum(axis=0), awards[~self._is_up].sum(axis=0)


def reserve_held(case: Case, result: Result) -> Held:
    return Held(case, result)


def check_margins(
    ids: list[str],
    power_mw: Table,
    held_mw: tuple[Table, Table],
    margins_mw: tuple[Table, Table],
    violations: Violations,
) -> None:
    """Upward and downward reserve, against how far the power into the grid can rise and fall."""
    for rule, text, mw, margin_mw in zip(
        ("reserve_headroom", "reserve_footroom"),
        ("reserve is {} MW more than its headroom", "downward reserve is {} MW more than its footroom"),
        held_mw,
        margins_mw,
        strict=True,
    ):
        violations.at_most(rule, ids, mw, np.maximum(margin_mw, 0), text, beside=power_mw)


def quoted(id: str) -> str:
    """For a violation's text, in which braces stand for the amount."""
    return repr(id).replace("{", "{{").replace("}", "}}")
