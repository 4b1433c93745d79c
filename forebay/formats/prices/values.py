"""The numbers in a column of prices."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby
from typing import Any

from ..tables.cells import Broken, decimal_marks, is_blank, is_number, read_cell, shown
from ..text.csv_text import Row, cell_at
from .columns import Column
from .stamps import spelt
from .timeline import Slot

_PLACEHOLDER = re.compile(r"\W*(?:(?:n\W?[aev]|nan|null|none)\W*)?", re.IGNORECASE)
_THREE_DIGITS = re.compile(r"\d\D\d{3}(?!\d)")
_PER_KWH = re.compile(r"kwh", re.IGNORECASE)
_HUNDREDTHS = re.compile(r"(?<![a-z])(?:c|ct|cts|cents?|p|pence|[oöø]re|rp|snt)(?![a-z])|¢", re.IGNORECASE)


def is_missing(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and _PLACEHOLDER.fullmatch(cell) is not None)


def read_values(column: Column, slots: list[Slot], faults: list[str], warnings: list[str]) -> list[float]:
    """Prices are converted to per MWh. Each run of rows with the same trouble adds one fault."""
    cells = [cell_at(slot.row, column.position) for slot in slots]
    is_in_doubt = any(_THREE_DIGITS.search(cell) for cell in set(cells) if isinstance(cell, str))
    mark, factor = _decimal_mark(column) if is_in_doubt else None, _factor(column, warnings)
    read = lru_cache(maxsize=None, typed=True)(_read)
    values = [
        _overflow(column, slot.row) or read(cell, mark) for slot, cell in zip(slots, cells, strict=True)
    ]
    faults += _faults(column, slots, values)
    prices = [value for value in values if not isinstance(value, str)]
    return prices if factor == 1 else [float(f"{price * factor:.15g}") for price in prices]


def _decimal_mark(column: Column) -> str | None:
    """1.234 needs a decision: by its column, else by the others, else by the separator."""
    marks = decimal_marks(cell_at(row, column.position) for row in column.rows)
    if not marks:
        positions = [at for at in range(len(column.table.headings)) if at not in column.clock.others]
        marks = decimal_marks(cell_at(row, at) for row in column.table.rows for at in positions)
    marks = marks or set(column.table.grid.usual_mark or "")
    return marks.pop() if len(marks) == 1 else None


def _factor(column: Column, warnings: list[str]) -> int:
    if not _PER_KWH.search(column.heading):
        return 1
    factor = 10 if _HUNDREDTHS.search(column.heading) else 1000
    warnings.append(
        f"{column.table.grid.place}: {column.heading!r} is multiplied by {factor:,} to give prices per MWh"
    )
    return factor


def _read(cell: Any, mark: str | None) -> float | str:
    """The price, or what is wrong with it."""
    if is_missing(cell):
        return "is missing"
    try:
        return float(read_cell(cell, "number", mark))
    except (ValueError, OverflowError) as error:
        if isinstance(cell, Broken | int) or not is_number(cell):
            return f"cannot be read: {error}"
        return (
            f"cannot be read: in {shown(cell)} the mark could be for decimals or for thousands; "
            "write some price with one or two decimals, or save the file as .xlsx"
        )


def _overflow(column: Column, row: Row) -> str | None:
    """An unquoted 12,5 between commas would otherwise be read as 12."""
    width = len(column.table.headings)
    if len(row[1]) > width and column.table.grid.usual_mark and not all(map(is_blank, row[1][width:])):
        return "cannot be read: the row has more cells than the header; put a number with a comma in quotes"
    return None


def _faults(column: Column, slots: list[Slot], values: list[float | str]) -> Iterator[str]:
    troubles = (
        (value if isinstance(value, str) else None, slot) for value, slot in zip(values, slots, strict=True)
    )
    for trouble, run in groupby(troubles, key=lambda pair: pair[0]):
        if trouble:
            first, *others = (slot for _, slot in run)
            more = f" (likewise up to row {others[-1].row[0]})" if others else ""
            place = column.table.at(first.row, column.position)
            yield f"{place}: the price for {spelt(first.minute)} {trouble}{more}"
