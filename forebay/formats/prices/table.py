"""Finding the tables in a price file: under any title, with or without a header."""

import csv
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from forebay.errors import refusal

from ..source import Source
from ..tables.cells import is_blank, is_number, read_text
from ..tables.containers import csv_grid, open_grids
from ..tables.sheets import Grid
from ..tables.units_row import is_description
from ..text.csv_text import CellBudget, Row, cell_at
from ..wording import printable
from .stamps import is_time

_SEPARATORS = ";\t|,"
_DATA_WITHIN_ROWS = 40
_TIME_WITHIN_COLUMNS = 20
_MOST_COLUMNS = 1000
_LONGEST_HEADING = 120
WANTED = "a CSV file or an .xlsx workbook with a column of times, such as 2024-10-27 02:00, and one of prices"


@dataclass(frozen=True)
class Table:
    grid: Grid
    headings: list[str]
    """A column without a heading has an empty one."""
    rows: list[Row]
    """Only the rows below the header are kept."""

    def at(self, row: Row, position: int) -> str:
        heading = self.headings[position]
        return self.grid.at(row[0], position) + (f" ({short(heading)})" if heading else "")


def short(heading: str) -> str:
    """Drop a heading's unit and whatever follows it."""
    return re.split(r"\[|\([^()]*/[^()]*\)", heading)[0].strip() or heading


def words(text: str) -> list[str]:
    """HourUTC, hour_utc and Hour (UTC) are the same two words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    return re.findall(r"[^\W_]+", spaced.casefold())


def open_tables(source: Source, warnings: list[str]) -> list[Table]:
    name = source.name or "the price file"
    if source.is_compound_file:
        raise refusal(f"{name} is an old .xls workbook or one with a password; save it as a plain .xlsx")
    if source.files is not None or source.is_netcdf:
        raise refusal(f"{name} must be {WANTED}")
    if source.is_zip:
        grids = open_grids(source, warnings)
    else:
        text = source.text
        if text.lstrip().startswith(("<", "{")):
            raise refusal(f"{name} is XML, JSON or a web page, but must be {WANTED}")
        warnings += source.warnings
        grids = [csv_grid(name, _with_separator(text).encode(errors="replace"), warnings, CellBudget())]
    tables = [table for grid in grids if (table := _table(grid))]
    if not tables:
        problem = "has no row with a time and a price" if any(grid.rows for grid in grids) else "is empty"
        raise refusal(f"{name} {problem}; it must be {WANTED}")
    return tables


def _with_separator(text: str) -> str:
    """Headings in any language say little of the separator, so it is the one that frees the most times."""
    lines = [line[:2000] for line in text[:100_000].splitlines()[:_DATA_WITHIN_ROWS]]
    if lines and lines[0].lstrip('"').lower().startswith("sep="):
        return text

    def rows_of_data(separator: str) -> int:
        rows = (next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in lines)
        return sum(_anchor(cells) is not None for cells in rows if len(cells) > 1)

    return f"sep={max(_SEPARATORS, key=rows_of_data)}\n{text}"


def _anchor(cells: Sequence[Any]) -> int | None:
    """A row of data is anchored where its time stands, or else at the first of its numbers."""
    cells = cells[:_TIME_WITHIN_COLUMNS]
    numbers = [position for position, cell in enumerate(cells) if is_number(cell)]
    time = next((position for position, cell in enumerate(cells) if is_time(cell)), None)
    return numbers[0] if time is None and len(numbers) > 1 else time


def _table(grid: Grid) -> Table | None:
    rows = grid.rows
    for first, row in enumerate(rows[:_DATA_WITHIN_ROWS]):
        anchor = _anchor(row[1])
        # A title may hold a date too, but the next row does not look the same.
        if anchor is not None and all(_anchor(cells) == anchor for _, cells in rows[first + 1 : first + 3]):
            break
    else:
        return None
    # Mistakes in the first rows must not make them pass for a title and a header.
    first = next(index for index, row in enumerate(rows) if index == first or _is_priced(row, anchor))
    while first and _is_like_data(rows[:first], anchor):
        first -= 1
    headings = _headings(rows[:first], anchor)
    headings += [""] * (len(rows[first][1]) - len(headings))
    if len(headings) > _MOST_COLUMNS:
        raise refusal(f"{grid.place} has more than {_MOST_COLUMNS:,} columns; keep the times and the prices")
    return Table(grid, headings, rows[first:])


def _is_priced(row: Row, anchor: int) -> bool:
    return is_time(cell_at(row, anchor)) and any(map(is_number, row[1]))


def _is_like_data(above: list[Row], anchor: int) -> bool:
    """Only the last of these rows is judged."""
    cell = cell_at(above[-1], anchor)
    is_under_header = len(above) > 1 and _filled(above[-2]) > 1
    is_no_heading = is_under_header or is_blank(cell) or any(map(str.isdigit, str(cell)))
    return is_time(cell) or is_number(cell) or (is_no_heading and any(map(is_number, above[-1][1])))


def _headings(above: list[Row], anchor: int) -> list[str]:
    """The last row above the data, with the one before if it only gives units."""
    header = above[-1:]
    if len(above) > 1 and is_description(cell_at(above[-1], anchor)) and _filled(above[-2]) > 1:
        header = above[-2:]
    columns = zip_longest(*(cells for _, cells in header))
    texts = (" ".join(read_text(cell) for cell in cells if not is_blank(cell)) for cells in columns)
    return [printable(" ".join(text.split()))[:_LONGEST_HEADING] for text in texts]


def _filled(row: Row) -> int:
    return sum(not is_blank(cell) for cell in row[1])
