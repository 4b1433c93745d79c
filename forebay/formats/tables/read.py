"""Which sheets are which tables, and how their numbers are written."""

from collections.abc import Iterator
from typing import Any

from forebay.errors import CaseError, refusal

from ..draft import Draft, Format
from ..size import check_network_size
from ..source import Source
from ..text.csv_text import CellBudget, Row
from ..wording import listed
from . import layout
from .assemble import Assembly
from .cells import decimal_marks, is_number, read_text
from .containers import csv_grid, open_grids
from .sheets import Grid, Sheet, likely_header, open_sheet, recognise, series_names
from .table import NUMERIC, key
from .unknown import TEMPLATE_ADVICE, what_was_seen, with_suggestions

_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}


def _recognises(source: Source) -> bool:
    return source.files is not None or source.is_zip or source.is_compound_file


def _read(source: Source) -> Draft:
    if source.is_compound_file:
        raise refusal("this is an old .xls workbook or one with a password; save it as a plain .xlsx")
    draft = Draft()
    sheets = _open_sheets(source, draft)
    # Refuses early what is plainly too large; the assembled document is measured again.
    periods = len(sheets[layout.TIME_SERIES.name].rows)
    lengths = {name: len(sheet.rows) for name, sheet in sheets.items() if "id" in sheet.table.by_key}
    network = {name: lengths.pop(name) for name in list(lengths) if sheets[name].table.path[0] == "network"}
    source.limits.check_size(max(lengths.values(), default=0), periods)
    check_network_size(network, periods, source.limits)
    return _assembled(sheets, draft)


def read_demand(name: str, csv: bytes) -> Draft:
    """The table time_series on its own."""
    draft = Draft()
    grid = csv_grid(name, csv, draft.warnings, CellBudget())
    sheet = open_sheet(grid, layout.TIME_SERIES) if grid.rows else None
    if sheet is None or key("demand_mw") not in sheet.positions:
        raise refusal(f"{name}: the column demand_mw is required")
    if not sheet.rows:
        raise refusal(f"{name}: the column demand_mw must not be empty")
    return _assembled({layout.TIME_SERIES.name: sheet}, draft)


def _assembled(sheets: dict[str, Sheet], draft: Draft) -> Draft:
    _choose_decimal_marks(sheets)
    Assembly(sheets, draft).run()
    return draft


def _open_sheets(source: Source, draft: Draft) -> dict[str, Sheet]:
    sheets: dict[str, Sheet] = {}
    seen: dict[str, str] = {}
    unknown: list[Grid] = []
    grids = [(grid, recognise(grid)) for grid in open_grids(source, draft.warnings)]
    holder = layout.TIME_SERIES if any(table is layout.TIME_SERIES for _, table in grids) else None
    series = {name for grid, table in grids if table is holder for name in series_names(grid)}
    for grid, table in grids:
        if table is None and grid.rows:
            unknown.append(grid)
        elif table and table.name in seen:
            draft.fault(f"{grid.place}: the table {table.name} is already given by {seen[table.name]}")
        elif table and not grid.rows:
            # A failed export leaves an empty file, and its units must not vanish unnoticed.
            seen[table.name] = grid.place
            draft.fault(f"{grid.place} is empty; fill it in or delete it")
        elif table:
            seen[table.name] = grid.place
            with draft.noting_faults():
                sheets[table.name] = open_sheet(grid, table, series)
    if layout.TIME_SERIES.name not in seen:
        if seen and not unknown:
            sheets[layout.TIME_SERIES.name] = Sheet(layout.TIME_SERIES, Grid("", "", []), 0, [])
        elif len(unknown) == 1 and series & set(_series_named(sheets)):
            sheets[layout.TIME_SERIES.name] = open_sheet(unknown.pop(), layout.TIME_SERIES)
        else:
            draft.fault(_no_time_series(seen, unknown))
    if draft.faults:
        raise CaseError(draft.faults)
    namesakes = [table.name for grid in unknown if (table := layout.table_named(grid.name))]
    absent = [table.name for table in layout.TABLES if table.name not in (*seen, *namesakes)]
    if unknown:
        names = with_suggestions([grid.name for grid in unknown], absent)
        what = f"the table{'s' * (len(unknown) > 1)} {names} (start a name with # to skip it)"
        if namesakes:
            what += f", as no column is one of ours for {listed(namesakes)}; {TEMPLATE_ADVICE}"
        draft.cannot_hold(what, place=unknown[0].place if len(unknown) == 1 else "")
    return sheets


def _series_named(sheets: dict[str, Sheet]) -> Iterator[str]:
    for sheet in sheets.values():
        columns = [column.name for column in sheet.table.fields if column.series]
        cells = (sheet.cell(row, column) for row in sheet.rows for column in columns)
        yield from (key(cell) for cell in cells if isinstance(cell, str) and not is_number(cell))


def _no_time_series(seen: dict[str, str], unknown: list[Grid]) -> str:
    sentences = ["the table time_series, with the column demand_mw or another series, is required"]
    if seen:
        sentences.append(f"Recognised: {listed([f'{place} as {name}' for name, place in seen.items()])}")
    if unknown:
        sentences.append(f"{'Not' if seen else 'No table was'} recognised: {_described(unknown)}")
    return ". ".join([*sentences, TEMPLATE_ADVICE])


def _described(grids: list[Grid]) -> str:
    return what_was_seen([(grid.place, grid.name, likely_header(grid)) for grid in grids])


def advice_on_a_lone_table(source: Source) -> str | None:
    """An input in no known format gets advice if it looks like one CSV file."""
    try:
        start = source.text[:100_000].encode(errors="replace")
        grid = csv_grid(source.name or "the input", start, [], CellBudget())
    except CaseError:
        return None
    if len(grid.rows) < 2 or (len(likely_header(grid)) < 2 and not recognise(grid)):
        return None
    return f"If it is a table, give the folder or zip of all tables: {_described([grid])}. {TEMPLATE_ADVICE}"


def _choose_decimal_marks(sheets: dict[str, Sheet]) -> None:
    """1.234 needs a decision: by the settings, else by its sheet, its separator, or the other sheets."""
    settings = sheets.get(layout.SETTINGS.name)
    stated = _stated_mark(settings) if settings else None
    shown = {name: decimal_marks(_number_cells(sheet)) for name, sheet in sheets.items()}
    for name, sheet in sheets.items():
        marks = shown[name] or set(sheet.grid.usual_mark or "") or set().union(*shown.values())
        sheet.decimal_mark = stated or (min(marks) if len(marks) == 1 else None)


def _number_cells(sheet: Sheet) -> Iterator[Any]:
    if sheet.table is layout.SETTINGS:
        numeric = {key(row.name) for row in layout.SETTING_ROWS if row.kind in NUMERIC}
        return (sheet.cell(row, "value") for row in sheet.rows if _setting(sheet, row) in numeric)
    texts = {name for name, column in sheet.table.by_key.items() if column.kind == "text"}
    positions = {position for name, position in sheet.positions.items() if name not in texts}
    return (cell for _, cells in sheet.rows for position, cell in enumerate(cells) if position in positions)


def _setting(sheet: Sheet, row: Row) -> str:
    return key(str(sheet.cell(row, "setting")))


def _stated_mark(settings: Sheet) -> str | None:
    for row in settings.rows:
        cell = settings.cell(row, "value")
        if cell is not None and _setting(settings, row) == key(layout.DECIMAL_MARK):
            mark = _MARKS.get(read_text(cell).lower())
            if mark is None:
                raise refusal(f"{settings.at(row[0], 'value')}: {layout.DECIMAL_MARK} must be point or comma")
            return mark
    return None


FORMAT = Format("tables (an .xlsx workbook, or a folder or zip of CSV files)", _recognises, _read)
