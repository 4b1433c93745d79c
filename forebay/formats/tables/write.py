"""Writing a case as tables that read back to an equal case."""

import csv
import io
import json
import re
import zipfile
from collections.abc import Collection, Iterable
from datetime import datetime
from itertools import compress
from typing import Any

import openpyxl
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from forebay.case import Case
from forebay.errors import refusal

from ..text.csv_text import guard_text
from . import layout
from .cells import ids_text, read_text
from .table import ALL, LISTED, Column, Table, field_at, is_total, key

Rows = list[list[Any]]

_MOST_WORKBOOK_COLUMNS = 16_384
# In a workbook's XML, _x000D_ stands for a character.
_XML_ESCAPE = re.compile(r"x[0-9A-Fa-f]{4}_")
_GUIDE = (
    "Power is in MW, energy in MWh, durations in hours and money in any one currency.",
    "An empty cell takes the default. Sheets and columns that you do not need may be deleted.",
    "For a value that changes over time, add a column to time_series and write its name in the cell.",
    "Sheets and columns named notes, or whose name starts with #, are not read.",
)


def as_csv_files(case: Case) -> dict[str, bytes]:
    files = {}
    for name, rows in _tables(case).items():
        text = io.StringIO()
        csv.writer(text).writerows([_csv_cell(value) for value in row] for row in rows)
        # Without the byte-order mark, Excel takes the file for a Windows code page.
        files[f"{name}.csv"] = text.getvalue().encode("utf-8-sig")
    return files


def as_zip(case: Case) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in as_csv_files(case).items():
            archive.writestr(name, data)
    return content.getvalue()


def as_workbook(case: Case) -> bytes:
    tables = _tables(case)
    if len(tables[layout.TIME_SERIES.name][0]) > _MOST_WORKBOOK_COLUMNS:
        raise refusal("the case has more series than a workbook has columns; write CSV files instead")
    tables["notes"] = _notes(tables)
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in tables.items():
        _fill(workbook.create_sheet(name), rows)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _notes(tables: dict[str, Rows]) -> Rows:
    notes: Rows = [["sheet", "holds", "may be added"]]
    for table in layout.TABLES:
        if table is layout.SETTINGS:
            names, written = layout.SETTING_ROWS, [row[0] for row in tables[table.name]]
        else:
            names, written = table.columns, tables.get(table.name, [[]])[0]
        absent = ", ".join(column.name for column in names if column.name not in written)
        notes.append([table.name, table.about, absent or None])
    return [*notes, [], *([None, line] for line in _GUIDE)]


def _tables(case: Case) -> dict[str, Rows]:
    document = case.model_dump()
    tables: dict[str, Rows] = {table.name: [] for table in layout.TABLES}
    in_use: set[tuple[Table, Column]] = set()
    series: dict[str, list[Any]] = {"period": list(range(case.periods))}
    if case.times:
        series["time"] = [moment.isoformat() for moment in case.times]
    series["demand_mw"] = case.demand_mw
    taken = set(layout.TIME_SERIES.by_key)

    def cell(item: Any, column: Column, label: str, known_ids: Collection[str] = ()) -> Any:
        value = field_at(item, column.path)
        if column.is_switch:
            return ALL if value is None else LISTED
        if column.lists_ids:
            return ids_text(value, known_ids) if value else None
        if column.series and isinstance(value, list):
            name = _free_name(f"{label} {column.name}", taken)
            series[name] = value
            return name
        if isinstance(value, list):
            return None  # It has a table of its own.
        return value.isoformat() if isinstance(value, datetime) else value

    def add_rows(table: Table, owner: dict[str, Any], owner_ids: list[str]) -> None:
        items = field_at(owner, table.path)
        items = items if isinstance(items, list) else []
        own_ids = [field_at(item, ("id",)) or str(number) for number, item in enumerate(items, start=1)]
        known = set(own_ids)
        for item, id in zip(items, own_ids, strict=True):
            ids = [*owner_ids, id]
            tables[table.name].append(
                [*owner_ids, *(cell(item, column, " ".join(ids), known) for column in table.fields)]
            )
            in_use.update(
                (table, column) for column in table.fields if column.is_rare and _is_set(item, column)
            )
            for child in table.children:
                add_rows(child, item, ids)

    tables["settings"] += [
        [setting.name, cell(document, setting, "")]
        for setting in layout.SETTING_ROWS
        if not setting.is_rare or _is_set(document, setting)
    ]
    if case.times:
        tables["settings"].append([layout.TIMES_ARE_LABELS, True])
    tables["settings"] += [[layout.IMPORT_WARNING, warning] for warning in case.import_warnings]
    for table in layout.LISTS:
        add_rows(table, document, [])
    for table in layout.TABLES:
        rows = tables[table.name]
        kept = [not column.is_rare or (table, column) in in_use for column in table.columns]
        header = [column.name for column in table.columns]
        tables[table.name] = [list(compress(row, kept)) for row in (header, *rows)]
        if table.is_rare and not rows:
            del tables[table.name]
    # An owner has no demand, and a column of zeros would ask for one.
    has_other_series = series.keys() - {"period", "time", "demand_mw"}
    if case.markets and not case.network and not any(case.demand_mw) and has_other_series:
        del series["demand_mw"]
    tables["time_series"] = [list(series), *map(list, zip(*series.values(), strict=True))]
    return tables


def _is_set(item: Any, column: Column) -> bool:
    return field_at(item, column.path) not in (None, column.default)


def _free_name(wanted: str, taken: set[str]) -> str:
    """A plain name for a series, which differs from the others even when punctuation does not count."""
    plain = " ".join(re.findall(r"\w[\w.-]*", _XML_ESCAPE.sub("", wanted)))[-80:]
    name, number = plain, len(taken)
    while key(name) in taken:
        name, number = f"{plain} {number}", number + 1
    taken.add(key(name))
    return name


def _exact(text: str) -> str:
    """The text itself if it would be read back so, and otherwise in JSON's double quotes."""
    is_plain = text.isprintable() and not _XML_ESCAPE.search(text) and not is_total(text)
    if text and is_plain and read_text(text) == text:
        return text
    return json.dumps(text, ensure_ascii=not text.isprintable()).replace("_", "\\u005f")


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")


def _csv_cell(value: Any) -> str:
    if isinstance(value, str):
        return guard_text(_exact(value))
    if isinstance(value, bool):
        return str(value).upper()
    return "" if value is None else _number(value)


def _fill(sheet: Any, rows: Rows) -> None:
    for number, row in enumerate(rows, start=1):
        for position, value in enumerate(row, start=1):
            cell = sheet.cell(number, position)
            if isinstance(value, str):
                # Left alone, openpyxl would store =1+1 as a formula.
                cell.value, cell.data_type = _exact(value), "s"
                cell.quotePrefix = guard_text(cell.value) != cell.value
            elif isinstance(value, float):
                # And it would round a number to 16 digits.
                cell.value, cell.data_type = _number(value), "n"
            else:
                cell.value = value
    for position, header in enumerate(sheet[1]):
        header.font = Font(bold=True, color="FFFFFF")
        header.fill = PatternFill("solid", fgColor="1668B8")
        column = (row[position] for row in rows[:200] if len(row) > position)
        sheet.column_dimensions[get_column_letter(position + 1)].width = _width(column)
    sheet.freeze_panes = "B2"


def _width(values: Iterable[Any]) -> int:
    return min(max(len(str(value)) for value in values) + 3, 100)
