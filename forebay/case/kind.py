"""What a kind of resource or rule declares. Checks, warnings, tables and outputs follow from it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, Literal, Protocol, TypeVar

from .raw import Node, Path, Problem
from .values import Part

Spec = TypeVar("Spec", bound=Part)
Quantity = Literal["mw", "on", "start", "flow_mw"]

Doubt = tuple[Path, str]
"""A path below the part being looked at, and what is suspicious there."""


class Horizon(Protocol):
    @property
    def periods(self) -> int: ...

    @property
    def period_hours(self) -> float: ...


@dataclass(frozen=True)
class Resource(Generic[Spec]):
    """Something that supplies or takes power."""

    field: str
    """The name of its list in the case, the result and the settlement."""
    kind: str
    """What a constraint's term, a reserve award and the tidy CSV call one member."""
    noun: str
    spec: type[Spec]
    contradictions: Callable[[Node], Iterator[Problem]]
    doubts: Callable[[Spec, Horizon], Iterator[Doubt]]
    ratings_mw: Callable[[Spec], Iterable[float]]
    prices_per_mwh: Callable[[Spec], Iterable[float]]
    """With the ratings, these say how large the case's numbers are."""
    may_be_endless: bool = False
    """People give it a huge rating to mean no limit, which says nothing of the case's size."""
    quantities: tuple[Quantity, ...] = ("mw",)
    """What a constraint may name."""
    has_headroom: Callable[[Spec], bool] | None = None
    """Whether a member could ever hold reserve. None for a kind that holds none."""
    holds_reserve_unasked: bool = True
    """False for a kind that holds a product only if its `eligible` names the member."""
    unit_kind: str | None = None
    """What a member's `units` are called, if it has any."""

    def members(self, case: Any) -> list[Spec]:
        members: list[Spec] = getattr(case, self.field)
        return members


@dataclass(frozen=True)
class Rule:
    """Something that ties resources together. Its checks get the whole case, and give paths from there."""

    field: str
    contradictions: Callable[[Node], Iterator[Problem]]
    doubts: Callable[[Any], Iterator[Doubt]]
