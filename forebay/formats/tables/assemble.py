"""From recognised tables to a case's document, remembering the cell behind every field."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

from forebay.case.reflection import ValueKind
from forebay.errors import Finding, pointer_to

from ..draft import Draft, Unsupported
from . import layout
from .cells import is_number, read_text
from .id_lists import read_ids
from .sheets import Row, Sheet
from .table import ALL, LISTED, Column, FieldPath, Table, field_at, is_note, is_total, key
from .timeline import read_timeline, time_columns
from .units_row import is_placeholder
from .unknown import TEMPLATE_ADVICE, absent_columns, with_suggestions

_WITHOUT_PERIODS = "the table time_series with a row for each period, or a file of prices"


@dataclass(frozen=True)
class _Entry:
    """A row that has become an object of the document."""

    fields: dict[str, Any]
    at: str

    def holder(self, path: FieldPath) -> dict[str, Any]:
        """The object that holds a field, made if need be."""
        return reduce(lambda fields, name: fields.setdefault(name, {}), path[:-1], self.fields)


class Assembly:
    def __init__(self, sheets: dict[str, Sheet], draft: Draft) -> None:
        self._sheets, self._draft = sheets, draft
        self._time_series = sheets[layout.TIME_SERIES.name]
        self._series_read: dict[tuple[str, ValueKind], list[Any]] = {}

    def run(self) -> None:
        case, time_settings, sheet = _Entry(self._draft.document, ""), _Entry({}, ""), self._time_series
        self._read_settings(case, time_settings)
        self._draft.places["/demand_mw"] = (
            sheet.at(sheet.header_row, "demand_mw") if sheet.rows else _WITHOUT_PERIODS
        )
        has_demand = key("demand_mw") in sheet.positions
        if has_demand and sheet.rows:
            case.fields["demand_mw"] = self._series("demand_mw", "number", "/demand_mw")
        for table in layout.LISTS:
            self._read_list(table, case)
        series = {name for name, _ in self._series_read}
        times = time_columns(sheet, series)
        read_timeline(sheet, times, series, time_settings.fields, self._draft)
        used = {*layout.TIME_SERIES.by_key, *series, *times}
        unused = [position for name, position in sheet.positions.items() if name not in used]
        if unused and not has_demand:
            self._refuse_possible_demand(unused)
        self._note_unknown_columns(unused if has_demand else [])

    def _fault(self, pointer: str, message: str) -> None:
        self._draft.faults.append(Finding(pointer=pointer, message=message))

    def _rows(self, table: Table) -> Iterator[tuple[Sheet, Row]]:
        if sheet := self._sheets.get(table.name):
            yield from ((sheet, row) for row in sheet.rows)

    def _read_settings(self, case: _Entry, time_settings: _Entry) -> None:
        known = {key(setting.name): setting for setting in (*layout.SETTING_ROWS, *layout.TIME_SETTING_ROWS)}
        unknown: list[str] = []
        seen = set()
        for sheet, row in self._rows(layout.SETTINGS):
            name, cell = read_text(sheet.cell(row, "setting") or ""), sheet.cell(row, "value")
            if key(name) == key(layout.IMPORT_WARNING):
                case.fields.setdefault("import_warnings", []).extend([read_text(cell)] if cell else [])
            elif not name:
                self._fault("", f"{sheet.at(row[0], 'setting')}: is required")
            elif key(name) in seen:
                self._fault("", f"{sheet.at(row[0], 'setting')}: {name[:100]!r} is given twice")
            elif setting := known.get(key(name)):
                entry = time_settings if setting in layout.TIME_SETTING_ROWS else case
                place = f"{sheet.at(row[0], 'value')}, {setting.name}"
                self._put(entry, replace(setting, name="value"), sheet, row, place)
            elif key(name) != key(layout.DECIMAL_MARK) and not is_note(name):
                unknown.append(name[:100])
            if not is_note(name):
                seen.add(key(name))
        if unknown:
            names = [*(setting.name for setting in known.values()), layout.DECIMAL_MARK]
            what = f"these unknown settings: {with_suggestions(unknown, names)}"
            self._draft.unsupported.append(Unsupported(what, place=sheet.grid.place))

    def _read_list(self, table: Table, case: _Entry) -> None:
        """Validation reports ids that are missing or repeated."""
        entries = [
            self._entry(sheet, row, pointer_to(*table.path, index))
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

    def _read_child(self, table: Table, parent: Table, owners: list[_Entry]) -> None:
        """Rows that each add to a list within the entry that they refer to."""
        by_id = {owner.fields["id"]: owner for owner in owners if "id" in owner.fields}
        lists: dict[str, list[Any]] = {}
        for sheet, row in self._rows(table):
            if owner := self._owner(sheet, row, by_id):
                items = lists.setdefault(owner.at, [])
                at = owner.at + pointer_to(*table.path, len(items))
                items.append(
                    self._plain_value(sheet, row, at)
                    if table.lists_plain_values
                    else self._entry(sheet, row, at).fields
                )
        has_switch = any(column.is_switch and column.path == table.path for column in parent.fields)
        for owner in owners:
            if has_switch:
                self._attach_by_switch(table, owner, lists.get(owner.at))
            elif owner.at in lists:
                self._attach(table, owner, lists[owner.at])

    def _attach(self, table: Table, owner: _Entry, items: list[Any]) -> None:
        if field_at(owner.fields, table.replaces) is not None:
            place = self._draft.places[owner.at + pointer_to(*table.replaces)]
            self._fault(
                "",
                f"{place.removesuffix(_or_rows(table))}: leave {table.replaces[-1]} empty, "
                f"or remove {'its' if table.owner else 'the'} rows from {table.name}",
            )
            del owner.holder(table.replaces)[table.replaces[-1]]
        owner.holder(table.path)[table.path[-1]] = items

    def _attach_by_switch(self, table: Table, owner: _Entry, items: list[Any] | None) -> None:
        word = field_at(owner.fields, table.path)
        if word is not None:
            del owner.holder(table.path)[table.path[-1]]
        if word == LISTED or (word is None and items):
            self._attach(table, owner, items or [])
        elif word not in (None, ALL) or items:
            place = self._draft.places[owner.at + pointer_to(*table.path)]
            noun = table.columns[0].name
            self._fault("", f"{place}: must be {ALL}, or {LISTED} if the {noun} has rows in {table.name}")

    def _plain_value(self, sheet: Sheet, row: Row, at: str) -> Any:
        (column,) = sheet.table.fields
        place = self._draft.places[at] = sheet.at(row[0], column.name)
        try:
            if sheet.cell(row, column.name) is None:
                raise ValueError("is required")
            return sheet.read(row, column.name, column.kind)
        except ValueError as error:
            self._fault(at, f"{place}: {error}")
            return None

    def _entry(self, sheet: Sheet, row: Row, at: str) -> _Entry:
        entry, table = _Entry({}, at), sheet.table
        self._draft.places[at] = sheet.grid.at(row[0])
        if is_total(str(sheet.cell(row, "id"))):
            advice = "delete the row if it is a sum, or put the id in double quotes"
            self._fault("", f"{sheet.at(row[0], 'id')}: this looks like a row of totals; {advice}")
        for column in table.fields:
            self._put(entry, column, sheet, row, sheet.at(row[0], column.name))
        for child in table.children:
            if (pointer := at + pointer_to(*child.replaces)) not in self._draft.places:
                self._draft.places[pointer] = _place_of_list(sheet, row, child)
        if sheet.cell(row, "initial_hours") is not None and key("initial_on") in table.by_key:
            self._read_sign_of_hours(entry, sheet, row)
        return entry

    def _read_sign_of_hours(self, unit: _Entry, sheet: Sheet, row: Row) -> None:
        """In the literature, 5 is on for five hours and -5 is off for five."""
        initial = unit.fields["initial"]
        hours, place = initial.get("hours"), sheet.at(row[0], "initial_hours")
        if sheet.cell(row, "initial_on") is None:
            initial["on"] = hours is None or hours >= 0
            if hours == 0:
                self._fault("", f"{place}: 0 is neither on nor off; fill in initial_on")
            if not hours:
                del unit.fields["initial"]
        elif hours and hours < 0 and initial.get("on"):
            self._fault("", f"{place}: negative hours mean off, but initial_on says on")
        if hours:
            initial["hours"] = abs(hours)

    def _put(self, entry: _Entry, column: Column, sheet: Sheet, row: Row, place: str) -> None:
        pointer = "/".join((entry.at, *column.path))
        self._draft.places[pointer] = place
        cell = sheet.cell(row, column.name)
        if cell is None and not column.required:
            return
        # Made for a required cell that is empty too, so that validation names the cell and not its holder.
        holder = entry.holder(column.path)
        if cell is None:
            return
        try:
            holder[column.path[-1]] = sheet.read(row, column.name, column.kind)
        except ValueError as error:
            is_name = column.series and isinstance(cell, str) and not is_number(cell)
            if is_name and key(cell) in self._time_series.positions:
                holder[column.path[-1]] = self._series(cell, column.kind, pointer)
            else:
                self._fault(pointer, f"{place}: {error}{_advice(cell, column)}")

    def _series(self, name: str, kind: ValueKind, pointer: str) -> list[Any]:
        sheet = self._time_series
        self._draft.places.setdefault(pointer, sheet.at(sheet.header_row, name))
        self._draft.period_places[pointer] = lambda period: sheet.at(sheet.rows[period][0], name)
        if (key(name), kind) not in self._series_read:
            if kind != "flag" and (fault := sheet.unit_fault(name)):
                self._fault("", fault)
            self._series_read[key(name), kind] = [
                self._period_value(row, name, kind, f"{pointer}/{period}")
                for period, row in enumerate(sheet.rows)
            ]
        return self._series_read[key(name), kind]

    def _period_value(self, row: Row, name: str, kind: ValueKind, pointer: str) -> Any:
        sheet = self._time_series
        try:
            if sheet.cell(row, name) is None:
                raise ValueError("is empty, but every period needs a value")
            return sheet.read(row, name, kind)
        except ValueError as error:
            self._fault(pointer, f"{sheet.at(row[0], name)}: {error}")
            return None

    def _owner(self, sheet: Sheet, row: Row, owners: dict[str, _Entry]) -> _Entry | None:
        """The entry that a row's first column refers to."""
        column = sheet.table.columns[0].name
        cell = sheet.cell(row, column)
        if cell is None:
            self._fault("", f"{sheet.at(row[0], column)}: is required")
        elif (name := read_text(cell)) not in owners:
            self._fault("", f"{sheet.at(row[0], column)}: no {column} has the id {name[:100]!r}")
        else:
            return owners[name]
        return None

    def _refuse_possible_demand(self, unused: list[int]) -> None:
        """Dropping a column called Load would leave a case with nothing to serve."""
        sheet = self._time_series
        names = with_suggestions([sheet.names[position] for position in unused], ["demand_mw"])
        self._fault(
            "/demand_mw",
            f"{sheet.grid.at(sheet.header_row)}: the column demand_mw is required unless every other one is "
            f"used or starts with #, but nothing uses {names}; {TEMPLATE_ADVICE}",
        )

    def _note_unknown_columns(self, unused: list[int]) -> None:
        """All in one sentence. A column of wind output that nothing refers to must not be lost unseen."""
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
            self._draft.unsupported.append(Unsupported(what))


def _advice(cell: Any, column: Column) -> str:
    """For a cell that could not be read."""
    if not isinstance(cell, str):
        return ""
    if is_placeholder(cell) and not column.required:
        return "; for none, leave the cell empty"
    could_be_name = column.series and not is_number(cell) and not cell.strip()[0].isdigit()
    return ", and no column of the time series has that name" * could_be_name


def _or_rows(table: Table) -> str:
    return f", or rows in {table.name}"


def _place_of_list(sheet: Sheet, row: Row, child: Table) -> str:
    """Where a row's list belongs, or the cells that it can stand in for."""
    depth = len(child.replaces)
    names = [column.name for column in sheet.table.fields if column.path[:depth] == child.replaces]
    if not names:
        return f"{sheet.grid.at(row[0])}, the {child.columns[0].name}'s rows in {child.name}"
    usual = sheet.table.signature if sheet.table.signature in names else names[0]
    return sheet.at(row[0], usual) + _or_rows(child)
