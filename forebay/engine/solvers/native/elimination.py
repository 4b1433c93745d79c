"""Making a basis's two triangles, column by column (after Gilbert and Peierls).

Columns and rows with one entry left go first, and in these programs that leaves little else.
"""

from typing import NamedTuple

import numpy as np

from forebay.arrays import Flags, Floats, Ints

from ...compiled.bits import lowest_bit
from ...compiled.machine_code import compiled, compiled_inner
from .factors import Factors
from .vectors import NEGLIGIBLE, ONE, Lines, Marks, Places, mark, no_marks, transpose

_SMALLEST_PIVOT = 1e-9
_SHARE_OF_LARGEST = 0.02
_DONE = -1


class Scratch(NamedTuple):
    """A stack has its height in its last place."""

    entries_left: Ints
    """By variable: a basic column's in rows without a pivot; a slack's row's in columns without one."""
    waiting: Ints
    single_columns: Ints
    single_rows: Ints
    column: Floats
    """By row."""
    open_rows: Ints
    """Where that column has entries, and the row has no pivot."""
    earlier: Marks
    """By place: the other rows in which it has."""


def new_scratch(rows: int, variables: int) -> Scratch:
    waiting, single_columns, single_rows, open_rows = np.zeros((4, variables + 1), dtype=np.int64)
    entries_left = np.zeros(variables, dtype=np.int64)
    return Scratch(
        entries_left, waiting, single_columns, single_rows, np.zeros(rows), open_rows, no_marks(rows)
    )


@compiled
def factorise(
    columns: Lines, rows: Lines, is_basic: Flags, factors: Factors, basic: Places, scratch: Scratch
) -> bool:
    """Fills `basic`, by place. Slacks replace dependent columns. False if the triangles need more room."""
    size, lower, upper = len(basic), factors.lower, factors.upper
    first_slack, place, entries_left = len(is_basic) - size, 0, scratch.entries_left
    for row in range(size):
        factors.place_of_row[row] = size
        if is_basic[first_slack + row]:
            place = _take(factors, basic, place, row, first_slack + row, 1.0)
    _count_entries(columns, is_basic, factors.place_of_row, scratch)

    while True:
        variable = _next_column(rows, factors.place_of_row, scratch)
        if variable < 0:
            break
        if max(lower.starts[place], upper.starts[place]) + size > len(lower.values):
            return False
        upper_end = _eliminate(columns, variable, factors, place, scratch)
        row = _pivot_row(scratch, first_slack)
        if row >= 0:
            place = _take(factors, basic, place, row, variable, scratch.column[row])
            upper.starts[place] = upper_end
            for entry in range(rows.starts[row], rows.starts[row + 1] - 1):
                other = np.int64(rows.places[entry])
                if entries_left[other] > 0:
                    entries_left[other] -= 1
                    if entries_left[other] == 1:
                        _push(scratch.single_columns, other)
        while scratch.open_rows[-1]:
            other = np.int64(_pop(scratch.open_rows))
            if row >= 0 and other != row and abs(scratch.column[other]) > NEGLIGIBLE:
                lower.places[lower.starts[place]] = other
                lower.values[lower.starts[place]] = scratch.column[other] * factors.inverse_pivots[place - 1]
                lower.starts[place] += 1
            scratch.column[other] = 0

    for row in range(size):
        if factors.place_of_row[row] == size:
            place = _take(factors, basic, place, row, first_slack + row, 1.0)
    for entry in range(lower.starts[size]):
        lower.places[entry] = factors.place_of_row[lower.places[entry]]
    transpose(lower, factors.lower_by_row)
    transpose(upper, factors.upper_by_row)
    factors.update_count[0] = 0
    return True


@compiled_inner
def _push(stack: Ints, value: int | np.int64) -> None:
    stack[stack[-1]] = value
    stack[-1] += 1


@compiled_inner
def _pop(stack: Ints) -> int:
    stack[-1] -= 1
    value: int = stack[stack[-1]]
    return value


@compiled_inner
def _take(factors: Factors, basic: Places, place: int, row: int, variable: int, pivot: float) -> int:
    factors.place_of_row[row], factors.row_at[place], basic[place] = place, row, variable
    factors.inverse_pivots[place] = 1 / pivot
    factors.lower.starts[place + 1] = factors.lower.starts[place]
    factors.upper.starts[place + 1] = factors.upper.starts[place]
    return place + 1


@compiled_inner
def _count_entries(columns: Lines, is_basic: Flags, place_of_row: Places, scratch: Scratch) -> None:
    size, entries_left = len(place_of_row), scratch.entries_left
    first_slack = len(is_basic) - size
    scratch.waiting[-1] = scratch.single_columns[-1] = scratch.single_rows[-1] = 0
    for variable in range(len(is_basic)):
        entries_left[variable] = _DONE if variable < first_slack and not is_basic[variable] else 0
    for variable in range(first_slack):
        if is_basic[variable]:
            for entry in range(columns.starts[variable], columns.starts[variable + 1]):
                if place_of_row[columns.places[entry]] == size:
                    entries_left[variable] += 1
                    entries_left[first_slack + columns.places[entry]] += 1
            _push(scratch.single_columns if entries_left[variable] <= 1 else scratch.waiting, variable)
    for row in range(size):
        if entries_left[first_slack + row] == 1:
            _push(scratch.single_rows, row)


@compiled_inner
def _next_column(rows: Lines, place_of_row: Places, scratch: Scratch) -> int:
    """One with a single entry, or in a row with one, or else the shortest. Negative when all are done."""
    entries_left, waiting, chosen = scratch.entries_left, scratch.waiting, -1
    while chosen < 0 and scratch.single_columns[-1]:
        variable = _pop(scratch.single_columns)
        if entries_left[variable] != _DONE:
            chosen = variable
    while chosen < 0 and scratch.single_rows[-1]:
        row = _pop(scratch.single_rows)
        if place_of_row[row] == len(place_of_row):
            for entry in range(rows.starts[row], rows.starts[row + 1] - 1):
                if entries_left[rows.places[entry]] != _DONE:
                    chosen = rows.places[entry]
    candidates = waiting[-1] if chosen < 0 else 0
    for k in range(candidates - 1, -1, -1):
        if entries_left[waiting[k]] == _DONE:
            waiting[k] = _pop(waiting)
        elif chosen < 0 or entries_left[waiting[k]] < entries_left[chosen]:
            chosen = waiting[k]
            if entries_left[chosen] <= 2:
                break
    if chosen >= 0:
        entries_left[chosen] = _DONE
    return chosen


@compiled_inner
def _eliminate(columns: Lines, variable: int, factors: Factors, place: int, scratch: Scratch) -> int:
    """Write the column's entries in the upper triangle, and return their end. The rest stays in scratch."""
    size, column, lower, upper = len(factors.ones), scratch.column, factors.lower, factors.upper
    first_slack, first, last = len(scratch.entries_left) - size, place, 0
    for entry in range(columns.starts[variable], columns.starts[variable + 1]):
        row = np.int64(columns.places[entry])
        column[row] = columns.values[entry]
        earlier = factors.place_of_row[row]
        if earlier < size:
            mark(scratch.earlier, earlier)
            first, last = min(first, earlier), max(last, earlier)
        else:
            _push(scratch.open_rows, row)
            scratch.entries_left[first_slack + row] -= 1
            if scratch.entries_left[first_slack + row] == 1:
                _push(scratch.single_rows, row)

    end, word = np.int64(upper.starts[place]), first // 64
    while word <= last // 64:
        bits = scratch.earlier[word]
        if not bits:
            word += 1
            continue
        scratch.earlier[word] = bits & (bits - ONE)
        reached = np.uint64(64 * word) + lowest_bit(bits)
        value, column[factors.row_at[reached]] = column[factors.row_at[reached]], 0
        if abs(value) <= NEGLIGIBLE:
            continue
        upper.places[end], upper.values[end], end = reached, value, end + 1
        for entry in range(lower.starts[reached], lower.starts[reached + 1]):
            row = np.int64(lower.places[entry])
            earlier = factors.place_of_row[row]
            if earlier < size:
                mark(scratch.earlier, earlier)
                last = max(last, earlier)
            elif column[row] == 0:
                _push(scratch.open_rows, row)
            # Never quite zero, or the row would be listed again.
            column[row] = column[row] - value * lower.values[entry] + 1e-50
    return int(end)


@compiled_inner
def _pivot_row(scratch: Scratch, first_slack: int) -> int:
    """The shortest of those with a large enough entry. Negative if the column depends on earlier ones."""
    rows, least, chosen = scratch.open_rows, _SMALLEST_PIVOT, -1
    for k in range(rows[-1]):
        least = max(least, _SHARE_OF_LARGEST * abs(scratch.column[rows[k]]))
    for k in range(rows[-1]):
        entries = scratch.entries_left[first_slack + rows[k]]
        is_shorter = chosen < 0 or entries < scratch.entries_left[first_slack + chosen]
        if is_shorter and abs(scratch.column[rows[k]]) >= least:
            chosen = rows[k]
    return chosen
