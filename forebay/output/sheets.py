"""Tables as the sheets of an .xlsx file, within Excel's limits and with text that stays text."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product, zip_longest
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, NamedStyle, PatternFill
from openpyxl.utils import get_column_letter

from ..formats.text.csv_text import guard_text
from .labels import printable

MOST_COLUMNS, MOST_ROWS = 16_384, 1_048_576
_LONGEST_NAME = 31
_NARROWEST, _WIDEST, _FORMATTED_WIDTH = 12, 60, 18
_ROWS_MEASURED = 50
_HEADERS = {"left": "Header of text", "right": "Header of numbers"}
# Excel reads _x000D_ as a character, and XML has no place for U+FFFE and U+FFFF.
_MISREAD = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)|[\ufffe\uffff]")


class Formatted(NamedTuple):
    value: Any
    number_format: str


@dataclass(frozen=True)
class Sheet:
    name: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Any]]
    key_columns: int = 1
    """These stay in view, and are repeated on every further sheet."""


def as_xlsx(sheets: Iterable[Sheet]) -> bytes:
    workbook, content = Workbook(write_only=True), io.BytesIO()
    font, fill = (
        Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
        PatternFill("solid", fgColor="1668B8"),
    )
    for side, name in _HEADERS.items():
        workbook.add_named_style(NamedStyle(name, font, fill, alignment=Alignment(horizontal=side)))
    for sheet in sheets:
        for page in _pages(sheet):
            _write(workbook.create_sheet(page.name), page)
    workbook.save(content)
    return content.getvalue()


def _pages(sheet: Sheet) -> Iterator[Sheet]:
    """What does not fit goes on in sheets named (2), (3) and so on: first across, then down."""
    keys, height = sheet.key_columns, MOST_ROWS - 1
    width = MOST_COLUMNS - keys
    corners = product(range(0, len(sheet.rows) or 1, height), range(keys, len(sheet.headers), width))
    for number, (top, left) in enumerate(corners, start=1):
        ending = f" ({number})" * (number > 1)
        headers, *rows = (
            [*row[:keys], *row[left : left + width]]
            for row in (sheet.headers, *sheet.rows[top : top + height])
        )
        yield replace(
            sheet, name=sheet.name[: _LONGEST_NAME - len(ending)] + ending, headers=headers, rows=rows
        )


def _write(target: Any, sheet: Sheet) -> None:
    # Text in the last column has room to run on.
    last = len(sheet.headers) - 1
    sample = [sheet.headers]
    sample += [row[:last] if isinstance(row[-1], str) else row for row in sheet.rows[:_ROWS_MEASURED] if row]
    for position in range(len(sheet.headers)):
        width = max(_width(row[position]) for row in sample if position < len(row))
        target.column_dimensions[get_column_letter(position + 1)].width = min(width, _WIDEST)
    target.freeze_panes = f"{get_column_letter(sheet.key_columns + 1)}2"
    first = sheet.rows[0] if sheet.rows else ()
    target.append(
        [
            _text(target, header, _HEADERS["left" if isinstance(value, str) else "right"])
            for header, value in zip_longest(sheet.headers, first)
        ]
    )
    for row in sheet.rows:
        target.append([_cell(target, value) for value in row])


def _width(value: Any) -> int:
    if isinstance(value, Formatted):
        return max(_FORMATTED_WIDTH, len(f"{value.value:,.2f}") + 2 if isinstance(value.value, float) else 0)
    return max(_NARROWEST, len(value) + 3 if isinstance(value, str) else 0)


def _cell(target: Any, value: Any) -> Any:
    if isinstance(value, Formatted):
        cell = WriteOnlyCell(target, value.value)
        cell.number_format = value.number_format
        return cell
    if isinstance(value, str):
        return _text(target, value)
    return int(value) if isinstance(value, bool) else value


def _text(target: Any, text: str, style: str = "") -> Any:
    cell = WriteOnlyCell(target, _MISREAD.sub(lambda found: f"_x{ord(found[0]):04X}_", printable(text)))
    if style:
        cell.style = style
    # Left alone, openpyxl would store =1+1 as a formula and #N/A as an error.
    cell.data_type, cell.quotePrefix = "s", guard_text(text) != text
    return cell
