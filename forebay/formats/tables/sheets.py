"""From a grid of cells to a recognised table: its header found, its rows numbered as the user sees them."""

import difflib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from forebay.errors import CaseError, Finding

from .cells import is_blank, is_number, read_text
from .layout import TABLES, TIME_SERIES, Table, is_note, key, table_named

Row = tuple[int, Sequence[Any]]
"""The row's number, from 1, and its cells."""

_HEADER_WITHIN_ROWS = 30
_LONGEST_NAME = 100
# As keys, so that $/MWh is mwh.
_UNITS = {"mw", "mwh", "mw2h", "mwh2", "h", "hours", "pu"}
_MOST_CELLS = 10_000_000
_CELLS_PER_KEPT_ROW = 10


class CellBudget:
    """A few bytes can place a cell a million rows down or merge a whole sheet, so the work is counted."""

    def __init__(self) -> None:
        self._left = _MOST_CELLS

    def spend(self, cells: int, *, kept_rows: int = 0) -> None:
        self._left -= max(cells, 1) + kept_rows * _CELLS_PER_KEPT_ROW
        if self._left < 0:
            message = (
                f"the tables are too large, at about {_MOST_CELLS:,} cells; delete unused rows and columns"
            )
            raise CaseError([Finding(pointer="", message=message)])


@dataclass
class Grid:
    """A sheet or a CSV file, without its empty rows."""

    name: str
    place: str
    rows: list[Row]
    usual_mark: str | None = None
    """The decimal mark that the file's separator implies."""

    def at(self, row: int, column: int | None = None) -> str:
        return f"{self.place}, row {row}" + ("" if column is None else f", column {_letters(column)}")


@dataclass
class Sheet:
    table: Table
    grid: Grid
    header_row: int
    rows: list[Row]
    positions: dict[str, int] = field(default_factory=dict)
    """By the key of each column's name."""
    names: dict[int, str] = field(default_factory=dict)
    decimal_mark: str | None = None

    def cell(self, row: Row, column: str) -> Any:
        """None if it is empty or there is no such column."""
        position, cells = self.positions.get(key(column)), row[1]
        return (
            None
            if position is None or position >= len(cells) or is_blank(cells[position])
            else cells[position]
        )

    def at(self, row: int, column: str) -> str:
        position = self.positions.get(key(column))
        if position is None:
            return f"{self.grid.at(row)}, missing column {column}"
        return f"{self.grid.at(row, position)} ({self.names[position]})"


def find_header(rows: list[Row], table: Table) -> tuple[int, int]:
    """How many of the table's columns the best candidate for a header names, and that row's index."""
    scores = [len(_keys(row) & table.by_key.keys()) for row in rows[:_HEADER_WITHIN_ROWS]]
    best = max(scores, default=0)
    return best, scores.index(best) if scores else 0


def recognise(grid: Grid) -> Table | None:
    """By the sheet's name, or else by its header."""
    if table := table_named(grid.name):
        return table
    keys = set().union(*map(_keys, grid.rows[:_HEADER_WITHIN_ROWS]))
    candidates = [table for table in TABLES if key(table.signature) in keys and _has_required(grid, table)]
    return max(candidates, key=lambda table: find_header(grid.rows, table)[0], default=None)


def open_sheet(grid: Grid, table: Table) -> Sheet:
    """Raises CaseError unless every value stands under a header that can be understood."""
    score, index = find_header(grid.rows, table)
    if not score:
        required = ", ".join(column.name for column in table.columns if column.required)
        raise CaseError([Finding(pointer="", message=f"{grid.place}: no header row names {required}")])
    header_row, header = grid.rows[index]
    sheet = Sheet(table, grid, header_row, grid.rows[index + 1 :])
    has_numbers = any(column.kind == "number" for column in table.columns)
    if has_numbers and sheet.rows and _is_row_of_units(sheet.rows[0]):
        del sheet.rows[0]
    faults = [*_read_header(sheet, header), *_stray_values(sheet, grid.rows[:index])]
    if faults:
        raise CaseError(Finding(pointer="", message=fault) for fault in faults)
    # A row that holds only a note is no row of the table.
    read = set(sheet.positions.values())
    sheet.rows = [
        row for row in sheet.rows if any(at in read and not is_blank(cell) for at, cell in enumerate(row[1]))
    ]
    return sheet


def nearest(name: str, known: Sequence[str]) -> str:
    """Advice for a name that is not known."""
    close = difflib.get_close_matches(name.lower()[:_LONGEST_NAME], known[:200], n=1, cutoff=0.6)
    return f"did you mean {close[0]}?" if close else f"known are {', '.join(known[:20]) or 'none'}"


def _keys(row: Row) -> set[str]:
    return {key(cell) for cell in row[1] if isinstance(cell, str) and len(cell) <= _LONGEST_NAME}


def _is_row_of_units(row: Row) -> bool:
    """Only units that the columns do have: a row that says kW must not be passed over."""
    units = {key(str(cell)) for cell in row[1] if not is_blank(cell)} - {""}
    return bool(units) and units <= _UNITS


def _has_required(grid: Grid, table: Table) -> bool:
    header = _keys(grid.rows[find_header(grid.rows, table)[1]])
    return all(key(column.name) in header for column in table.columns if column.required)


def _read_header(sheet: Sheet, header: Sequence[Any]) -> Iterator[str]:
    table = sheet.table
    for position, cell in enumerate(header):
        if is_blank(cell):
            continue
        name = read_text(cell).encode(errors="replace").decode()
        sheet.names[position] = name[:_LONGEST_NAME]
        place = sheet.grid.at(sheet.header_row, position)
        if is_note(name):
            continue
        if sheet.positions.setdefault(key(name), position) != position:
            yield f"{place}: the column {sheet.names[position]!r} is given twice"
        elif key(name) not in table.by_key and table is not TIME_SERIES:
            advice = nearest(name, [column.name for column in table.columns])
            yield f"{place}: unknown column {sheet.names[position]!r} (start it with # to skip it); {advice}"
    for column in table.columns:
        if column.required and key(column.name) not in sheet.positions:
            yield f"{sheet.grid.at(sheet.header_row)}: the column {column.name} is required"


def _stray_values(sheet: Sheet, above_header: list[Row]) -> Iterator[str]:
    for number, cells in above_header:
        if sum(map(is_number, cells)) > 1:
            yield f"{sheet.grid.at(number)}: these values stand above the header in row {sheet.header_row}"
    first_rows: dict[int, int] = {}
    for number, cells in sheet.rows:
        for position, cell in enumerate(cells):
            if position not in sheet.names and not is_blank(cell):
                first_rows.setdefault(position, number)
    for position, number in list(first_rows.items())[:20]:
        yield f"{sheet.grid.at(number, position)}: this value has no header above it"


def _letters(position: int) -> str:
    """A column as a spreadsheet names it: A to Z, then AA."""
    more, last = divmod(position, 26)
    return (_letters(more - 1) if more else "") + chr(ord("A") + last)
