"""Making sure that the rows of the time series are the periods, all of them and in order."""

import math
import re
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import Any

from .cells import read_cell
from .sheets import Sheet

_CLOCK = re.compile(r"(\d{1,2}):(\d\d)(?::00)?", re.ASCII)
_MINUTES_PER_DAY = 1440


def timeline_faults(sheet: Sheet, document: dict[str, Any]) -> Iterator[str]:
    """Also takes the case's start from a time column with UTC offsets, if the settings give none."""
    if "period" in sheet.positions:
        yield from _period_faults(sheet)
    if "time" in sheet.positions:
        yield from _time_faults(sheet, document)
    elif "period" not in sheet.positions:
        if _ends_in_total(sheet):
            yield (
                f"{sheet.at(sheet.rows[-1][0], 'demand_mw')}: this is the sum of the rows above; "
                "delete it, or add a period column if it is a period"
            )
        for (before, _), (number, _) in pairwise(sheet.rows):
            if number != before + 1:
                yield (
                    f"{sheet.grid.at(before + 1)}: an empty row could be a missing period; "
                    "fill it in, delete it, or add a period column"
                )


def _ends_in_total(sheet: Sheet) -> bool:
    try:
        demand_mw = [
            read_cell(sheet.cell(row, "demand_mw"), "number", sheet.decimal_mark) for row in sheet.rows
        ]
    except ValueError:
        return False
    return (
        len(demand_mw) > 4
        and demand_mw[-1] > 0
        and math.isclose(sum(demand_mw[:-1]), demand_mw[-1], rel_tol=1e-4)
    )


def _period_faults(sheet: Sheet) -> Iterator[str]:
    expected: tuple[int, ...] = (0, 1)
    for row in sheet.rows:
        try:
            period = read_cell(sheet.cell(row, "period"), "number", ".")
        except ValueError:
            period = None
        if period not in expected:
            wanted = " or ".join(map(str, expected))
            yield f"{sheet.at(row[0], 'period')}: expected {wanted}; periods count up by one, in order"
            return
        expected = (int(period) + 1,)


def _time_faults(sheet: Sheet, document: dict[str, Any]) -> Iterator[str]:
    times = []
    for row in sheet.rows:
        try:
            times.append(_read_time(sheet.cell(row, "time") or ""))
        except ValueError as error:
            yield f"{sheet.at(row[0], 'time')}: {error}; start the column's name with # to skip it"
            return
    period_minutes = document.get("period_minutes", 60)
    for row, (earlier, later) in zip(sheet.rows[1:], pairwise(times), strict=True):
        if earlier.tzinfo and later.tzinfo:
            minutes = (later - earlier) / timedelta(minutes=1)
        else:
            minutes = (later.replace(tzinfo=None) - earlier.replace(tzinfo=None)) / timedelta(minutes=1)
            minutes = minutes % _MINUTES_PER_DAY if later.year == 1 else minutes
        if abs(minutes - period_minutes) > 0.02:
            yield (
                f"{sheet.at(row[0], 'time')}: this is {minutes:g} minutes after the row before, but "
                f"period_minutes in the settings is {period_minutes:g}; across a clock change, give offsets"
            )
            return
    if times and times[0].tzinfo and document.setdefault("start", times[0]) != times[0]:
        yield f"{sheet.at(sheet.rows[0][0], 'time')}: this differs from start in the settings"


def _read_time(cell: Any) -> datetime:
    """A time of day alone is put in the year 1."""
    if isinstance(cell, time):
        return datetime.combine(datetime.min, cell)
    if clock := _CLOCK.fullmatch(str(cell).strip()):
        return datetime.min + timedelta(hours=int(clock[1]), minutes=int(clock[2]))
    moment: datetime = read_cell(cell, "time", None)
    return moment
