"""A network's tables as PyPSA exported them, whatever file they came in, and the values in their cells."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from forebay.errors import CaseError, refusal

Cell = str | float
_MISSING = {"", "nan", "n/a", "na", "<na>", "none", "null"}
_FLAGS = {"true": True, "1": True, "1.0": True, "false": False, "0": False, "0.0": False}


@dataclass
class Table:
    """A row for each component, or for each snapshot."""

    place: str
    labels: list[str]
    columns: dict[str, Sequence[Cell]]
    row_numbers: list[int] | None = None
    """A CSV file's rows are numbered as an editor shows them."""
    label_heading: str = ""

    def at(self, row: int, column: str | None = None) -> str:
        where = f"row {self.row_numbers[row]}" if self.row_numbers else f"entry {self.labels[row][:100]!r}"
        return f"{self.place}, {where}" + (f", column {column[:100]}" if column else "")


@dataclass
class Curves:
    """A piecewise attribute, with a row for each breakpoint."""

    place: str
    columns: dict[tuple[str, str], Sequence[Cell]] = field(default_factory=dict)
    """Each column is keyed by its component and axis."""


@dataclass
class Export:
    name: str = ""
    version: str = ""
    snapshots: Table | None = None
    lists: dict[str, Table] = field(default_factory=dict)
    series: dict[tuple[str, str], Table] = field(default_factory=dict)
    """Each list and attribute has a table, with a column for each component."""
    curves: dict[tuple[str, str], Curves] = field(default_factory=dict)
    """Curves are keyed by list and attribute too."""

    def names(self, *lists: str) -> list[str]:
        return [name for owner in lists if owner in self.lists for name in self.lists[owner].labels]


def several_futures(place: str, what: str) -> CaseError:
    """No part of such a network is the obvious one to keep, so it cannot be dropped."""
    return refusal(f"{place}: Forebay cannot represent {what}; export a network with only one of them")


def is_missing(cell: Cell) -> bool:
    return _word(cell) in _MISSING


def read_number(cell: Cell) -> float:
    """A missing number reads as NaN."""
    try:
        return float(cell)
    except ValueError:
        if is_missing(cell):
            return math.nan
        raise ValueError(f"{str(cell)[:60]!r} is not a number") from None


def read_flag(cell: Cell, default: bool) -> bool:
    word = _word(cell)
    if word not in _MISSING and word not in _FLAGS:
        raise ValueError(f"{str(cell)[:60]!r} is not True or False")
    return _FLAGS.get(word, default)


def read_text(cell: Cell, default: str) -> str:
    # A column that is empty throughout is stored as numbers.
    return default if isinstance(cell, float) and math.isnan(cell) else str(cell).strip() or default


def _word(cell: Cell) -> str:
    return str(cell).strip().lower()
