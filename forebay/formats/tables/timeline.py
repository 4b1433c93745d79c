"""Making sure that the rows of the time series are the periods, all of them and in order."""

import math
from collections.abc import Collection, Iterator
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import Any

from forebay.errors import Finding

from ..draft import Draft
from ..text.csv_text import Row
from .cells import Broken, read_cell, read_text
from .layout import DATE_ORDER
from .moments import DATE_ORDERS, is_undated, read_moment
from .sheets import Sheet
from .table import key
from .times import TimeError, read_times

_TIME_NAMES = ("time", "timestamp", "datetime", "date")


def time_columns(sheet: Sheet, series: Collection[str]) -> list[str]:
    """One column, or a date and a time of day. Those that a table uses as `series` keep that meaning."""
    names = [
        name for name in _TIME_NAMES if name in sheet.positions and (name == "time" or name not in series)
    ]
    if len(names) > 1 and "date" in names and sheet.rows:
        first = read_moment(_time_cell(sheet, sheet.rows[0], names[:1]), DATE_ORDERS[0])
        if first and is_undated(first):
            return ["date", names[0]]
    return names[:1]


def read_timeline(
    sheet: Sheet, columns: list[str], series: Collection[str], time_settings: dict[str, Any], draft: Draft
) -> None:
    """Puts what the time column tells into the draft's document. `series` are the columns that were read."""
    settings = draft.document | time_settings
    faults = list(_period_faults(sheet)) if "period" in sheet.positions else []
    orders = {key(order): order for order in DATE_ORDERS}
    if DATE_ORDER in settings:
        settings[DATE_ORDER] = orders.get(key(settings[DATE_ORDER]))
    if DATE_ORDER in settings and not settings[DATE_ORDER]:
        faults.append(f"{draft.places[f'/{DATE_ORDER}']}: must be one of {', '.join(DATE_ORDERS)}")
    elif columns and sheet.rows:
        try:
            timing = read_times([_time_cell(sheet, row, columns) for row in sheet.rows], settings)
        except TimeError as error:
            faults.append(f"{sheet.at(sheet.rows[error.period][0], columns[-1])}: {error}")
        else:
            draft.document |= timing.fields
            for period, warning in timing.warnings.items():
                draft.warnings.append(f"{sheet.at(sheet.rows[period][0], columns[-1])}: {warning}")
    elif "period" not in sheet.positions:
        faults += _unnumbered_faults(sheet, series)
    draft.faults += [Finding(pointer="", message=fault) for fault in faults]


def _time_cell(sheet: Sheet, row: Row, columns: list[str]) -> Any:
    cells = [sheet.cell(row, column) for column in columns]
    if broken := [cell for cell in cells if isinstance(cell, Broken)]:
        return broken[0]
    *dates, moment = map(_written, cells)
    if not dates or not dates[0] or moment == "":
        return moment
    day = dates[0].date() if isinstance(dates[0], datetime) else dates[0]
    clock = None if isinstance(moment, str) else read_moment(moment, DATE_ORDERS[0])
    if clock is None or not is_undated(clock):
        return f"{day} {moment}"
    # A workbook's 24:00 is no time of day, and belongs to the next date.
    is_next_day = not isinstance(moment, time) and moment != timedelta() and clock.time() == time()
    return f"{day} {'24:00' if is_next_day else clock.time()}"


def _written(cell: Any) -> Any:
    if isinstance(cell, datetime | time | timedelta):
        return cell
    return "" if cell is None else read_text(cell)


def _unnumbered_faults(sheet: Sheet, series: Collection[str]) -> Iterator[str]:
    telling = ["demand_mw"] if key("demand_mw") in sheet.positions else sorted(series)
    if total := next((name for name in telling if _ends_in_total(sheet, name)), None):
        yield (
            f"{sheet.at(sheet.rows[-1][0], total)}: this is the sum of the rows above; "
            "delete it, or add a period column if it is a period"
        )
    for (before, _), (number, _) in pairwise(sheet.rows):
        if number != before + 1:
            yield (
                f"{sheet.grid.at(before + 1)}: an empty row could be a missing period; "
                "fill it in, delete it, or add a period column"
            )


def _ends_in_total(sheet: Sheet, column: str) -> bool:
    try:
        values = [read_cell(sheet.cell(row, column), "number", sheet.decimal_mark) for row in sheet.rows]
    except ValueError:
        return False
    return len(values) > 4 and values[-1] > 0 and math.isclose(sum(values[:-1]), values[-1], rel_tol=1e-4)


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
