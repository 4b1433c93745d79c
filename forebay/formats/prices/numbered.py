"""Periods that are numbered within each day, as in hour 1 to 24, instead of timed."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from ..clock_changes import DAY, HOUR, change_within_day
from .stamps import Stamp
from .table import words

_HOUR_WORDS = {"hour", "hours", "hr", "he", "h", "stunde", "heure", "hora", "ora", "uur", "godzina"}
_PERIOD_WORDS = {"period", "periode", "periodo", "interval", "quarter", "viertelstunde", "mtu"}
_LENGTHS_MINUTES = (60, 30, 15, 5)


def counts_hours(heading: str) -> bool:
    return not _HOUR_WORDS.isdisjoint(words(heading)) and _PERIOD_WORDS.isdisjoint(words(heading))


def counts_periods(heading: str) -> bool:
    return not _PERIOD_WORDS.isdisjoint(words(heading)) or words(heading) == ["time"]


def fills_a_day(periods: int) -> bool:
    return any(periods * length in (DAY - HOUR, DAY, DAY + HOUR) for length in _LENGTHS_MINUTES)


def whole_number(cell: Any) -> int | None:
    digits = re.fullmatch(r"([0-9]{1,4})(?:\.0)?", str(cell).strip())
    return int(digits[1]) if digits else None


def numbered_stamps(days: Sequence[Stamp | None], cells: Sequence[Any], heading: str) -> list[Stamp | None]:
    """The numbers start from 1, unless one is 0."""
    numbers = list(map(whole_number, cells))
    first = 0 if 0 in numbers else 1
    by_day = defaultdict(list)
    for day, number in zip(days, numbers, strict=True):
        if day and number is not None:
            by_day[day.minute].append(number - first)
    most = max(map(max, by_day.values()), default=0)
    fitting = (length for length in _LENGTHS_MINUTES if most * length < DAY + HOUR)
    length = HOUR if counts_hours(heading) else next(fitting, _LENGTHS_MINUTES[-1])
    clocks = {midnight: _clock(midnight, counted, length) for midnight, counted in by_day.items()}
    return [
        Stamp(clocks[day.minute][number - first], None, length) if day and number is not None else None
        for day, number in zip(days, numbers, strict=True)
    ]


def _clock(midnight: int, counted: list[int], length: int) -> dict[int, int]:
    """The time of each. Where a day of 23 or 25 hours is counted straight through, the clock is not."""
    minutes = {number: midnight + number * length for number in counted}
    shift = DAY - len(counted) * length
    is_whole = max(counted) + 1 == len(minutes) == len(counted) and Stamp(midnight).is_dated
    if abs(shift) == HOUR and is_whole and (change := change_within_day(midnight, shift)):
        return {number: minute + shift * (minute >= change) for number, minute in minutes.items()}
    return minutes
