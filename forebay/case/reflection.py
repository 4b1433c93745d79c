"""What the schema says of its own fields, so that no other file has to list them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, get_args

from pydantic import BaseModel

from .loose import Node
from .values import SERIES, Dimension


@dataclass(frozen=True)
class FieldFacts:
    name: str
    dimension: Dimension | None
    is_series: bool
    parts: tuple[type[BaseModel], ...]
    """The models that it may hold, alone or in a list."""


@cache
def fields_of(model: type[BaseModel]) -> tuple[FieldFacts, ...]:
    facts = []
    for name, field in model.model_fields.items():
        marks = [*field.metadata, *_within(field.annotation)]
        facts.append(
            FieldFacts(
                name,
                dimension=next((mark for mark in marks if isinstance(mark, Dimension)), None),
                is_series=any(mark is SERIES for mark in marks),
                parts=tuple(mark for mark in marks if isinstance(mark, type) and issubclass(mark, BaseModel)),
            )
        )
    return tuple(facts)


def _within(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _within(argument)


def lists_by_period(model: type[BaseModel], node: Node) -> Iterator[Node]:
    """Every series that is given as a list, in a document that may be malformed."""
    for field in _leading_to_series(model):
        value = node[field.name].value
        if field.is_series and isinstance(value, list):
            yield node[field.name]
        for part in filter(_leading_to_series, field.parts if value else ()):
            for item in node[field.name] if isinstance(value, list) else [node[field.name]]:
                yield from lists_by_period(part, item)


@cache
def _leading_to_series(model: type[BaseModel]) -> list[FieldFacts]:
    return [
        field for field in fields_of(model) if field.is_series or any(map(_leading_to_series, field.parts))
    ]
