"""Getting grids of cells out of a folder, a zip or a workbook."""

import csv
import io
import re
from collections.abc import Iterable
from itertools import islice
from pathlib import PurePosixPath

from forebay.errors import refusal

from ..source import Source, visible_paths
from ..text.csv_text import CellBudget, Row, csv_rows
from ..text.encodings import decode
from ..wording import listed
from .cells import is_blank
from .layout import TABLES, table_named
from .sheets import Grid, find_header
from .table import is_note, key
from .unknown import TEMPLATE_ADVICE

_CSV_SUFFIXES = (".csv", ".tsv")
# The comma comes last, so that a single column of decimal commas is not split.
_SEPARATORS = (";", "\t", "|", ",")
_SEPARATOR_LINE = re.compile(r'"?sep=([,;:|\t])"?[,;\t ]*(?:\r\n?|\n)', re.IGNORECASE)


def table_files(names: Iterable[str]) -> list[str]:
    """The CSV files among these, and whatever else is named after a table that no CSV file gives."""
    paths = visible_paths(names)
    given = {key(path.stem) for path in paths.values() if path.suffix.lower() in _CSV_SUFFIXES}
    return [
        name
        for name, path in paths.items()
        if (path.suffix.lower() in _CSV_SUFFIXES and not is_note(path.stem))
        or (path.suffix and table_named(path.stem) and key(path.stem) not in given)
    ]


def open_grids(source: Source, warnings: list[str]) -> list[Grid]:
    files = source.unpacked
    if source.files is None and "[Content_Types].xml" in files:
        from .workbook import read_workbook

        return read_workbook(files, source)
    names = table_files(files)
    if not names:
        seen = listed([name[:100] for name in sorted(files)], 20) or "nothing"
        raise refusal(
            f"{source.name or 'the input'} holds no CSV files and is not an .xlsx workbook; "
            f"it holds {seen}. {TEMPLATE_ADVICE}"
        )
    budget = CellBudget()
    return [csv_grid(name, files[name], warnings, budget) for name in names]


def csv_grid(name: str, data: bytes, warnings: list[str], budget: CellBudget) -> Grid:
    content = decode(data, name, warnings)
    if declared := _SEPARATOR_LINE.match(content):
        separator, content = declared[1], content[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _header_fit(content, candidate))
    rows = csv_rows(name, content, separator, budget)
    if separator == ",":
        _refuse_split_numbers(name, rows)
    stem = PurePosixPath(name.replace("\\", "/")).stem
    return Grid(stem, name, rows, usual_mark="." if separator == "," else None)


def _refuse_split_numbers(name: str, rows: list[Row]) -> None:
    """An unquoted 1,400 moves the cells after it along, which shows only in the row's length."""
    _, header = max(find_header(rows, table) for table in TABLES)
    widths = [len(cells) for _, cells in rows[header:]]
    usual = max(widths[0], min(widths[1:])) if len(widths) > 1 else 0
    for number, cells in rows[header + 1 :]:
        if len(cells) > usual and is_blank(cells[-1]):
            raise refusal(
                f"{name}, row {number}: there are {len(cells)} cells but the header has {widths[0]}; "
                "put a value that holds a comma in double quotes"
            )


def _header_fit(content: str, separator: str) -> tuple[int, int]:
    """The right separator splits out a header with the most known columns, and the most columns."""
    try:
        reader = csv.reader(
            io.StringIO(content[:100_000], newline=""), delimiter=separator, skipinitialspace=True
        )
        rows: list[Row] = list(enumerate(islice(filter(None, reader), 30)))
    except csv.Error:
        return 0, 0
    score, index = max(find_header(rows, table) for table in TABLES)
    return score, len(rows[index][1]) if rows else 0
