"""What the schema says of its own fields, so that no other file has to list them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import AwareDatetime, BaseModel

from .raw import Node
from .values import SERIES, Dimension

ValueKind = Literal["text", "word", "number", "fraction", "share", "flag", "time"]
"""A word is one of a few choices. A fraction and a share are at most 1, and only a share may be 0."""

_KINDS: dict[Any, ValueKind] = {
    str: "text",
    bool: "flag",
    int: "number",
    float: "number",
    datetime: "time",
    AwareDatetime: "time",
}


@dataclass(frozen=True)
class FieldFacts:
    name: str
    dimension: Dimension | None
    is_series: bool
    parts: tuple[type[BaseModel], ...]
    """The models that it may hold, alone or in a list."""
    is_required: bool
    default: Any
    is_list: bool
    """Whether it may be a list other than one by period."""
    value_kind: ValueKind | None
    """Of the one plain value that it may hold."""
    item_kind: ValueKind | None
    """Of the plain values that it may list."""


@cache
def fields_of(model: type[BaseModel]) -> tuple[FieldFacts, ...]:
    facts = []
    for name, field in model.model_fields.items():
        marks = [*field.metadata, *_within(field.annotation)]
        is_series = any(mark is SERIES for mark in marks)
        forms = list(_alternatives(field.annotation))
        items = [
            item for form in forms if get_origin(form) is list for item in _alternatives(*get_args(form))
        ]
        facts.append(
            FieldFacts(
                name,
                dimension=next((mark for mark in marks if isinstance(mark, Dimension)), None),
                is_series=is_series,
                parts=tuple(mark for mark in marks if isinstance(mark, type) and issubclass(mark, BaseModel)),
                is_required=field.is_required(),
                default=field.default,
                is_list=bool(items) and not is_series,
                value_kind=_kind_of(forms, marks),
                item_kind=_kind_of(items, marks),
            )
        )
    return tuple(facts)


def _within(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _within(argument)


def _alternatives(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) is Annotated:
        yield from _alternatives(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for argument in get_args(annotation):
            yield from _alternatives(argument)
    else:
        yield annotation


def _kind_of(forms: list[Any], marks: list[Any]) -> ValueKind | None:
    for form in forms:
        if get_origin(form) is Literal:
            return "word" if isinstance(get_args(form)[0], str) else "number"
        if form is float and _has_bound(marks, "le", 1):
            return "share" if _has_bound(marks, "ge", 0) else "fraction"
        if isinstance(form, type) and form in _KINDS:
            return _KINDS[form]
    return None


def _has_bound(marks: list[Any], side: str, value: float) -> bool:
    bounds = (bound for mark in marks for bound in getattr(mark, "metadata", [mark]))
    return any(getattr(bound, side, None) == value for bound in bounds)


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
