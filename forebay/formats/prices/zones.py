"""Whose clock a file keeps, and what that clock does in spring and autumn."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, timedelta, timezone, tzinfo
from functools import lru_cache
from itertools import pairwise
from zoneinfo import ZoneInfo

from .stamps import DAY, HOUR, Stamp, as_datetime
from .table import words

# Only the name of summer time proves that the clock changes: CET alone is also used all year round.
_BY_SUMMER_TIME = {
    "cest": "Europe/Berlin",
    "mesz": "Europe/Berlin",
    "eest": "Europe/Athens",
    "west": "Europe/Lisbon",
    "bst": "Europe/London",
    "edt": "America/New_York",
    "cdt": "America/Chicago",
    "mdt": "America/Denver",
    "pdt": "America/Los_Angeles",
}
_SMARD = re.compile(r"originalaufl|berechnete aufl|(?:original|calculated) resolution", re.IGNORECASE)
_FIXED = re.compile(r"(?:utc|gmt) ?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?(?!\d)", re.IGNORECASE)
# One for each set of dates and hours at which the clocks of power markets change.
_CLOCK_RULES = (
    *("Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York"),
    *("Australia/Sydney", "Pacific/Auckland", "America/Santiago"),
)


def stated_zone(heading: str, cells: Iterable[object] = (), headings: Iterable[str] = ()) -> tzinfo | None:
    """From a time column's heading, the names in its cells, or the file's other headings."""
    names = {*words(heading), *map(str.lower, re.findall(r"[A-Z]{3,4}", " ".join(map(str, cells))))}
    if summer_time := next((name for name in _BY_SUMMER_TIME if name in names), None):
        return ZoneInfo(_BY_SUMMER_TIME[summer_time])
    if fixed := _FIXED.search(heading):
        offset = timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        return timezone(-offset if fixed[1] == "-" else offset)
    if names & {"utc", "gmt"}:
        return UTC
    return ZoneInfo("Europe/Berlin") if any(map(_SMARD.search, headings)) else None


def clock_rules() -> list[ZoneInfo]:
    return [ZoneInfo(name) for name in _CLOCK_RULES]


def likely_zone(priced_minutes: Sequence[int]) -> tzinfo | None:
    """One whose clock changes explain the most hours that are skipped or doubled, if any does."""
    steps = list(pairwise(sorted(minute for minute in priced_minutes if Stamp(minute).is_dated)))
    doubled = {later for earlier, later in steps if later == earlier}
    skipped = {later - 1 for earlier, later in steps if HOUR < later - earlier <= 2 * HOUR}

    def explained(zone: tzinfo) -> int:
        return sum(_shift(zone, minute) < 0 for minute in doubled) + sum(
            _shift(zone, minute) > 0 for minute in skipped
        )

    best = max(clock_rules(), key=explained) if doubled or skipped else None
    return best if best and explained(best) else None


def offsets_at(zone: tzinfo, minute: int) -> tuple[int, int]:
    """Before and after a change: rising in the hour that is skipped, falling in the one that is doubled."""
    before, after = day_offsets(zone, minute // DAY)
    return (before, after) if before == after else (_offset(zone, minute, 0), _offset(zone, minute, 1))


@lru_cache(maxsize=64)
def day_offsets(zone: tzinfo, day: int) -> tuple[int, int]:
    """At a day's start and at its end."""
    return _offset(zone, day * DAY, 0), _offset(zone, (day + 1) * DAY - 1, 1)


def _shift(zone: tzinfo, minute: int) -> int:
    before, after = offsets_at(zone, minute)
    return after - before


def _offset(zone: tzinfo, minute: int, fold: int) -> int:
    offset = zone.utcoffset(as_datetime(minute).replace(fold=fold)) or timedelta()
    return int(offset.total_seconds() / 60)
