"""The days that were asked for, and cutting them out of a case that has times of its own."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import MINYEAR, date, datetime, timedelta

from ..case import Case, parse_case
from ..case.derived.window import start_times, window
from ..errors import refusal

_FIRST_YEAR, _LAST_DAY = 1900, date(2999, 12, 31)


@dataclass(frozen=True)
class Span:
    """Whole days, by the clock of the file that they are taken from."""

    first: date
    days: int

    @property
    def last(self) -> date:
        return self.first + timedelta(days=self.days - 1)

    def __str__(self) -> str:
        return str(self.first) if self.days == 1 else f"{self.first} to {self.last}"


def span_of(day: date | str | None, days: int | None) -> Span | None:
    if day is None:
        if days is not None:
            raise refusal("--days (days) counts from --day (day); give that too")
        return None
    first = day.date() if isinstance(day, datetime) else day
    if isinstance(first, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", first):
        with suppress(ValueError):
            first = date.fromisoformat(first)
    if not isinstance(first, date):
        raise refusal(f"--day (day) must be a date such as 2024-10-27, not {str(day)[:60]!r}")
    if days is not None and (not isinstance(days, int) or days < 1):
        raise refusal("--days (days) must be a whole number, at least 1")
    if first.year < _FIRST_YEAR or (days or 1) > (_LAST_DAY - first).days + 1:
        raise refusal(f"--day (day) and --days (days) must stay within {_FIRST_YEAR} to {_LAST_DAY.year}")
    return Span(first, days or 1)


def cut_to(case: Case, span: Span) -> Case:
    try:
        times = [time.replace(tzinfo=None) for time in start_times(case)]
        end = times[-1] + timedelta(minutes=case.period_minutes) if times else None
    except OverflowError:
        raise refusal("the case's periods run off the calendar") from None
    if end is None or times[0].year == MINYEAR:
        raise refusal(
            "--day (day) has nothing to choose from: the case has no dates; "
            "give it a start or times, or give --prices (prices)"
        )
    kept = [period for period, time in enumerate(times) if span.first <= time.date() <= span.last]
    is_covered = times[0] <= datetime.combine(span.first, datetime.min.time()) and end.date() > span.last
    if not kept or not is_covered:
        raise refusal(
            f"the case runs from {times[0]:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}, "
            f"which does not cover {span}"
        )
    if kept[-1] - kept[0] >= len(kept):
        raise refusal(f"the case's times are out of order, so {span} cannot be cut out")
    if len(kept) == case.periods:
        return case
    cut = window(case, kept[0], kept[-1] + 1)
    warnings = [*case.import_warnings, cut_warning(kept[0], len(kept), case.periods)]
    return parse_case(cut.model_dump(exclude_unset=True) | {"import_warnings": warnings})


def cut_warning(first: int, kept: int, periods: int) -> str:
    return (
        f"periods {first} to {first + kept - 1} are cut out of the case's {periods}; its initial states, "
        "final levels and constraints over the horizon apply to these as they stand"
    )
