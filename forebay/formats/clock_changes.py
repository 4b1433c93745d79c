"""Telling a change of the clocks from a row that is missing or repeated, where a file names no zone.

A case's table is refused at any jump that no zone explains, so every zone is asked. A price file may have
flaws outside the days that are wanted, so it gets the zone of a power market that explains the most.
A `minute` is on the file's clock, and counts from the start of the calendar.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cache, lru_cache
from itertools import pairwise
from operator import gt, lt
from zoneinfo import ZoneInfo, available_timezones

HOUR, DAY = 60, 1440
# Workbooks hold times as fractions of a day, which drift when they are added up.
TOLERANCE = timedelta(seconds=1.2)
_LATEST_CHANGE_HOUR = 4
_LEAST_TIME_BETWEEN_CHANGES = timedelta(days=28)
# One for each set of dates and hours at which the clocks of power markets change.
_MARKET_ZONES = (
    *("Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York"),
    *("Australia/Sydney", "Pacific/Auckland", "America/Santiago"),
)


def as_datetime(minute: int) -> datetime:
    return datetime.min + timedelta(minutes=minute - DAY)


def first_unexplained(
    times: Sequence[datetime], period: timedelta, jumps: Sequence[int], *, is_dated: bool
) -> int | None:
    """`jumps` are the periods that do not follow on from the one before. One time zone must give them all."""
    if not is_dated or not _all_zones():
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
    """With no date to look up, clocks are taken to move by an hour, on the hour, at night and seldom."""
    for count, jump in enumerate(jumps):
        shift = times[jump].replace(tzinfo=None) - times[jump - 1].replace(tzinfo=None) - period
        due = times[jump - 1] + period + TOLERANCE
        is_too_soon = count and (jump - jumps[count - 1]) * period < _LEAST_TIME_BETWEEN_CHANGES
        is_an_hour = abs(abs(shift) - timedelta(hours=1)) <= TOLERANCE
        if not is_an_hour or due.hour > _LATEST_CHANGE_HOUR or due.minute or is_too_soon:
            return jump
    return None


@cache
def _all_zones() -> list[ZoneInfo]:
    return [ZoneInfo(name) for name in available_timezones()]


def _possible_starts(first: datetime) -> Iterator[tuple[ZoneInfo, datetime]]:
    for zone in _all_zones():
        for fold in (0, 1):
            with suppress(OverflowError):
                yield zone, first.replace(tzinfo=first.tzinfo or zone, fold=fold).astimezone(UTC)


def _shows(zone: ZoneInfo, start: datetime, elapsed: timedelta, given: datetime) -> bool:
    try:
        shown = (start + elapsed).astimezone(zone)
    except OverflowError:
        return False
    return abs(shown.replace(tzinfo=None) - given.replace(tzinfo=None)) <= TOLERANCE


def likely_zone(minutes: Sequence[int]) -> tzinfo | None:
    """The market zone whose changes explain the most hours that are skipped or doubled, if any does."""
    steps = list(pairwise(sorted(minutes)))
    doubled = {later for earlier, later in steps if later == earlier}
    skipped = {later - 1 for earlier, later in steps if HOUR < later - earlier <= 2 * HOUR}

    def explained(zone: tzinfo) -> int:
        back = sum(gt(*offsets_at(zone, minute)) for minute in doubled)
        return back + sum(lt(*offsets_at(zone, minute)) for minute in skipped)

    best = max(map(ZoneInfo, _MARKET_ZONES), key=explained) if doubled or skipped else None
    return best if best and explained(best) else None


def change_within_day(midnight: int, shift_minutes: int) -> int | None:
    """The first minute that a clock would get wrong by running on, if a market's moves so on that day."""
    for zone in map(ZoneInfo, _MARKET_ZONES):
        before, after = _day_offsets(zone, midnight // DAY)
        if after - before == shift_minutes:
            hours = range(midnight, midnight + DAY + 1, HOUR)
            return next(minute for minute in hours if offsets_at(zone, minute)[shift_minutes > 0] != before)
    return None


def offsets_at(zone: tzinfo, minute: int) -> tuple[int, int]:
    """The offsets before and after a change rise in the skipped hour and fall in the doubled one."""
    before, after = _day_offsets(zone, minute // DAY)
    return (before, after) if before == after else (_offset(zone, minute, 0), _offset(zone, minute, 1))


@lru_cache(maxsize=64)
def _day_offsets(zone: tzinfo, day: int) -> tuple[int, int]:
    """Give the offsets from UTC at a day's start and at its end."""
    return _offset(zone, day * DAY, 0), _offset(zone, (day + 1) * DAY - 1, 1)


def _offset(zone: tzinfo, minute: int, fold: int) -> int:
    offset = zone.utcoffset(as_datetime(minute).replace(fold=fold)) or timedelta()
    return int(offset.total_seconds() / 60)
