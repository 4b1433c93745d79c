"""From a price file to a price for every period of the days that were asked for."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from itertools import pairwise

from forebay.errors import refusal

from ..clock_changes import DAY, as_datetime, likely_zone
from ..source import Source
from ..span import Span
from ..tables.cells import is_blank, is_number, shown
from ..text.csv_text import Row, cell_at
from ..wording import listed
from .clock import read_clock
from .columns import Column, choose_column
from .stamps import spelt
from .table import open_tables
from .timeline import Flaw, Slot, lay_out
from .values import is_missing, read_values

_MOST_FAULTS = 20


@dataclass(frozen=True)
class Prices:
    per_mwh: list[float]
    times: list[datetime]
    """The times have offsets from UTC if the file tells them."""
    period_minutes: int
    place_of: Callable[[int], str]
    """The cell behind a period's price."""
    warnings: list[str]


def read_prices(source: Source, column_name: str | None, span: Span | None) -> Prices:
    """With no span the whole file is read. Whatever is wrong outside the span is passed over."""
    warnings: list[str] = []
    column = choose_column(
        open_tables(source, warnings), column_name, source.name or "the price file", warnings
    )
    slots, flaws, timeless, has_offsets = _timeline(column, span, warnings)
    minutes = _minutes(span) if span else None
    chosen = [slot for slot in slots if minutes is None or slot.minute in minutes]
    if not chosen:
        extent = f"; it runs from {spelt(slots[0].minute)} to {spelt(_end(slots[-1]))}" if slots else ""
        rows = [f"; see row {flaw.row[0]}: {flaw.message}" for flaw in flaws if _reaches(flaw, span)]
        raise refusal(
            f"{column.table.grid.place} has no prices for {span or 'any time'}{''.join(rows[:1]) or extent}"
        )
    is_utc = has_offsets and not any(slot.offset_minutes for slot in slots)
    faults = list(_timeless_faults(column, timeless, chosen if span else None, warnings))
    for flaw in (*flaws, *_short_ends(slots, span, is_utc=is_utc)):
        if _reaches(flaw, span):
            faults.append(f"{column.table.grid.at(flaw.row[0])}: {flaw.message}")
    values = read_values(column, chosen, faults, warnings)
    if faults:
        unlisted = len(faults) - _MOST_FAULTS
        raise refusal(*faults[:_MOST_FAULTS], *[f"{unlisted:,} more faults are not listed"] * (unlisted > 0))
    warnings += _doubts(column, chosen, has_offsets=has_offsets)
    if span and is_utc:
        warnings.append(
            f"{column.table.grid.place}: the times are in UTC, so days run from midnight to midnight UTC; "
            "for the market's own days, use a file in local time"
        )
    length = math.gcd(*(slot.length_minutes for slot in chosen))
    source.limits.check_size(1, sum(slot.length_minutes for slot in chosen) // length)
    periods = [
        (slot, value, slot.minute + elapsed)
        for slot, value in zip(chosen, values, strict=True)
        for elapsed in range(0, slot.length_minutes, length)
    ]
    zones = {
        offset: timezone(timedelta(minutes=offset)) if has_offsets else None
        for offset in {slot.offset_minutes for slot in chosen}
    }
    return Prices(
        per_mwh=[value for _, value, _ in periods],
        times=[as_datetime(minute).replace(tzinfo=zones[slot.offset_minutes]) for slot, _, minute in periods],
        period_minutes=length,
        place_of=lambda period: column.table.at(periods[period][0].row, column.position),
        warnings=warnings,
    )


def _timeline(
    column: Column, span: Span | None, warnings: list[str]
) -> tuple[list[Slot], list[Flaw], list[Row], bool]:
    """Return the slots, their flaws, the rows without a time, and whether offsets from UTC are known."""
    stamps, zone = read_clock(column.table, column.clock, column.rows, span, warnings)
    if not any(stamp and stamp.is_dated for stamp in stamps):
        zone = None
    has_offsets = zone is not None or any(stamp and stamp.offset_minutes is not None for stamp in stamps)
    stamped, timeless = [], []
    for row, stamp in zip(column.rows, stamps, strict=True):
        if stamp and (zone or not has_offsets or stamp.offset_minutes is not None):
            stamped.append((row, stamp))
        else:
            timeless.append(row)
    unpriced = {row[0] for row, _ in stamped if is_missing(cell_at(row, column.position))}
    if not has_offsets:
        zone = likely_zone(
            [stamp.minute for row, stamp in stamped if stamp.is_dated and row[0] not in unpriced]
        )
    slots, flaws = lay_out(stamped, zone, unpriced) if stamped else ([], [])
    return slots, flaws, timeless, has_offsets


def _minutes(span: Span) -> range:
    return range(span.first.toordinal() * DAY, (span.first.toordinal() + span.days) * DAY)


def _end(slot: Slot) -> int:
    return slot.minute + slot.length_minutes


def _reaches(flaw: Flaw, span: Span | None) -> bool:
    return span is None or (
        flaw.minutes.start < _minutes(span).stop and flaw.minutes.stop > _minutes(span).start
    )


def _short_ends(slots: list[Slot], span: Span | None, *, is_utc: bool) -> Iterator[Flaw]:
    if span is None:
        return
    advice = "; the times are in UTC, so leave out --day (day) to take the file as it is" * is_utc
    for slot, minutes, verb in (
        (slots[0], range(_minutes(span).start, slots[0].minute), "starts"),
        (slots[-1], range(_end(slots[-1]), _minutes(span).stop), "ends"),
    ):
        if minutes:
            missing = f"the prices from {spelt(minutes.start)} to {spelt(minutes.stop)} are missing"
            yield Flaw(slot.row, minutes, f"the file {verb} here, so {missing}{advice}")


def _timeless_faults(
    column: Column, rows: list[Row], among: list[Slot] | None, warnings: list[str]
) -> Iterator[str]:
    """A price under a time that cannot be read is a fault. A note or an average is only passed over."""
    if among:
        numbers = [slot.row[0] for slot in among]
        first, last = min(numbers), max(numbers)
        rows = [row for row in rows if first < row[0] < last]
    passed = []
    for row in rows:
        cells = [cell for cell in column.clock.time_of(row) if not is_blank(cell)]
        is_word = cells and not any(map(str.isdigit, "".join(map(str, cells))))
        if is_word or not is_number(cell_at(row, column.position)):
            passed.append(str(row[0]))
        else:
            place = column.table.at(row, column.clock.time)
            yield f"{place}: {shown(' '.join(map(str, cells)))} is not a time like those of the other rows"
    if passed:
        warnings.append(
            f"{column.table.grid.place}: rows without a time are passed over: {listed(passed, 10)}"
        )


def _doubts(column: Column, chosen: list[Slot], *, has_offsets: bool) -> Iterator[str]:
    grid, pairs = column.table.grid, list(pairwise(chosen))
    for earlier, later in pairs:
        if not has_offsets and (shift := later.offset_minutes - earlier.offset_minutes):
            way, otherwise = ("forward", "missing") if shift > 0 else ("back", "repeated")
            yield (
                f"{grid.at(later.row[0])}: {spelt(later.minute)} follows {spelt(earlier.minute)}, which is "
                f"taken as the clocks going {way}; if prices are {otherwise} instead, correct the file"
            )
    if len({later.row[0] > earlier.row[0] for earlier, later in pairs}) > 1:
        yield f"{grid.place}: the rows are not in order of time, and were sorted"
    for earlier, later in pairs:
        if earlier.length_minutes != later.length_minutes:
            yield (
                f"{grid.at(later.row[0])}: the step changes from {earlier.length_minutes} to "
                f"{later.length_minutes} minutes; the longer steps are divided, and keep their price"
            )
            break
