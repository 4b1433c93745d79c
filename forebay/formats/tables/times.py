"""What the time column tells: the length of a period, the start, and when each period begins."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone
from itertools import pairwise
from typing import Any

from ..clock_changes import TOLERANCE, first_unexplained
from .cells import Broken, is_number, shown
from .layout import DATE_ORDER, TIMES_ARE_LABELS
from .moments import DATE_ORDERS, date_orders, is_undated, read_moment

_MINUTE, _HOUR, _DAY = timedelta(minutes=1), timedelta(hours=1), timedelta(days=1)


class TimeError(ValueError):
    def __init__(self, period: int, message: str) -> None:
        super().__init__(message)
        self.period = period


@dataclass
class Timing:
    fields: dict[str, Any]
    """These fields go into the case."""
    warnings: dict[int, str] = field(default_factory=dict)
    """Each warning is keyed by its period."""


def read_times(cells: Sequence[Any], settings: dict[str, Any]) -> Timing:
    """A date such as 01/04/2026 is read in the one order that makes sense of the whole column."""
    readings: list[tuple[datetime, Timing]] = []
    faults: list[tuple[bool, TimeError]] = []
    seen: list[list[datetime]] = []
    for order in [settings[DATE_ORDER]] if DATE_ORDER in settings else date_orders(cells[0]):
        times = None
        try:
            times = _moments(cells, order)
            if times not in seen:
                seen.append(times)
                readings.append((times[0], _timing(times, settings)))
        except TimeError as fault:
            faults.append((times is not None, fault))
        except (OverflowError, ValueError):
            faults.append((True, TimeError(0, "the periods run off the calendar")))
    if not readings:
        raise max(faults, key=lambda fault: (fault[0], fault[1].period))[1]
    if len(readings) > 1:
        days = " or ".join(f"{first.day} {first:%B %Y}" for first, _ in readings)
        raise TimeError(
            0,
            f"{shown(cells[0])} could be {days}; write dates as 2026-04-01, or add the row "
            f"{DATE_ORDER} to the settings, with one of {', '.join(DATE_ORDERS)}",
        )
    return readings[0][1]


def _moments(cells: Sequence[Any], date_order: str) -> list[datetime]:
    times = []
    for period, cell in enumerate(cells):
        if isinstance(cell, Broken):
            raise TimeError(period, cell.reason)
        if (moment := read_moment(cell, date_order)) is None:
            # A spreadsheet's count of days starts in 1900 or in 1904, and the number does not say which.
            advice = "format the cells as dates, or " if is_number(cell) else ""
            raise TimeError(
                period,
                f"{shown(cell)} is not a time such as 2026-03-29 00:30, 2026-03-29T00:30+01:00 or 0:30; "
                f"{advice}start the column's name with # to skip it",
            )
        times.append(moment)
    return times


def _timing(given: list[datetime], settings: dict[str, Any]) -> Timing:
    if settings.get(TIMES_ARE_LABELS):
        return Timing({"times": given})
    steps = [_step(earlier, later) for earlier, later in pairwise(given)]
    stated_minutes, start = settings.get("period_minutes"), settings.get("start")
    if stated_minutes is not None and not 1 <= stated_minutes <= 1440:
        return Timing({})  # Validation names this fault.
    period = _usual_step(given, steps) if stated_minutes is None else stated_minutes * _MINUTE
    if given[0].tzinfo and start not in (None, given[0]):
        raise TimeError(0, "this differs from start in the settings")
    times = _dated(given, steps, period, start)
    jumps = [index for index, step in enumerate(steps, start=1) if abs(step - period) > TOLERANCE]
    if jumps and (odd := _first_fault(given, times, period, jumps)) is not None:
        raise TimeError(odd, _uneven(_step(*times[odd - 1 : odd + 1], wraps=False), period, stated_minutes))
    timing = Timing({"period_minutes": period / _MINUTE} if stated_minutes is None else {})
    if given[0].tzinfo and start is None:
        timing.fields["start"] = given[0]
    has_labels = start or given[0].tzinfo or is_undated(given[0])
    if jumps or not has_labels or len({time.utcoffset() for time in given} - {None}) > 1:
        timing.fields["times"] = _with_offsets(times, period)
    for jump in jumps:
        shift = _step(*times[jump - 1 : jump + 1], wraps=False) - period
        way, otherwise = ("forward", "missing") if shift > timedelta() else ("back", "repeated")
        timing.warnings[jump] = (
            f"{times[jump]:%H:%M} follows {times[jump - 1]:%H:%M}, which is taken as a clock change, "
            f"{abs(shift) / _MINUTE:.0f} minutes {way}; if rows are {otherwise} instead, correct the table"
        )
    return timing


def _step(earlier: datetime, later: datetime, *, wraps: bool = True) -> timedelta:
    if earlier.tzinfo and later.tzinfo:
        return later - earlier
    step = later.replace(tzinfo=None) - earlier.replace(tzinfo=None)
    return step % _DAY if wraps and is_undated(later) else step


def _usual_step(given: list[datetime], steps: list[timedelta]) -> timedelta:
    if not steps:
        return _HOUR
    # Times of day that run backwards would otherwise pass for periods of 23 hours.
    longest = _DAY / 2 if is_undated(given[-1]) else _DAY
    counts = Counter(step for step in map(_tidied, steps) if _MINUTE <= step <= longest)
    if not counts:
        raise TimeError(1, "times must rise from row to row, by a minute to a day")
    usual = min(counts, key=lambda step: (-counts[step], step))
    if usual != _HOUR and len({time.utcoffset() for time in given}) > 2:
        raise TimeError(1, "the UTC offset keeps changing; give only the time at which each period begins")
    return usual


def _tidied(step: timedelta) -> timedelta:
    whole_minutes = round(step / _MINUTE) * _MINUTE
    return whole_minutes if abs(step - whole_minutes) <= TOLERANCE else step


def _dated(
    given: list[datetime], steps: list[timedelta], period: timedelta, start: datetime | None
) -> list[datetime]:
    """A time of day takes its date from the row before, and the first row its date and offset from start."""
    first = given[0]
    if start and not first.tzinfo and first.time() == start.time():
        first = start if is_undated(first) or first.date() == start.date() else first
    times = [first]
    for moment, step in zip(given[1:], steps, strict=True):
        if is_undated(moment):
            moment = times[-1].replace(tzinfo=None) + (step - _DAY if step > period + _DAY / 2 else step)
        times.append(moment if moment.tzinfo else _to_the_second(moment))
    return times


def _to_the_second(moment: datetime) -> datetime:
    return (moment + timedelta(seconds=0.5)).replace(microsecond=0)


def _first_fault(
    given: list[datetime], times: list[datetime], period: timedelta, jumps: list[int]
) -> int | None:
    # Offsets have already allowed for any clock change.
    with_offsets = (jump for jump in jumps if given[jump - 1].tzinfo and given[jump].tzinfo)
    is_dated = not is_undated(times[0])
    return next(with_offsets, None) or first_unexplained(times, period, jumps, is_dated=is_dated)


def _with_offsets(times: list[datetime], period: timedelta) -> list[datetime]:
    """Once the first time has an offset, the others follow from how long the periods have lasted."""
    if (first_offset := times[0].utcoffset()) is None:
        return times
    first = times[0].replace(tzinfo=None)
    return [
        time
        if time.tzinfo
        else time.replace(tzinfo=timezone(first_offset + _tidied(time - first - index * period)))
        for index, time in enumerate(times)
    ]


def _uneven(step: timedelta, period: timedelta, stated_minutes: float | None) -> str:
    source = "the other rows give" if stated_minutes is None else "period_minutes in the settings is"
    return (
        f"this is {step / _MINUTE:g} minutes after the row before, but {source} {period / _MINUTE:g}, "
        f"and no clock change explains it; correct the rows, or set {TIMES_ARE_LABELS} in the settings"
    )
