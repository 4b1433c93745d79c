"""What a table and a column are, and when two names are the same."""

import unicodedata
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, reduce
from typing import Any

from forebay.case.raw import Node
from forebay.case.reflection import ValueKind

FieldPath = tuple[str, ...]

NUMERIC: tuple[ValueKind, ...] = ("number", "fraction", "share")
ALL, LISTED = "all", "listed"
_NOTE_NAMES = ("note", "comment", "remark", "description", "readme")


@lru_cache(maxsize=256)
def key(name: str) -> str:
    """Case, spaces and punctuation do not count in a name, so Min (MW) is min_mw."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


def is_note(name: str) -> bool:
    """Sheets and columns with such a name are for people, and are not read."""
    return name.lstrip().startswith("#") or key(name).removesuffix("s") in _NOTE_NAMES


def is_total(name: str) -> bool:
    """A row with this id is a sum, unless the id is in double quotes."""
    return name.strip().lower().rstrip(":") in ("total", "totals", "sum", "subtotal", "grand total")


def field_at(item: Any, path: FieldPath) -> Any:
    """A field reads as None if anything along its path is left out."""
    return reduce(Node.__getitem__, path, Node(item)).value


@dataclass(frozen=True)
class Column:
    name: str
    kind: ValueKind = "number"
    path: FieldPath = ()
    """The path leads from the row's object to the field. It is empty where a row is a plain value."""
    required: bool = False
    series: bool = False
    """A cell may name a column of the time series instead of holding a value."""
    is_switch: bool = False
    """It says `all` where a list is left out and `listed` where it is given, as no rows could mean either."""
    lists_ids: bool = False
    """A cell holds the ids of some other rows of its table."""
    is_rare: bool = False
    """It is written only where some value is not the default."""
    default: Any = field(default=None, compare=False)


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    fields: tuple[Column, ...]
    about: str
    signatures: tuple[str, ...] = ()
    """A sheet of another name is recognised by any of these columns, with the required ones."""
    path: FieldPath = ()
    """The path leads to the rows' list, from their owner or else from the case."""
    owner: Column | None = None
    """Names the row of another table that each row belongs to."""
    replaces: FieldPath = ()
    """The owner's field that is given either by these rows or by the owner's own cells."""
    children: tuple["Table", ...] = ()
    is_rare: bool = False
    """It is written only if it has rows."""

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        return (self.owner, *self.fields) if self.owner else self.fields

    @cached_property
    def by_key(self) -> dict[str, Column]:
        return {key(column.name): column for column in self.columns}

    @property
    def lists_plain_values(self) -> bool:
        return not self.fields[0].path
