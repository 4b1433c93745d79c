"""From a grid of cells to a recognised table: its header found, its rows numbered as the user sees them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from forebay.case.reflection import ValueKind
from forebay.errors import refusal

from ..text.csv_text import Row, cell_at
from ..wording import printable
from .cells import is_blank, is_number, read_cell, read_text, shown
from .layout import FIRST_TABLES, TABLES, TIME_SERIES, table_named
from .moments import DATE_ORDERS, read_moment
from .table import NUMERIC, Table, is_note, key
from .units_row import is_description, is_our_unit, is_percent, is_placeholder, is_unit_of
from .unknown import lacking

_HEADER_WITHIN_ROWS = 30
_LONGEST_NAME = 100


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
    """Each column's position is found by the key of its name."""
    names: dict[int, str] = field(default_factory=dict)
    unknown: list[int] = field(default_factory=list)
    """The positions of columns that the table does not have."""
    units: Row = (0, ())
    decimal_mark: str | None = None

    def cell(self, row: Row, column: str) -> Any:
        """An empty cell, or one in a column that is not there, reads as None."""
        position = self.positions.get(key(column))
        cell = None if position is None else cell_at(row, position)
        return None if is_blank(cell) else cell

    def read(self, row: Row, column: str, kind: ValueKind) -> Any:
        """The value of a cell that is not empty. Raises ValueError with advice."""
        cell = self.cell(row, column)
        value = read_cell(cell, kind, self.decimal_mark)
        if kind == "share" and value and not is_percent(cell):
            headings = (self.names[self.positions[key(column)]], self.cell(self.units, column))
            if any(map(is_percent, headings)):
                raise ValueError(
                    f"{shown(cell)} could be {value:g}% or {value * 100:g}%; "
                    "give fractions, and take the % out of the heading"
                )
        return value

    def at(self, row: int, column: str) -> str:
        position = self.positions.get(key(column))
        if position is None:
            return f"{self.grid.at(row)}, missing column {column}"
        return f"{self.grid.at(row, position)} ({self.names[position]})"

    def unit_fault(self, column: str) -> str | None:
        name = column if key(column) in self.table.by_key else ""
        if is_unit_of(name, unit := self.cell(self.units, column)):
            return None
        ours = "minutes" if name.endswith("_minutes") else "MW, MWh, hours and whole units of one currency"
        return (
            f"{self.at(self.units[0], column)}: values cannot be read in {shown(unit)}; give them in {ours}"
        )


def find_header(rows: list[Row], table: Table) -> tuple[int, int]:
    """Return how many of the table's columns the likeliest header names, and that row's index."""
    scores = [len(_keys(row) & table.by_key.keys()) for row in rows[:_HEADER_WITHIN_ROWS]]
    best = max(scores, default=0)
    return best, scores.index(best) if best else _likely_header_index(rows)


def recognise(grid: Grid) -> Table | None:
    """A table is known by the sheet's name, or else its header. One called Batteries may hold plants."""
    named = table_named(grid.name)
    if named in FIRST_TABLES:
        return named
    keys = set().union(*map(_keys, grid.rows[:_HEADER_WITHIN_ROWS]))
    # With none of our columns it is another tool's sheet, which --drop-unsupported may skip.
    candidates = [named] if named and (not grid.rows or find_header(grid.rows, named)[0]) else []
    candidates += [
        table
        for table in (FIRST_TABLES if named else TABLES)
        if keys.intersection(map(key, table.signatures)) and _has_required(grid, table)
    ]
    return max(candidates, key=lambda table: find_header(grid.rows, table)[0], default=None)


def likely_header(grid: Grid) -> list[str]:
    """Guess the header of a grid that names none of our columns."""
    cells = grid.rows[_likely_header_index(grid.rows)][1] if grid.rows else ()
    return [_name(cell) for cell in cells if not is_blank(cell)]


def _likely_header_index(rows: list[Row]) -> int:
    """The header is the first of the fullest rows above any number, since a title fills fewer cells."""
    above = takewhile(lambda row: not any(map(is_number, row[1])), rows[:_HEADER_WITHIN_ROWS])
    widths = [sum(not is_blank(cell) for cell in cells) for _, cells in above]
    return widths.index(max(widths)) if widths else 0


def series_names(grid: Grid) -> set[str]:
    """Return the keys that the columns would have if this grid were the time series."""
    return _keys(grid.rows[find_header(grid.rows, TIME_SERIES)[1]]) - {""} if grid.rows else set()


def open_sheet(grid: Grid, table: Table, series: Collection[str] = ()) -> Sheet:
    """Raises CaseError unless the required columns are there and every value stands under a header."""
    score, index = find_header(grid.rows, table)
    if not score and table is not TIME_SERIES:
        raise refusal(lacking(grid.place, table, likely_header(grid)))
    header_row, header = grid.rows[index]
    sheet = Sheet(table, grid, header_row, grid.rows[index + 1 :])
    faults = list(_read_header(sheet, header))
    if sheet.rows and _is_row_of_units(sheet, sheet.rows[0], series):
        sheet.units = sheet.rows.pop(0)
        numbers = (column.name for column in table.columns if column.kind in NUMERIC)
        faults += filter(None, map(sheet.unit_fault, numbers))
    faults += _stray_values(sheet, grid.rows[:index])
    if faults:
        raise refusal(*faults)
    # A row that holds only a note is no row of the table.
    read = {*sheet.positions.values(), *sheet.unknown}
    sheet.rows = [
        row for row in sheet.rows if any(at in read and not is_blank(cell) for at, cell in enumerate(row[1]))
    ]
    return sheet


def _name(cell: Any) -> str:
    return printable(read_text(cell))[:_LONGEST_NAME]


def _keys(row: Row) -> set[str]:
    return {key(cell) for cell in row[1] if isinstance(cell, str) and len(cell) <= _LONGEST_NAME}


def _is_row_of_units(sheet: Sheet, row: Row, series: Collection[str]) -> bool:
    """It names units or holds dashes, and has nothing that could be a unit's or a period's data."""
    cells = {column: sheet.cell(row, column.name) for column in sheet.table.columns}
    numeric = [column for column in cells if column.kind in NUMERIC]
    if not numeric or any(is_number(sheet.cell(row, name)) for name in sheet.positions):
        return False
    may_lack_numbers = sheet.table is not TIME_SERIES and not any(column.required for column in numeric)
    if may_lack_numbers and all(cells[column] is None for column in numeric):
        return False
    if any(
        read_moment(cells[column], order)
        for column in cells
        if column.kind == "time"
        for order in DATE_ORDERS
    ):
        return False
    units = [
        column for column in numeric if is_our_unit(cells[column]) or is_unit_of(column.name, cells[column])
    ]
    if units == numeric and all(is_description(cells[column]) for column in cells if column not in numeric):
        if sheet.table is not TIME_SERIES or not all(map(is_placeholder, cells.values())):
            return True
        # A dash for the demand is a missing value, unless the periods are numbered or timed, and this is not.
        all_cells = [sheet.cell(row, name) for name in sheet.positions]
        names_unit = any(is_our_unit(cell) and not is_placeholder(cell) for cell in all_cells)
        return names_unit or bool(sheet.positions.keys() & {"period", "time"})
    # Among units that we know, one that we do not is worth a fault of its own.
    # But a row's only figure, such as EUR/MWh, may as well be the mistyped name of a series.
    has_several = sum(column.required for column in numeric) > 1
    return any(
        not column.series or (has_several and key(cells[column]) not in series)
        for column in units
        if not is_placeholder(cells[column])
    )


def _has_required(grid: Grid, table: Table) -> bool:
    header = _keys(grid.rows[find_header(grid.rows, table)[1]])
    return all(key(column.name) in header for column in table.columns if column.required)


def _read_header(sheet: Sheet, header: Sequence[Any]) -> Iterator[str]:
    table = sheet.table
    for position, cell in enumerate(header):
        if is_blank(cell):
            continue
        name = printable(read_text(cell))
        sheet.names[position] = name[:_LONGEST_NAME]
        place = sheet.grid.at(sheet.header_row, position)
        if is_note(name):
            continue
        if key(name) not in table.by_key and table is not TIME_SERIES:
            sheet.unknown.append(position)
        elif sheet.positions.setdefault(key(name), position) != position:
            yield f"{place}: the column {sheet.names[position]!r} is given twice"
    if any(column.required and key(column.name) not in sheet.positions for column in table.columns):
        names = [name for name in sheet.names.values() if not is_note(name)]
        yield lacking(sheet.grid.at(sheet.header_row), table, names)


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
