"""From recognised tables to a case's document, remembering the cell behind every field."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from forebay.errors import Finding, pointer_to

from ..draft import Draft, Unsupported
from . import layout
from .cells import read_cell, read_text
from .layout import Column, Kind, Table, key
from .sheets import Row, Sheet
from .timeline import read_timeline, time_columns
from .unknown import absent_columns, with_suggestions


@dataclass(frozen=True)
class _Entry:
    """A row that has become an object of the document."""

    fields: dict[str, Any]
    at: str


class Assembly:
    def __init__(self, sheets: dict[str, Sheet], draft: Draft) -> None:
        self._sheets, self._draft = sheets, draft
        self._time_series = sheets[layout.TIME_SERIES.name]
        self._series_read: dict[tuple[str, Kind], list[Any]] = {}

    def run(self) -> None:
        document = self._draft.document
        self._read_settings()
        document["demand_mw"] = self._series("demand_mw", "number", "/demand_mw")
        thermal_units = self._read_list(layout.THERMAL_UNITS)
        plants = self._read_list(layout.PSH_PLANTS)
        reserves = self._read_list(layout.RESERVES)
        self._read_list(layout.RENEWABLE_UNITS)
        self._read_parts(layout.PSH_UNITS, plants, ("units",))
        self._read_parts(layout.COST_POINTS, thermal_units, ("cost", "points"))
        self._read_parts(layout.STARTUP_TIERS, thermal_units, ("startup_cost",))
        self._read_providers(reserves)
        series = {name for name, _ in self._series_read}
        times = time_columns(self._time_series, series)
        read_timeline(self._time_series, times, self._draft)
        self._note_unknown_columns({*series, *times})

    def _fault(self, pointer: str, message: str) -> None:
        self._draft.faults.append(Finding(pointer=pointer, message=message))

    def _rows(self, table: Table) -> Iterator[tuple[Sheet, Row]]:
        if sheet := self._sheets.get(table.name):
            yield from ((sheet, row) for row in sheet.rows)

    def _read_settings(self) -> None:
        known = {key(setting.name): setting for setting in (*layout.SETTING_ROWS, *layout.TIME_SETTING_ROWS)}
        unknown: list[str] = []
        case, seen = _Entry(self._draft.document, ""), set()
        for sheet, row in self._rows(layout.SETTINGS):
            name, cell = read_text(sheet.cell(row, "setting") or ""), sheet.cell(row, "value")
            if key(name) == key(layout.IMPORT_WARNING):
                case.fields.setdefault("import_warnings", []).extend([read_text(cell)] if cell else [])
            elif key(name) in seen:
                self._fault("", f"{sheet.at(row[0], 'setting')}: {name[:100]!r} is given twice")
            elif key(name) in known:
                self._put(
                    case,
                    known[key(name)],
                    cell,
                    f"{sheet.at(row[0], 'value')}, {known[key(name)].name}",
                    sheet,
                )
            elif key(name) != key(layout.DECIMAL_MARK) and not layout.is_note(name):
                unknown.append(name[:100])
            if not layout.is_note(name):
                seen.add(key(name))
        if unknown:
            names = [*(setting.name for setting in known.values()), layout.DECIMAL_MARK]
            what = f"these unknown settings: {with_suggestions(unknown, names)}"
            self._draft.unsupported.append(Unsupported(what, place=sheet.grid.place))

    def _read_list(self, table: Table) -> dict[str, _Entry]:
        """The entries by id. Validation reports ids that are missing or repeated."""
        entries = [
            self._entry(sheet, row, table.columns, f"/{table.name}/{index}")
            for index, (sheet, row) in enumerate(self._rows(table))
        ]
        self._draft.document[table.name] = [entry.fields for entry in entries]
        return {entry.fields["id"]: entry for entry in entries if "id" in entry.fields}

    def _entry(self, sheet: Sheet, row: Row, columns: tuple[Column, ...], at: str) -> _Entry:
        entry = _Entry({}, at)
        self._draft.places[at] = sheet.grid.at(row[0])
        if layout.is_total(str(sheet.cell(row, "id"))):
            advice = "delete the row if it is a sum, or put the id in double quotes"
            self._fault("", f"{sheet.at(row[0], 'id')}: this looks like a row of totals; {advice}")
        for column in columns:
            self._put(entry, column, sheet.cell(row, column.name), sheet.at(row[0], column.name), sheet)
        if sheet.table is layout.THERMAL_UNITS:
            self._draft.places[f"{at}/cost"] = f"{sheet.at(row[0], 'cost_linear')}, or rows in cost_points"
            if sheet.cell(row, "initial_hours") is not None:
                self._read_sign_of_hours(entry, sheet, row)
        elif sheet.table is layout.PSH_PLANTS:
            self._draft.places[f"{at}/units"] = f"{sheet.grid.at(row[0])}, the plant's rows in psh_units"
            entry.fields.setdefault("reservoir", {})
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

    def _put(self, entry: _Entry, column: Column, cell: Any, place: str, sheet: Sheet) -> None:
        pointer = "/".join((entry.at, *column.path))
        self._draft.places[pointer] = place
        if cell is None:
            return
        owner = entry.fields.setdefault(column.within, {}) if column.within else entry.fields
        try:
            owner[column.path[-1]] = read_cell(cell, column.kind, sheet.decimal_mark)
        except ValueError as error:
            if column.series and isinstance(cell, str) and key(cell) in self._time_series.positions:
                owner[column.path[-1]] = self._series(cell, column.kind, pointer)
            else:
                also = ", and no column of the time series has that name" if column.series else ""
                self._fault(pointer, f"{place}: {error}{also}")

    def _series(self, name: str, kind: Kind, pointer: str) -> list[Any]:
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

    def _period_value(self, row: Row, name: str, kind: Kind, pointer: str) -> Any:
        sheet = self._time_series
        try:
            if (cell := sheet.cell(row, name)) is None:
                raise ValueError("is empty, but every period needs a value")
            return read_cell(cell, kind, sheet.decimal_mark)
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

    def _read_parts(self, table: Table, owners: dict[str, _Entry], path: tuple[str, ...]) -> None:
        """Rows that each add to a list within the entry that they refer to."""
        lists: dict[str, list[Any]] = {}
        for sheet, row in self._rows(table):
            if (owner := self._owner(sheet, row, owners)) is None:
                continue
            if owner.at not in lists:
                if path[0] in owner.fields:
                    place = self._draft.places[f"{owner.at}/{path[0]}"].removesuffix(
                        ", or rows in cost_points"
                    )
                    self._fault("", f"{place}: leave {path[0]} empty, or remove the unit from {table.name}")
                parts = lists[owner.at] = []
                owner.fields[path[0]] = parts if len(path) == 1 else {path[1]: parts}
            at = owner.at + pointer_to(*path, len(lists[owner.at]))
            lists[owner.at].append(self._entry(sheet, row, table.columns[1:], at).fields)

    def _read_providers(self, reserves: dict[str, _Entry]) -> None:
        listed: dict[str, list[str]] = {}
        for sheet, row in self._rows(layout.RESERVE_PROVIDERS):
            if reserve := self._owner(sheet, row, reserves):
                providers, cell = listed.setdefault(reserve.at, []), sheet.cell(row, "provider")
                self._draft.places[f"{reserve.at}/eligible/{len(providers)}"] = sheet.at(row[0], "provider")
                providers.append("" if cell is None else read_text(cell))
        for reserve in reserves.values():
            word = reserve.fields.pop("eligible", "listed" if reserve.at in listed else "all")
            if word == "listed":
                reserve.fields["eligible"] = listed.get(reserve.at, [])
            elif word != "all" or reserve.at in listed:
                place = self._draft.places[f"{reserve.at}/eligible"]
                self._fault(
                    "", f"{place}: must be all, or listed if the reserve has rows in reserve_providers"
                )

    def _note_unknown_columns(self, used_series: set[str]) -> None:
        """All in one sentence. A column of wind output that nothing refers to must not be lost unseen."""
        used = layout.TIME_SERIES.by_key.keys() | used_series
        unused = [position for name, position in self._time_series.positions.items() if name not in used]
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
