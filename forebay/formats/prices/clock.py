"""Which of a table's columns tell the time, and what they say of each row."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo
from itertools import pairwise
from typing import Any

from forebay.errors import refusal

from ..clock_changes import DAY, HOUR, as_datetime
from ..span import Span
from ..tables.cells import is_blank, shown
from ..tables.moments import DATE_ORDERS, date_orders
from ..tables.table import key
from ..text.csv_text import Row, cell_at
from .numbered import counts_hours, counts_periods, fills_a_day, numbered_stamps, whole_number
from .stamps import UNDATED, Stamp, read_stamp
from .table import WANTED, Table, words
from .zones import stated_zone

_END_WORDS = {"end", "ending", "ende", "bis", "to", "until", "till", "fin"}
_START_WORDS = {"start", "starting", "begin", "beginning", "from", "von", "anfang"}
_DATE_PARTS = (("year", "month", "day"), ("jahr", "monat", "tag"))
_SAMPLED_ROWS = 24
_TIME_WITHIN_COLUMNS = 20
_LIKE_AN_OFFSET = re.compile(r"(?<=\s\d\d:\d\d)-(?=(\d\d:\d\d)$)")
_END_OF_DAY = re.compile(r"(?:^|[\sT])24:00(?::00)?$")


@dataclass(frozen=True)
class Clock:
    """The positions of the columns."""

    time: int
    """It holds moments, times of day or, if `is_numbered`, the number of each period."""
    date: tuple[int, ...] = ()
    """One column, or those of the year, the month and the day."""
    end: int | None = None
    utc: int | None = None
    """The same moments in UTC."""
    is_numbered: bool = False
    others: tuple[int, ...] = ()
    """Whatever else holds times."""

    def time_of(self, row: Row) -> tuple[Any, ...]:
        return tuple(cell_at(row, at) for at in (*self.date, self.time, self.utc) if at is not None)


def find_clock(table: Table) -> Clock:
    moments, dates, clocks, numbers = [], [], [], []
    # The first rows too, as those spread evenly could all fall on midnight.
    sample = [*table.rows[:3], *_spread(table.rows)]
    for position, heading in enumerate(table.headings[:_TIME_WITHIN_COLUMNS]):
        cells = [cell for row in sample if not is_blank(cell := cell_at(row, position))]
        stamps = [stamp for cell in cells if (stamp := _in_any_order(cell))]
        if len(stamps) * 2 <= len(cells):
            is_counted = sum(whole_number(cell) is not None for cell in cells) * 2 > len(cells)
            numbers += [position] * (is_counted and (counts_hours(heading) or counts_periods(heading)))
        elif not stamps[0].is_dated:
            clocks.append(position)
        elif not any(stamp.minute % DAY or stamp.length_minutes for stamp in stamps):
            dates.append(position)
        elif len(set(stamps)) > 1 or len(table.rows) == 1:
            moments.append(position)
    date = tuple(dates[:1]) or _date_in_parts(table)
    others = (*moments, *dates, *date, *clocks, *numbers)
    if times := moments or clocks:
        starts = [position for position in times if not _is_end(table.headings[position])] or times
        in_utc = [position for position in times if stated_zone(table.headings[position]) is UTC]
        time = next((position for position in starts if position not in in_utc), starts[0])
        ends = (at for at in times if at not in starts and (at in in_utc) == (time in in_utc))
        utc = next((at for at in starts if at in in_utc and at != time and moments), None)
        return Clock(time, () if moments else date, next(ends, None), utc, others=others)
    if numbers and (date or counts_hours(table.headings[numbers[0]]) or fills_a_day(len(table.rows))):
        return Clock(numbers[0], date, is_numbered=True, others=others)
    if dates:
        return Clock(dates[0], others=others)
    raise refusal(
        f"{table.grid.at(table.rows[0][0])}: no cell is a time; if a number stands for one, "
        f"format its column as dates. The prices must be {WANTED}"
    )


def read_clock(
    table: Table, clock: Clock, rows: list[Row], span: Span | None, warnings: list[str]
) -> tuple[list[Stamp | None], tzinfo | None]:
    """A stamp for each row that has a time, and the zone if the file states it."""

    def column(position: int) -> list[Stamp | None]:
        return _column(table, rows, position, span)

    heading, cells = table.headings[clock.time], [cell_at(row, clock.time) for row in rows]
    days = None
    if len(clock.date) == 1:
        days = _filled_down(column(*clock.date), rows, *clock.date)
    elif clock.date:
        parts = ([whole_number(cell_at(row, at)) or 0 for at in clock.date] for row in rows)
        days = [read_stamp("{}-{:02}-{:02}".format(*numbers), DATE_ORDERS[0]) for numbers in parts]
    elif span and not any(stamp and stamp.is_dated for stamp in map(_in_any_order, _spread(cells))):
        warnings.append(f"{table.grid.place} has no dates, so its first row is taken to be of {span.first}")
    if clock.is_numbered:
        first_day = Stamp(span.first.toordinal() * DAY if span else UNDATED)
        stamps = numbered_stamps(days or [first_day] * len(rows), cells, heading)
        return stamps, stated_zone(heading)
    stamps = column(clock.time)
    are_ends = not any(stamp and stamp.length_minutes for stamp in stamps) and (
        _is_end(heading) or any(isinstance(cell, str) and _END_OF_DAY.search(cell) for cell in cells)
    )
    if clock.end is not None:
        stamps = [stamp and stamp.until(end) for stamp, end in zip(stamps, column(clock.end), strict=True)]
    stamps = _dated(stamps, days, span, are_ends=are_ends)
    if clock.utc is not None:
        stamps = [_with_offset(*pair) for pair in zip(stamps, column(clock.utc), strict=True)]
    if are_ends:
        stamps = _moved_to_starts(stamps)
        warnings.append(f"{table.at(rows[0], clock.time)}: the times are taken as the ends of their periods")
    return stamps, stated_zone(heading, cells, table.headings)


def _date_in_parts(table: Table) -> tuple[int, ...]:
    keys = list(map(key, table.headings))
    names = next((names for names in _DATE_PARTS if set(names) <= set(keys)), ())
    return tuple(map(keys.index, names))


def _is_end(heading: str) -> bool:
    return not _END_WORDS.isdisjoint(words(heading)) and _START_WORDS.isdisjoint(words(heading))


def _spread(items: Sequence[Any]) -> list[Any]:
    return [*items[:: len(items) // _SAMPLED_ROWS + 1], *items[-1:]]


def _in_any_order(cell: Any) -> Stamp | None:
    return next(filter(None, (read_stamp(cell, order) for order in DATE_ORDERS)), None)


def _column(table: Table, rows: list[Row], position: int, span: Span | None) -> list[Stamp | None]:
    cells = [cell_at(row, position) for row in rows]
    # In 2024-10-27 04:00-05:00 the last part is an offset, unless it moves on with every row.
    if len({found[1] for cell in cells[:4] if (found := _LIKE_AN_OFFSET.search(str(cell)))}) > 2:
        cells = [_LIKE_AN_OFFSET.sub(" - ", str(cell)) for cell in cells]
    # ENTSO-E heads its times MTU, and puts the day first.
    is_day_first = "mtu" in words(table.headings[position])
    readings = _likeliest_readings(_spread(cells), DATE_ORDERS[:1] if is_day_first else date_orders(cells[0]))
    if len(readings) > 1 and span:
        asked = {order: day for order, day in readings.items() if day == span.first.toordinal()}
        readings = asked or readings
    if len(readings) > 1:
        days = [as_datetime(day * DAY) for day in readings.values()]
        raise refusal(
            f"{table.at(rows[0], position)}: {shown(cells[0])} could be "
            f"{' or '.join(f'{day.day} {day:%B %Y}' for day in days)}; "
            "say which with --day (day), or write dates as 2024-10-27"
        )
    (order,) = readings
    return [read_stamp(cell, order) for cell in cells]


def _likeliest_readings(cells: list[Any], orders: Sequence[str]) -> dict[str, int]:
    """The orders of day and month that read the most cells in the fewest days, each with its first day."""
    scores: dict[tuple[int, ...], tuple[str, tuple[int, int]]] = {}
    for order in orders:
        days = tuple(stamp.minute // DAY for cell in cells if (stamp := read_stamp(cell, order)))
        scores.setdefault(days, (order, (-len(days), max(days, default=0) - min(days, default=0))))
    best = min(score for _, score in scores.values())
    return {order: min(days, default=1) for days, (order, score) in scores.items() if score == best}


def _filled_down(days: list[Stamp | None], rows: list[Row], position: int) -> list[Stamp | None]:
    for index in range(1, len(days)):
        if is_blank(cell_at(rows[index], position)):
            days[index] = days[index - 1]
    return days


def _dated(
    stamps: list[Stamp | None], days: list[Stamp | None] | None, span: Span | None, *, are_ends: bool
) -> list[Stamp | None]:
    """Times of day take the date beside them. With none, they start on the day asked for and run on."""
    if days is None and any(stamp and stamp.is_dated for stamp in stamps):
        return [stamp if stamp and stamp.is_dated else None for stamp in stamps]
    dated: list[Stamp | None] = []
    midnight, last = span.first.toordinal() * DAY if span else UNDATED, 0
    for index, stamp in enumerate(stamps):
        day = days[index] if days else Stamp(midnight)
        if stamp is None or stamp.is_dated or day is None:
            dated.append(None)
            continue
        minute = day.minute + stamp.minute - UNDATED
        if last - minute > DAY / 2 and (not days or (are_ends and stamp.minute == UNDATED)):
            minute, midnight = minute + DAY, midnight + DAY
        last = minute
        dated.append(stamp._replace(minute=minute))
    return dated


def _with_offset(local: Stamp | None, utc: Stamp | None) -> Stamp | None:
    if local and utc and abs(local.minute - utc.minute) < DAY:
        return local._replace(offset_minutes=local.minute - utc.minute)
    return None


def _moved_to_starts(ends: list[Stamp | None]) -> list[Stamp | None]:
    steps = Counter(abs(later.minute - earlier.minute) for earlier, later in pairwise(filter(None, ends)))
    length = next((step for step, _ in steps.most_common() if 0 < step <= DAY), HOUR)
    return [end and Stamp(end.minute - length, end.offset_minutes, length) for end in ends]
