"""Telling a change of the clocks from a row that is missing or repeated."""

import zoneinfo
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import cache

from .moments import is_undated

# Workbooks hold times as fractions of a day, which drift when they are added up.
TOLERANCE = timedelta(seconds=1.2)
_HOUR = timedelta(hours=1)
_LATEST_CHANGE_HOUR = 4
_LEAST_TIME_BETWEEN_CHANGES = timedelta(days=28)


def first_unexplained(times: Sequence[datetime], period: timedelta, jumps: Sequence[int]) -> int | None:
    """`jumps` are the periods that do not follow on from the one before. One time zone must give them all."""
    if is_undated(times[0]) or not _zones():
        return _first_at_an_odd_hour(times, period, jumps)
    starts = list(_possible_starts(times[0]))
    for jump in jumps:
        starts = [
            (zone, start)
            for zone, start in starts
            if all(_shows(zone, start, index * period, times[index]) for index in (jump - 1, jump))
        ]
        if not starts:
            return jump
    return None


def _first_at_an_odd_hour(times: Sequence[datetime], period: timedelta, jumps: Sequence[int]) -> int | None:
    """Without a date to look up: clocks move by an hour, on the hour, at night and seldom."""
    for count, jump in enumerate(jumps):
        shift = times[jump].replace(tzinfo=None) - times[jump - 1].replace(tzinfo=None) - period
        due = times[jump - 1] + period + TOLERANCE
        is_too_soon = count and (jump - jumps[count - 1]) * period < _LEAST_TIME_BETWEEN_CHANGES
        if abs(abs(shift) - _HOUR) > TOLERANCE or due.hour > _LATEST_CHANGE_HOUR or due.minute or is_too_soon:
            return jump
    return None


@cache
def _zones() -> list[zoneinfo.ZoneInfo]:
    return [zoneinfo.ZoneInfo(name) for name in zoneinfo.available_timezones()]


def _possible_starts(first: datetime) -> Iterator[tuple[zoneinfo.ZoneInfo, datetime]]:
    for zone in _zones():
        for fold in (0, 1):
            with suppress(OverflowError):
                yield zone, first.replace(tzinfo=first.tzinfo or zone, fold=fold).astimezone(UTC)


def _shows(zone: zoneinfo.ZoneInfo, start: datetime, elapsed: timedelta, given: datetime) -> bool:
    try:
        shown = (start + elapsed).astimezone(zone)
    except OverflowError:
        return False
    return abs(shown.replace(tzinfo=None) - given.replace(tzinfo=None)) <= TOLERANCE
