"""Rows out of a CSV file, and text that stays text when a spreadsheet opens one."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any

from ...errors import refusal

Row = tuple[int, Sequence[Any]]
"""A row has its number, from 1, and its cells."""

_MOST_CELLS = 10_000_000
_CELLS_PER_KEPT_ROW = 10
# A spreadsheet runs what starts with a formula's sign (East Asian locales also with a full-width one),
# and rewrites what looks like a number or a date, so that 007 becomes 7.
_AT_RISK = re.compile(
    r"'*(?:[\t\r]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|(?![1-9]\d{0,9}\Z|0\Z)[\d.][\d.,:/eE+%-]*\Z)"
)


def guard_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would not leave alone."""
    return f"'{text}" if _AT_RISK.match(text) else text


def unguard_text(text: str) -> str:
    """The inverse of `guard_text`. A name such as 's-Hertogenbosch keeps its apostrophe."""
    return text[1:] if text.startswith("'") and _AT_RISK.match(text) else text


class CellBudget:
    """A few bytes can place a cell a million rows down or merge a whole sheet, so the work is counted."""

    def __init__(self) -> None:
        self._left = _MOST_CELLS

    def spend(self, cells: int, *, kept_rows: int = 0) -> None:
        self._left -= max(cells, 1) + kept_rows * _CELLS_PER_KEPT_ROW
        if self._left < 0:
            raise refusal(
                f"the tables are too large, at about {_MOST_CELLS:,} cells; delete unused rows and columns"
            )


def cell_at(row: Row, position: int) -> Any:
    return row[1][position] if position < len(row[1]) else None


def csv_rows(name: str, text: str, separator: str, budget: CellBudget, other_cause: str = "") -> list[Row]:
    """Empty rows are left out. `other_cause` ends the fault of a row that cannot be split into cells."""
    rows: list[Row] = []
    number = 0
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
    try:
        for number, cells in enumerate(reader, start=1):
            is_kept = any(map(str.strip, cells))
            budget.spend(len(cells), kept_rows=is_kept)
            if is_kept:
                rows.append((number, cells))
    except csv.Error:
        cause = f'a double quote (") is misplaced or never closed{other_cause}'
        raise refusal(f"{name}, row {number + 1}: {cause}") from None
    return rows
