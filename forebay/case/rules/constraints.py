"""A user's own constraint, as a case states it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, get_args

from pydantic import Field

from ..kind import Doubt, Quantity, Rule
from ..raw import Node, Problem, duplicate_ids, ordered
from ..resources.kinds import RESOURCES
from ..values import Charge, Id, Part, Series, Signed, values_of

if TYPE_CHECKING:
    from ..schema import Case

_BRANCH_KINDS = ("line", "link")


class Term(Part):
    id: Id
    """The id of a resource, line or link. One unit of a plant is its own id, or `plant/unit`."""
    kind: str | None = None
    """thermal, psh_plant, psh_unit, renewable, battery, demand_bid, market, line or link, if in doubt."""
    quantity: Quantity
    """`mw` is storage's net output, and what a bid is served. A plant's `on` and `start` count its units."""
    factor: Series[Signed] = 1.0


class Constraint(Part):
    """Limits on a sum of terms."""

    id: Id
    terms: list[Term] = Field(min_length=1)
    min: Series[Signed] | None = None
    """The least that the sum may be; over the horizon, one number."""
    max: Series[Signed] | None = None
    """The most. At least one of the two is required."""
    over: Literal["period", "horizon"] = "period"
    """Or `horizon`, over which power adds up to MWh, `on` to hours, and `start` to starts."""
    penalty_per_unit: Charge | None = None
    """Paid for each unit by which a limit is missed, in each period that misses it, whatever the period's
    length. Left out: the limits are hard."""


@dataclass(frozen=True)
class Target:
    """What a term's id stands for."""

    owner: str
    """The kind of resource, or `line` or `link`."""
    member: int
    unit: int | None = None
    """Its place among the member's units, if it is one."""
    kind: str = ""
    noun: str = ""
    quantities: tuple[Quantity, ...] = ()


class Directory:
    """Everything that a term can name, from a case or from a document that may be malformed."""

    def __init__(self, case: Any) -> None:
        self._targets: dict[str, list[Target]] = {}
        for resource in RESOURCES:
            for index, member in enumerate(Node(case)[resource.field]):
                name = str(member["id"].value)
                whole = Target(resource.kind, index, None, resource.kind, resource.noun, resource.quantities)
                self._targets.setdefault(name, []).append(whole)
                for position, unit in enumerate(member["units"] if resource.unit_kind else ()):
                    for alias in (str(unit["id"].value), f"{name}/{unit['id'].value}"):
                        self._targets.setdefault(alias, []).append(
                            replace(whole, unit=position, kind=str(resource.unit_kind))
                        )
        for kind in _BRANCH_KINDS:
            for index, branch in enumerate(Node(case)["network"][f"{kind}s"]):
                target = Target(kind, index, None, kind, kind, ("flow_mw",))
                self._targets.setdefault(str(branch["id"].value), []).append(target)

    def matches(self, id: str, kind: str | None, quantity: object) -> list[Target]:
        """A line and a unit often share a number for an id, and the quantity tells them apart."""
        named = [target for target in self._targets.get(id, []) if kind in (None, target.kind)]
        return [
            target for target in named if (target.kind in _BRANCH_KINDS) == (quantity == "flow_mw")
        ] or named

    def target(self, term: Term) -> Target:
        (target,) = self.matches(term.id, term.kind, term.quantity)
        return target


_KINDS = [kind for resource in RESOURCES for kind in (resource.kind, resource.unit_kind) if kind] + [
    *_BRANCH_KINDS
]


def _contradictions(case: Node) -> Iterator[Problem]:
    constraints = list(case["constraints"])
    if not constraints:
        return
    yield from duplicate_ids(case["constraints"])
    directory = Directory(case.value)
    for constraint in constraints:
        limits = constraint["min"], constraint["max"]
        if isinstance(constraint.value, dict) and not any(limit.given for limit in limits):
            yield constraint["max"].problem("give min, max or both")
        yield from ordered(constraint, "min", "max")
        for limit in limits:
            if constraint["over"].value == "horizon" and isinstance(limit.value, list):
                yield limit.problem("must be one number for a constraint over the horizon")
        for term in constraint["terms"]:
            yield from _term_contradictions(term, directory)


def _term_contradictions(term: Node, directory: Directory) -> Iterator[Problem]:
    id, kind, quantity = term["id"].value, term["kind"].value, term["quantity"].value
    if isinstance(kind, str) and kind not in _KINDS:
        yield term["kind"].problem(f"must be one of {', '.join(_KINDS)}")
        return
    if not isinstance(id, str) or not isinstance(kind, str | None):
        return
    targets = directory.matches(id, kind, quantity)
    kinds = list(dict.fromkeys(target.kind for target in targets))
    if not targets:
        yield term["id"].problem(
            f"{id!r} is not the id of {f'any {kind}' if kind else 'a resource, line or link'}"
        )
    elif len(kinds) > 1:
        yield term["kind"].problem(f"is required, as {id!r} could be {' or '.join(kinds)}")
    elif len(targets) > 1 and targets[0].unit is not None:
        yield term["id"].problem(f"several plants have a unit {id!r}; write it as plant/unit")
    elif quantity in get_args(Quantity) and quantity not in (offered := targets[0].quantities):
        noun = targets[0].noun
        yield term["quantity"].problem(f"a {noun} has no {quantity!r}, only {', '.join(offered)}")


def _doubts(case: "Case") -> Iterator[Doubt]:
    for index, constraint in enumerate(case.constraints):
        if constraint.penalty_per_unit == 0:
            yield (
                ("constraints", index, "penalty_per_unit"),
                f"{constraint.id}: missing it is free; leave the price out for a hard constraint",
            )
        if not any(any(values_of(term.factor)) for term in constraint.terms):
            yield ("constraints", index, "terms"), f"{constraint.id}: every factor is 0, so it limits nothing"


CONSTRAINTS = Rule("constraints", _contradictions, _doubts)
