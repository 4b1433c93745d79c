"""From a row's cells to an object of the document, remembering the cell behind every field."""

from dataclasses import dataclass
from functools import reduce
from typing import Any

from forebay.case.reflection import ValueKind
from forebay.errors import pointer_to

from ..draft import Draft
from ..text.csv_text import Row
from .cells import is_number
from .sheets import Sheet
from .table import Column, FieldPath, Table, is_total, key
from .units_row import is_placeholder

_EMPTY_PERIOD = "is empty, but every period needs a value"


@dataclass(frozen=True)
class Entry:
    """A row that has become an object of the document."""

    fields: dict[str, Any]
    at: str

    def holder(self, path: FieldPath) -> dict[str, Any]:
        """The object that holds a field, made if need be."""
        return reduce(lambda fields, name: fields.setdefault(name, {}), path[:-1], self.fields)


class RowReader:
    def __init__(self, time_series: Sheet, draft: Draft) -> None:
        self._time_series, self._draft = time_series, draft
        self._series_read: dict[tuple[str, ValueKind], list[Any]] = {}

    @property
    def series_used(self) -> set[str]:
        """The keys of the time series' columns that were read so far."""
        return {name for name, _ in self._series_read}

    def plain_value(self, sheet: Sheet, row: Row, at: str) -> Any:
        (column,) = sheet.table.fields
        self._draft.places[at] = sheet.at(row[0], column.name)
        return self._needed(sheet, row, column.name, column.kind, at, "is required")

    def entry(self, sheet: Sheet, row: Row, at: str) -> Entry:
        entry, table = Entry({}, at), sheet.table
        self._draft.places[at] = sheet.grid.at(row[0])
        if is_total(str(sheet.cell(row, "id"))):
            advice = "delete the row if it is a sum, or put the id in double quotes"
            self._draft.fault(f"{sheet.at(row[0], 'id')}: this looks like a row of totals; {advice}")
        for column in table.fields:
            self.put(entry, column, sheet, row, sheet.at(row[0], column.name))
        for child in table.children:
            if (pointer := at + pointer_to(*child.replaces)) not in self._draft.places:
                self._draft.places[pointer] = _place_of_list(sheet, row, child)
        if sheet.cell(row, "initial_hours") is not None and key("initial_on") in table.by_key:
            self._read_sign_of_hours(entry, sheet, row)
        return entry

    def _read_sign_of_hours(self, unit: Entry, sheet: Sheet, row: Row) -> None:
        """In the literature, 5 is on for five hours and -5 is off for five."""
        initial = unit.fields["initial"]
        hours, place = initial.get("hours"), sheet.at(row[0], "initial_hours")
        if sheet.cell(row, "initial_on") is None:
            initial["on"] = hours is None or hours >= 0
            if hours == 0:
                self._draft.fault(f"{place}: 0 is neither on nor off; fill in initial_on")
            if not hours:
                del unit.fields["initial"]
        elif hours and hours < 0 and initial.get("on"):
            self._draft.fault(f"{place}: negative hours mean off, but initial_on says on")
        if hours:
            initial["hours"] = abs(hours)

    def put(self, entry: Entry, column: Column, sheet: Sheet, row: Row, place: str) -> None:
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
                holder[column.path[-1]] = self.series(cell, column.kind, pointer)
            else:
                self._draft.fault(f"{place}: {error}{_advice(cell, column)}", pointer)

    def series(self, name: str, kind: ValueKind, pointer: str) -> list[Any]:
        sheet = self._time_series
        self._draft.places.setdefault(pointer, sheet.at(sheet.header_row, name))
        self._draft.period_places[pointer] = lambda period: sheet.at(sheet.rows[period][0], name)
        if (key(name), kind) not in self._series_read:
            if kind != "flag" and (fault := sheet.unit_fault(name)):
                self._draft.fault(fault)
            self._series_read[key(name), kind] = [
                self._needed(sheet, row, name, kind, f"{pointer}/{period}", _EMPTY_PERIOD)
                for period, row in enumerate(sheet.rows)
            ]
        return self._series_read[key(name), kind]

    def _needed(self, sheet: Sheet, row: Row, name: str, kind: ValueKind, pointer: str, if_empty: str) -> Any:
        """Read a cell that must have a value. A fault leaves None in its place."""
        try:
            if sheet.cell(row, name) is None:
                raise ValueError(if_empty)
            return sheet.read(row, name, kind)
        except ValueError as error:
            self._draft.fault(f"{sheet.at(row[0], name)}: {error}", pointer)
            return None


def _advice(cell: Any, column: Column) -> str:
    """Suggest what to do about a cell that could not be read."""
    if not isinstance(cell, str):
        return ""
    if is_placeholder(cell) and not column.required:
        return "; for none, leave the cell empty"
    could_be_name = column.series and not is_number(cell) and not cell.strip()[0].isdigit()
    return ", and no column of the time series has that name" * could_be_name


def or_rows(table: Table) -> str:
    return f", or rows in {table.name}"


def _place_of_list(sheet: Sheet, row: Row, child: Table) -> str:
    """Say where a row's list belongs, or name the cells that it can stand in for."""
    depth = len(child.replaces)
    names = [column.name for column in sheet.table.fields if column.path[:depth] == child.replaces]
    if not names:
        return f"{sheet.grid.at(row[0])}, the {child.columns[0].name}'s rows in {child.name}"
    usual = next((name for name in sheet.table.signatures if name in names), names[0])
    return sheet.at(row[0], usual) + or_rows(child)
