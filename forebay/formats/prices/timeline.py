"""From the times of the rows to periods that follow on from one another."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import tzinfo
from itertools import groupby, pairwise

from ..clock_changes import DAY, HOUR, offsets_at
from ..text.csv_text import Row
from .stamps import Stamp, spelt

_SHORTEST_DAY = DAY - HOUR


@dataclass(slots=True)
class Slot:
    """A row, and the time for which its price holds."""

    row: Row
    minute: int
    """Minutes count on the file's clock."""
    offset_minutes: int
    length_minutes: int
    """The length is 0 until it is known."""

    @property
    def instant(self) -> int:
        return self.minute - self.offset_minutes


@dataclass(frozen=True)
class Flaw:
    """It matters only to a span that reaches into these minutes of the file's clock."""

    row: Row
    minutes: range
    message: str


def lay_out(
    stamped: list[tuple[Row, Stamp]], zone: tzinfo | None, unpriced: set[int]
) -> tuple[list[Slot], list[Flaw]]:
    """The slots come in order of time. `unpriced` has the numbers of the rows without a price."""
    if stamped[0][1].minute > stamped[-1][1].minute:
        stamped = stamped[::-1]
    slots: dict[int, Slot] = {}
    flaws = []
    for row, (minute, offset, length) in stamped:
        if offset is None:
            offset, later_offset = offsets_at(zone, minute) if zone else (0, 0)
            if offset < later_offset:
                if row[0] not in unpriced:
                    flaws.append(_at(row, minute, "has a price, but the clocks skip that hour"))
                continue
            offset = later_offset if minute - offset in slots else offset
        slot = Slot(row, minute, offset, length or 0)
        if (first := slots.setdefault(slot.instant, slot)) is not slot:
            flaws.append(_at(row, minute, f"is already given in row {first.row[0]}"))
    ordered = [slots[instant] for instant in sorted(slots)]
    _measure(ordered)
    return ordered, [*flaws, *_gaps(ordered)]


def _at(row: Row, minute: int, problem: str) -> Flaw:
    return Flaw(row, range(minute, minute + 1), f"{spelt(minute)} {problem}")


def _measure(slots: list[Slot]) -> None:
    steps = [later.instant - earlier.instant for earlier, later in pairwise(slots)]
    length = HOUR
    for (slot, later), step, likely in zip(pairwise(slots), steps, _likely_lengths(steps), strict=True):
        # The end that a file states for the period before a clock change is on either clock.
        is_stated = 0 < slot.length_minutes <= step and slot.offset_minutes == later.offset_minutes
        length = slot.length_minutes = slot.length_minutes if is_stated else likely
    for last in slots[-1:]:
        is_stated = last.length_minutes > 0 and (last.length_minutes <= length or not steps)
        last.length_minutes = last.length_minutes if is_stated else length


def _likely_lengths(steps: list[int]) -> Iterator[int]:
    """A longer step is a change of resolution if it lasts, and otherwise spans rows that are missing."""
    runs = [(step, len(list(run))) for step, run in groupby(steps)]
    for index, (step, count) in enumerate(runs):
        finer = [other for other, _ in runs[max(index - 1, 0) : index + 2] if other < step]
        lasts = count > 1 and (step * count >= _SHORTEST_DAY or (step <= HOUR and len(finer) == 1))
        length = step if lasts or not finer else finer[0]
        yield from [min(length, DAY)] * count


def _gaps(slots: list[Slot]) -> Iterator[Flaw]:
    for earlier, later in pairwise(slots):
        if (missing := later.instant - earlier.instant - earlier.length_minutes) > 0:
            start = earlier.minute + earlier.length_minutes
            is_doubled = start >= later.minute
            what = (
                f"the price for {spelt(later.minute - missing)} is missing in the doubled hour"
                if is_doubled
                else f"the prices from {spelt(start)} to {spelt(later.minute)} are missing"
            )
            minutes = range(later.minute - missing if is_doubled else start, later.minute)
            yield Flaw(later.row, minutes, f"{what}: no row for them follows row {earlier.row[0]}")
