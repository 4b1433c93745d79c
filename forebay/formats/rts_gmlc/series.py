"""The day-ahead series that timeseries_pointers.csv points to, for the days that were asked for."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

from forebay.errors import refusal

from ..span import Span
from ..tables.table import key
from .records import Files, Record, Table
from .tree import POINTERS

DAY_AHEAD = "DAY_AHEAD"


class Series:
    """The files hold MW, so the pointers' scaling factors, which only normalise them, do not apply."""

    def __init__(self, files: Files, span: Span | None, periods_per_day: int) -> None:
        self._files, self._span, self._periods_per_day = files, span, periods_per_day
        self._pointers: dict[tuple[str, str, str], Record] = {}
        self._used: set[int] = set()
        self._days: dict[str, list[list[Record]]] = {}
        for pointer in files.required(POINTERS, "Simulation"):
            if key(pointer.text("Simulation")) == key(DAY_AHEAD):
                name = key(pointer.text("Category")), pointer.name("Object"), key(pointer.text("Parameter"))
                if (first := self._pointers.setdefault(name, pointer)) is not pointer:
                    raise refusal(f"{pointer.place}: this series is already given in row {first.row}")

    def read(self, category: str, name: str, parameter: str, alias: str = "") -> list[float] | None:
        """Return None for a series that nothing points to. Its column may be headed by the alias instead."""
        if (pointer := self._pointers.get((key(category), name, key(parameter)))) is None:
            return None
        self._used.add(pointer.row)
        days = self._days_in(pointer)
        table = days[0][0].table
        if not table.has("Period"):
            return [value for rows in days for value in self._across(rows)]
        column = alias if alias and not table.has(name) else name
        return [row.number(column) for rows in days for row in rows]

    def unused(self) -> Iterator[Record]:
        return (pointer for pointer in self._pointers.values() if pointer.row not in self._used)

    def _across(self, rows: list[Record]) -> list[float]:
        """A file without the column Period has a row for each day and a column for each period."""
        if len(rows) > 1:
            raise refusal(f"{rows[1].place}: this day is already given in row {rows[0].row}")
        if rows[0].table.has(str(self._periods_per_day + 1)):
            raise refusal(f"{rows[0].place}: a day has {self._periods_per_day} periods, but there are more")
        return [rows[0].number(str(period + 1)) for period in range(self._periods_per_day)]

    def _days_in(self, pointer: Record) -> list[list[Record]]:
        path = pointer.text("Data File")
        if path not in self._days:
            if (table := self._files.table(path, "Year")) is None:
                raise refusal(
                    f"{pointer.at('Data File')}: there is no {path[:300]}; "
                    "the folder timeseries_data_files belongs beside SourceData, in a zip too"
                )
            self._days[path] = list(self._chosen_days(table))
        return self._days[path]

    def _chosen_days(self, table: Table) -> Iterator[list[Record]]:
        by_day = _by_day(table)
        extent = f"from {min(by_day)} to {max(by_day)}" if by_day else "for no day"
        if self._span is None:
            raise refusal(
                f"RTS-GMLC has series {extent}; choose a day with --day (day), and more with --days"
            )
        for day in (self._span.first + timedelta(days=count) for count in range(self._span.days)):
            if day not in by_day:
                raise refusal(f"{table.grid.place} has no values for {day}; it has them {extent}")
            yield self._in_order(by_day[day], day) if table.has("Period") else by_day[day]

    def _in_order(self, rows: list[Record], day: date) -> list[Record]:
        rows = sorted(rows, key=lambda row: row.number("Period"))
        numbers = [row.number("Period") for row in rows]
        if numbers != list(range(1, self._periods_per_day + 1)):
            odd = next((row for at, row in enumerate(rows) if numbers[at] != at + 1), rows[-1])
            raise refusal(
                f"{odd.at('Period')}: {day} needs the periods 1 to {self._periods_per_day}, once each"
            )
        return rows


def _by_day(table: Table) -> dict[date, list[Record]]:
    columns = ("Year", "Month", "Day")
    width = max(map(table.position, columns)) + 1
    by_text = defaultdict(list)
    for row in table:
        by_text[tuple(row.cells[:width])].append(row)
    by_day: dict[date, list[Record]] = defaultdict(list)
    for rows in by_text.values():
        year, month, day = (int(rows[0].number(column)) for column in columns)
        try:
            by_day[date(year, month, day)] += rows
        except (ValueError, OverflowError):
            raise refusal(f"{rows[0].place}: {year}-{month:02}-{day:02} is not a date") from None
    return by_day
