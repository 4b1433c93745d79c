"""Dates and times as people spell them. Nothing is guessed: an ambiguous date has several readings."""

import re
import unicodedata
from contextlib import suppress
from datetime import MINYEAR, date, datetime, time, timedelta, timezone
from functools import lru_cache
from typing import Any

DATE_ORDERS = ("day_first", "month_first", "year_first")
# Where a time of day without a date is put. The 2nd leaves room for a clock that goes back at midnight.
_UNDATED = datetime(MINYEAR, 1, 2)
# A workbook holds 24:00 as this day.
_WORKBOOK_DAY_ONE = date(1900, 1, 1)
_LONGEST_MOMENT = 80

_CLOCK = re.compile(
    r"(?:^|(?<=[\s_t日]))(?P<hour>\d\d?)"
    r"(?:[:h時时](?P<minute>\d\d?)分?(?::(?P<second>\d\d)(?:[.,]0+)?)?|[時时]|(?=\s?[ap]\.?m))"
    r"\s?(?:(?P<half>[ap])\.?m\.?|uhr)?"
    r"\s?(?P<utc>z|utc|gmt)?\s?(?:(?P<sign>[+-])(?P<offset_hours>\d\d?)(?::?(?P<offset_minutes>[0-5]\d))?)?$"
)
_WEEKDAY = re.compile(r"\b(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b|\([^\d\W]\)")
_DATE_FILLING = re.compile(r"(?<=\d)(?:st|nd|rd|th|t$)|(?<=sep)t\b|[-/.,_\s年月日년월일]")
_PLAIN_PATTERNS = (
    *("%Y %m %d", "%Y %b %d", "%Y %B %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y"),
    *("%d%b%Y", "%d %b %y", "%b %d %y"),
)
_PATTERNS_BY_ORDER = {
    "day_first": ("%d %m %Y", "%d %m %y"),
    "month_first": ("%m %d %Y", "%m %d %y"),
    "year_first": ("%y %m %d",),
}


def is_undated(moment: datetime) -> bool:
    return moment.year == MINYEAR


def date_orders(cell: Any) -> tuple[str, ...]:
    """List the orders in which a date might be written. With points, the day comes before the month."""
    return DATE_ORDERS[:1] if re.match(r"\s*\d\d?\. ?\d\d?\. ?\d{4}", str(cell)) else DATE_ORDERS


def read_moment(cell: Any, date_order: str) -> datetime | None:
    """Return None for a cell that is no time. A date such as 01/04/26 is read in the given order."""
    if isinstance(cell, datetime):
        is_clock = cell.date() == _WORKBOOK_DAY_ONE and cell.tzinfo is None
        return datetime.combine(_UNDATED, cell.time()) if is_clock else cell
    if isinstance(cell, time):
        return datetime.combine(_UNDATED, cell)
    if isinstance(cell, timedelta):
        return _UNDATED + cell % timedelta(days=1)
    text = str(cell).strip()
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    if len(text) <= _LONGEST_MOMENT:
        with suppress(ValueError, OverflowError):
            return _spelt(unicodedata.normalize("NFKC", text).lower().replace("−", "-"), date_order)
    return None


def _spelt(text: str, date_order: str) -> datetime | None:
    clock = _CLOCK.search(text := " ".join(text.split()))
    if clock is None:
        return _day(text, date_order)
    date_text = text[: clock.start()].strip()
    day = _day(date_text, date_order) if date_text else _UNDATED
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    if day is None or max(minute, second) > 59 or (clock["half"] and hour > 12) or (date_text and hour > 24):
        return None
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    moment = day + timedelta(hours=hour, minutes=minute, seconds=second)
    if not clock["utc"] and not clock["sign"]:
        return moment
    offset = timedelta(hours=int(clock["offset_hours"] or 0), minutes=int(clock["offset_minutes"] or 0))
    # Without a date, 00:00-01:00 is a span and not an offset.
    return moment.replace(tzinfo=timezone(-offset if clock["sign"] == "-" else offset)) if date_text else None


@lru_cache(maxsize=64)
def _day(text: str, date_order: str) -> datetime | None:
    words = " ".join(_DATE_FILLING.sub(" ", _WEEKDAY.sub(" ", text)).split())
    patterns = _PLAIN_PATTERNS + _PATTERNS_BY_ORDER[date_order]
    if re.fullmatch(r"\d{8}", words):
        patterns = ("%Y%m%d",)
    for pattern in patterns:
        with suppress(ValueError):
            return datetime.strptime(words, pattern)
    return None
