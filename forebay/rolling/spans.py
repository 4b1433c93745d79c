"""Where the windows of a roll begin and end, and what they are called."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import MINYEAR, datetime, timedelta
from itertools import count
from typing import Literal, NamedTuple, get_args

import numpy as np

from ..arrays import Floats
from ..case import Case
from ..case.derived.window import start_times
from ..case.periods import whole_periods
from ..errors import refusal

WindowEnd = Literal["level", "free"]

# Times that stray further from the periods' count are labels, such as of sample days, and no clock.
_LARGEST_CLOCK_CHANGE_HOURS = 2


@dataclass(frozen=True)
class Settings:
    step_hours: float = 24
    look_ahead_hours: float = 24
    window_end: WindowEnd = "level"

    def check(self, case: Case) -> None:
        faults = []
        if not case.period_hours * (1 - 1e-9) <= self.step_hours < math.inf:
            faults.append(f"--step (step_hours) must be at least one period, {case.period_hours:g} h")
        if not 0 <= self.look_ahead_hours < math.inf:
            faults.append("--look-ahead (look_ahead_hours) must be a number of hours, 0 or more")
        if self.window_end not in get_args(WindowEnd):
            faults.append("--window-end (window_end) must be level or free")
        if faults:
            raise refusal(*faults)


class Span(NamedTuple):
    """Periods `first` to `stop` − 1 are solved, and those before `edge` are kept."""

    first: int
    edge: int
    stop: int


def spans_of(case: Case, settings: Settings) -> Iterator[Span]:
    """The first window that sees the end is kept whole: a later one would know nothing more."""
    step, ahead, first = settings.step_hours, settings.look_ahead_hours, 0
    hours = _hours(case, by_the_clock=step % 24 == 0)
    for number in count(1):
        edge, stop = np.searchsorted(hours, np.array([0, ahead]) + number * step - 1e-6).tolist()
        edge = max(edge, first + 1)
        stop = edge + whole_periods(ahead, case.period_hours) if ahead % 24 else max(stop, edge)
        if stop >= case.periods:
            yield Span(first, case.periods, case.periods)
            return
        yield Span(first, edge, stop)
        first = edge


def _hours(case: Case, *, by_the_clock: bool) -> Floats:
    """The hours from the case's start to that of each period."""
    elapsed = np.arange(case.periods, dtype=float) * case.period_hours
    if not (by_the_clock and case.times):
        return elapsed
    origin, hour = case.times[0].replace(tzinfo=None), timedelta(hours=1)
    shown = np.array([(time.replace(tzinfo=None) - origin) / hour for time in case.times])
    is_a_clock = np.abs(shown - elapsed).max() <= _LARGEST_CLOCK_CHANGE_HOURS
    return np.maximum.accumulate(shown) if is_a_clock else elapsed


class Calendar:
    def __init__(self, case: Case) -> None:
        try:
            times = start_times(case)
            times = [*times, times[-1] + timedelta(minutes=case.period_minutes)] if times else []
        except OverflowError:
            times = []
        # The year 1 stands for a time of day whose date is not known.
        self._times = times if times and times[0].year > MINYEAR else []

    def start(self, period: int) -> datetime | None:
        return self._times[period] if self._times else None

    def name(self, first: int, stop: int) -> str:
        periods = f"periods {first} to {stop - 1}" if stop > first + 1 else f"period {first}"
        if not self._times:
            return periods
        return f"{self._times[first]:%Y-%m-%d %H:%M} to {self._times[stop]:%Y-%m-%d %H:%M} ({periods})"
