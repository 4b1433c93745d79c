"""Words and times as every output writes them."""

import unicodedata
from collections.abc import Iterable
from datetime import MINYEAR, datetime, time
from itertools import groupby

from ..case import Case
from ..case.derived.window import start_times

_MOST_RUNS = 24
_SPELLINGS = {"psh": "PSH", "mw": "MW", "mwh": "MWh"}
_INVISIBLE_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}
_REORDERING = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


def printable(text: str) -> str:
    """The text with control characters spelt out, so that it cannot move a cursor or reorder a line."""
    if text.isprintable():
        return text
    return "".join(ascii(character)[1:-1] if _is_control(character) else character for character in text)


def _is_control(character: str) -> bool:
    return (
        unicodedata.category(character) in _INVISIBLE_CATEGORIES
        or unicodedata.bidirectional(character) in _REORDERING
    )


def plain_words(field: str) -> str:
    return " ".join(_SPELLINGS.get(word, word) for word in field.split("_"))


def title(field: str) -> str:
    words = plain_words(field)
    return words[:1].upper() + words[1:]


def percent(share: float) -> str:
    return f"{share:z.3%}"


def period_starts(case: Case) -> list[datetime | time]:
    """When each period begins: the case's times, else in the time zone of its start, else empty."""
    try:
        starts = start_times(case)
    except OverflowError:
        return []  # The horizon runs off the calendar.
    # The year 1 stands for a time of day whose date is not known.
    return [moment.time() if case.times and moment.year == MINYEAR else moment for moment in starts]


def clock_labels(case: Case) -> list[str]:
    """A short label for each period: its time if the case tells it, else its number."""
    is_long = case.periods * case.period_hours > 25
    return [
        moment.strftime("%a %H:%M" if is_long and isinstance(moment, datetime) else "%H:%M")
        for moment in period_starts(case)
    ] or list(map(str, range(case.periods)))


def horizon(case: Case) -> str:
    first = period_starts(case)[0] if case.times else case.start
    start = f" from {first.isoformat(timespec='minutes').replace('T', ' ')}" if first else ""
    return f"{counted(case.periods, 'period')} of {case.period_minutes:g} minutes{start}"


def period_runs(periods: Iterable[int]) -> str:
    """Rising periods written as runs, as in 0–5, 17."""
    groups = groupby(enumerate(periods), key=lambda ranked: ranked[1] - ranked[0])
    runs = [[period for _, period in run] for _, run in groups]
    named = [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:_MOST_RUNS]]
    more = f" and {len(runs) - len(named):,} more" * (len(runs) > len(named))
    return ", ".join(named) + more or "none"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
