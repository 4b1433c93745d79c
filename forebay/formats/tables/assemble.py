"""From recognised tables to a case's document: its settings, its lists, and the lists within them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from forebay.errors import pointer_to

from ..draft import Draft
from ..text.csv_text import Row
from . import layout
from .cells import read_ids, read_text
from .entries import Entry, RowReader, or_rows
from .sheets import Sheet
from .table import ALL, LISTED, Table, field_at, is_note, key
from .timeline import read_timeline, time_columns
from .unknown import TEMPLATE_ADVICE, absent_columns, with_suggestions

_WITHOUT_PERIODS = "the table time_series with a row for each period, or a file of prices"


class Assembly:
    def __init__(self, sheets: dict[str, Sheet], draft: Draft) -> None:
        self._sheets, self._draft = sheets, draft
        self._time_series = sheets[layout.TIME_SERIES.name]
        self._reader = RowReader(self._time_series, draft)

    def run(self) -> None:
        case, time_settings, sheet = Entry(self._draft.document, ""), Entry({}, ""), self._time_series
        self._read_settings(case, time_settings)
        self._draft.places["/demand_mw"] = (
            sheet.at(sheet.header_row, "demand_mw") if sheet.rows else _WITHOUT_PERIODS
        )
        has_demand = key("demand_mw") in sheet.positions
        if has_demand and sheet.rows:
            case.fields["demand_mw"] = self._reader.series("demand_mw", "number", "/demand_mw")
        for table in layout.LISTS:
            self._read_list(table, case)
        series = self._reader.series_used
        times = time_columns(sheet, series)
        read_timeline(sheet, times, series, time_settings.fields, self._draft)
        used = {*layout.TIME_SERIES.by_key, *series, *times}
        unused = [position for name, position in sheet.positions.items() if name not in used]
        if unused and not has_demand:
            self._refuse_possible_demand(unused)
        self._note_unknown_columns(unused if has_demand else [])

    def _rows(self, table: Table) -> Iterator[tuple[Sheet, Row]]:
        if sheet := self._sheets.get(table.name):
            yield from ((sheet, row) for row in sheet.rows)

    def _read_settings(self, case: Entry, time_settings: Entry) -> None:
        known = {key(setting.name): setting for setting in (*layout.SETTING_ROWS, *layout.TIME_SETTING_ROWS)}
        unknown: list[str] = []
        seen = set()
        for sheet, row in self._rows(layout.SETTINGS):
            name, cell = read_text(sheet.cell(row, "setting") or ""), sheet.cell(row, "value")
            if key(name) == key(layout.IMPORT_WARNING):
                case.fields.setdefault("import_warnings", []).extend([read_text(cell)] if cell else [])
            elif not name:
                self._draft.fault(f"{sheet.at(row[0], 'setting')}: is required")
            elif key(name) in seen:
                self._draft.fault(f"{sheet.at(row[0], 'setting')}: {name[:100]!r} is given twice")
            elif setting := known.get(key(name)):
                entry = time_settings if setting in layout.TIME_SETTING_ROWS else case
                place = f"{sheet.at(row[0], 'value')}, {setting.name}"
                self._reader.put(entry, replace(setting, name="value"), sheet, row, place)
            elif key(name) != key(layout.DECIMAL_MARK) and not is_note(name):
                unknown.append(name[:100])
            if not is_note(name):
                seen.add(key(name))
        if unknown:
            names = [*(setting.name for setting in known.values()), layout.DECIMAL_MARK]
            what = f"these unknown settings: {with_suggestions(unknown, names)}"
            self._draft.cannot_hold(what, place=sheet.grid.place)

    def _read_list(self, table: Table, case: Entry) -> None:
        """Validation reports ids that are missing or repeated."""
        entries = [
            self._reader.entry(sheet, row, pointer_to(*table.path, index))
            for index, (sheet, row) in enumerate(self._rows(table))
        ]
        self._draft.places.setdefault(pointer_to(*table.path), f"the table {table.name}")
        if entries:
            self._attach(table, case, [entry.fields for entry in entries])
        known = {entry.fields["id"] for entry in entries if "id" in entry.fields}
        for column in (column for column in table.fields if column.lists_ids):
            for entry in entries:
                if (text := field_at(entry.fields, column.path)) is not None:
                    entry.holder(column.path)[column.path[-1]] = read_ids(text, known)
        for child in table.children:
            self._read_child(child, table, entries)

    def _read_child(self, table: Table, parent: Table, owners: list[Entry]) -> None:
        """Rows that each add to a list within the entry that they refer to."""
        by_id = {owner.fields["id"]: owner for owner in owners if "id" in owner.fields}
        lists: dict[str, list[Any]] = {}
        for sheet, row in self._rows(table):
            if owner := self._owner(sheet, row, by_id):
                items = lists.setdefault(owner.at, [])
                at = owner.at + pointer_to(*table.path, len(items))
                items.append(
                    self._reader.plain_value(sheet, row, at)
                    if table.lists_plain_values
                    else self._reader.entry(sheet, row, at).fields
                )
        has_switch = any(column.is_switch and column.path == table.path for column in parent.fields)
        for owner in owners:
            if has_switch:
                self._attach_by_switch(table, owner, lists.get(owner.at))
            elif owner.at in lists:
                self._attach(table, owner, lists[owner.at])

    def _attach(self, table: Table, owner: Entry, items: list[Any]) -> None:
        if field_at(owner.fields, table.replaces) is not None:
            place = self._draft.places[owner.at + pointer_to(*table.replaces)]
            self._draft.fault(
                f"{place.removesuffix(or_rows(table))}: leave {table.replaces[-1]} empty, "
                f"or remove {'its' if table.owner else 'the'} rows from {table.name}",
            )
            del owner.holder(table.replaces)[table.replaces[-1]]
        owner.holder(table.path)[table.path[-1]] = items

    def _attach_by_switch(self, table: Table, owner: Entry, items: list[Any] | None) -> None:
        word = field_at(owner.fields, table.path)
        if word is not None:
            del owner.holder(table.path)[table.path[-1]]
        if word == LISTED or (word is None and items):
            self._attach(table, owner, items or [])
        elif word not in (None, ALL) or items:
            place = self._draft.places[owner.at + pointer_to(*table.path)]
            noun = table.columns[0].name
            self._draft.fault(f"{place}: must be {ALL}, or {LISTED} if the {noun} has rows in {table.name}")

    def _owner(self, sheet: Sheet, row: Row, owners: dict[str, Entry]) -> Entry | None:
        """The entry that a row's first column refers to."""
        column = sheet.table.columns[0].name
        cell = sheet.cell(row, column)
        if cell is None:
            self._draft.fault(f"{sheet.at(row[0], column)}: is required")
        elif (name := read_text(cell)) not in owners:
            self._draft.fault(f"{sheet.at(row[0], column)}: no {column} has the id {name[:100]!r}")
        else:
            return owners[name]
        return None

    def _refuse_possible_demand(self, unused: list[int]) -> None:
        """Dropping a column called Load would leave a case with nothing to serve."""
        sheet = self._time_series
        names = with_suggestions([sheet.names[position] for position in unused], ["demand_mw"])
        self._draft.fault(
            f"{sheet.grid.at(sheet.header_row)}: the column demand_mw is required unless every other one is "
            f"used or starts with #, but nothing uses {names}; {TEMPLATE_ADVICE}",
            "/demand_mw",
        )

    def _note_unknown_columns(self, unused: list[int]) -> None:
        """One sentence names them all. A column of wind output that nothing uses must not be lost unseen."""
        parts = []
        for sheet in self._sheets.values():
            if positions := unused if sheet is self._time_series else sheet.unknown:
                known = absent_columns(sheet.table, sheet.names.values())
                names = with_suggestions([sheet.names[position] for position in positions], known)
                parts.append(f"{sheet.grid.at(sheet.header_row)}: {names}")
        if parts:
            advice = "start a name with # to skip it"
            if unused:
                advice += "; to use a series, write its name in the cell that should follow it"
            what = f"columns that no table has or uses ({advice}): {'; '.join(parts)}"
            self._draft.cannot_hold(what)
