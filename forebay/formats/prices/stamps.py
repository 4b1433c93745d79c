"""What one cell says of a period: when it begins, and perhaps how long it lasts."""

import re
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from ..clock_changes import DAY, HOUR, as_datetime
from ..tables.cells import Broken, is_blank, is_number
from ..tables.moments import DATE_ORDERS, is_undated, read_moment

UNDATED = 2 * DAY
"""The midnight from which a time of day counts when it has no date."""

_YEARS = range(1900, 3000)
_UNIX_EPOCH = datetime(1970, 1, 1).toordinal() * DAY
_LONGEST_CELL = 120
# A zone's name, or the A and B of a doubled hour. The order of the rows tells the two hours apart.
_TAG = re.compile(r"\s*\(?\b(?:[CEW]ES?T|MES?Z|BST|[ECMP][SD]T)\b\)?|(?<=\d)[AB](?=:)")
_FROM_TO = re.compile(r"(.*?\d:\d\d.*?)(?:\s+(?:-|to|bis)\s+|\s*[–—]\s*)(.*\d:\d\d.*)")
_CLOCK_FROM_TO = re.compile(r"(\d\d?)(:\d\d)?\s*[-–]\s*(\d\d?)(:\d\d)?")
_DATE_AND_CLOCK = re.compile(r"(.*\d)\s(\d\d?:\d\d(?::\d\d)?(?: [AP]M)?)")


class Stamp(NamedTuple):
    minute: int
    """Minutes count on the file's clock, from the start of the calendar."""
    offset_minutes: int | None = None
    """The file's clock is this far ahead of UTC."""
    length_minutes: int | None = None

    @property
    def is_dated(self) -> bool:
        return self.minute >= _YEARS[0] * 365 * DAY

    def until(self, end: "Stamp | None") -> "Stamp":
        """Only the end's time of day counts, as SMARD gives it the wrong date before a clock change."""
        if end is None:
            return self
        length = (end.minute - self.minute) % DAY
        # 00:59 is the last minute of an hour.
        return Stamp(self.minute, self.offset_minutes, length + (length % 5 == 4) or None)


def read_stamp(cell: Any, date_order: str) -> Stamp | None:
    if isinstance(cell, datetime | time | timedelta):
        return _stamp(read_moment(cell, date_order))
    if isinstance(cell, Broken) or is_blank(cell) or len(text := str(cell).strip()) > _LONGEST_CELL:
        return None
    if ":" not in text and is_number(cell):
        return _from_digits(text.removesuffix(".0"))
    if text != text.lower():
        text = _TAG.sub("", text)
    if clocks := _CLOCK_FROM_TO.fullmatch(text):
        start, end = (f"{clocks[hour]}{clocks[hour + 1] or ':00'}" for hour in (1, 3))
    elif both := _FROM_TO.fullmatch(text):
        start, end = both.groups()
    else:
        return _read(text, date_order)
    first, last = _read(start, date_order), _read(end, date_order)
    return first.until(last) if first and last else None


def is_time(cell: Any) -> bool:
    return any(map(str.isdigit, str(cell))) and any(read_stamp(cell, order) for order in DATE_ORDERS)


def spelt(minute: int) -> str:
    return f"{as_datetime(minute):{'%Y-%m-%d %H:%M' if Stamp(minute).is_dated else '%H:%M'}}"


def _from_digits(digits: str) -> Stamp | None:
    """20241027, or Unix time in seconds or milliseconds."""
    if re.fullmatch(r"[1-3][0-9]{9}(?:000)?", digits):
        return Stamp(_UNIX_EPOCH + round(int(digits[:10]) / 60), 0)
    return _piece(digits, DATE_ORDERS[0]) if re.fullmatch(r"(?:19|20)[0-9]{6}", digits) else None


def _read(text: str, date_order: str) -> Stamp | None:
    # A year has few dates and few times of day, so each is read once.
    if pieces := _DATE_AND_CLOCK.fullmatch(text):
        day, clock = _piece(pieces[1], date_order), _piece(pieces[2], date_order)
        if day and clock and day.is_dated and clock.minute <= UNDATED + DAY:
            return Stamp(day.minute + clock.minute - UNDATED)
    return _piece(text, date_order)


@lru_cache(maxsize=1024)
def _piece(text: str, date_order: str) -> Stamp | None:
    return _stamp(read_moment(text, date_order))


def _stamp(moment: datetime | None) -> Stamp | None:
    if moment is None:
        return None
    # To the nearest minute, since a workbook's times drift.
    minute = moment.toordinal() * DAY + moment.hour * HOUR + moment.minute + (moment.second >= 30)
    if moment.year not in _YEARS and not (is_undated(moment) and UNDATED <= minute < UNDATED + 5 * DAY):
        return None
    offset = moment.utcoffset()
    return Stamp(minute, None if offset is None else int(offset.total_seconds() / 60))
