"""What outputs know of any kind of resource, from its declaration and its result type alone."""

from typing import Any

from pydantic import BaseModel

from ..case import Case
from ..case.kind import Resource
from ..case.resources import RESOURCES
from .labels import counted, plain_words


def kinds_in(case: Case) -> list[Resource[Any]]:
    """Those that have members. Kinds with units of their own come last, as they take the most room."""
    present = [kind for kind in RESOURCES if kind.members(case)]
    return sorted(present, key=lambda kind: kind.unit_kind is not None)


def series_of(part: BaseModel) -> dict[str, list[float]]:
    """Each field that is a list of numbers or flags, by name."""
    return {
        name: value
        for name, value in part
        if isinstance(value, list) and value and isinstance(value[0], int | float)
    }


def counted_members(case: Case, kind: Resource[Any]) -> str:
    count, plural = len(kind.members(case)), plain_words(kind.field)
    singular = plural.removesuffix("s") if plural.endswith(f"{kind.noun}s") else kind.noun
    return counted(count, singular, plural)
