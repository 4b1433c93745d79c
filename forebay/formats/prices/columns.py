"""The series of prices that a file offers, and choosing one by name."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from forebay.errors import refusal

from ..tables.cells import is_blank, is_number, read_text
from ..tables.table import is_note, key
from ..text.csv_text import Row, cell_at
from ..wording import listed, printable
from .clock import Clock, find_clock
from .numbered import whole_number
from .table import Table, short, words

_PRICE = re.compile(r"pri[cjsx]|preis|prez|cena|lmp|[€$£]|eur|usd|gbp|(?:/|per) ?_?[mk]wh", re.IGNORECASE)
_NOT_PRICE_WORDS = {"volume", "load", "demand", "mw", "year", "month", "day", "weekday", "index", "id"}
_MOST_LISTED = 60
_MOST_SERIES = 10_000
# The hour that is doubled in autumn is a 25th of its day.
_MOST_REPEATS_IN_ONE_SERIES = 0.05


@dataclass(frozen=True)
class Column:
    table: Table
    clock: Clock
    position: int
    rows: list[Row]
    """These are all the table's rows, or those of one area or auction where it stacks several."""
    group: str
    has_numbers: bool
    name: str = ""

    @property
    def heading(self) -> str:
        return self.table.headings[self.position]

    @property
    def label(self) -> str:
        return short(self.heading) or self.table.grid.at(0, self.position).rpartition(", ")[2]


def choose_column(tables: list[Table], wanted: str | None, file: str, warnings: list[str]) -> Column:
    columns = _named([column for table in tables for column in _columns(table)])
    filled = [column for column in columns if column.has_numbers]
    prices = [column for column in filled if not _is_no_price(column)] or filled
    choices = listed([repr(column.name) for column in prices], _MOST_LISTED)
    if wanted is not None and (matching := _matching(columns, wanted)):
        if len(matching) == 1:
            return matching[0]
        names = listed([repr(column.name) for column in matching], _MOST_LISTED)
        raise refusal(f"{file}: --price-column (price_column) {wanted[:100]!r} could be any of {names}")
    if not prices:
        raise refusal(f"{tables[0].grid.at(tables[0].rows[0][0])}: the price is missing, as in every row")
    if wanted is not None:
        raise refusal(f"{file} has no price column {wanted[:100]!r}; it has {choices}")
    if len(prices) > 1:
        raise refusal(
            f"{file} has {len(prices):,} price columns; "
            f"choose one with --price-column (price_column): {choices}"
        )
    if len(filled) > 1:
        warnings.append(f"{file}: the prices are read from {prices[0].name!r}, and no other column is used")
    return prices[0]


def _columns(table: Table) -> Iterator[Column]:
    clock = find_clock(table)
    positions = [
        position
        for position, heading in enumerate(table.headings)
        if position not in clock.others and not is_note(heading)
    ]
    numeric = [position for position in positions if _has_numbers(table.rows, position)]
    groups = _groups(table, clock, [position for position in positions if position not in numeric])
    if len(groups) * len(positions) > _MOST_SERIES:
        raise refusal(f"{table.grid.place} holds more than {_MOST_SERIES:,} series; keep the one you need")
    for group, rows in groups.items():
        for position in positions:
            if position in numeric or table.headings[position]:
                has_numbers = position in numeric and _has_numbers(rows, position)
                yield Column(table, clock, position, rows, group, has_numbers)


def _has_numbers(rows: list[Row], position: int) -> bool:
    cells = (cell_at(row, position) for row in rows)
    return any(is_number(cell) for cell, _ in groupby(cells))


def _groups(table: Table, clock: Clock, texts: list[int]) -> dict[str, list[Row]]:
    """Rows of the same time are told apart by text, such as ENTSO-E's Area and Sequence."""
    texts = [position for position in texts if len({cell_at(row, position) for row in table.rows}) > 1]
    if not texts:
        return {"": table.rows}
    firsts: dict[object, Row] = {}
    repeats = [
        (first, row) for row in table.rows if (first := firsts.setdefault(clock.time_of(row), row)) is not row
    ]
    telling = [
        position
        for position in texts
        if sum(cell_at(first, position) != cell_at(row, position) for first, row in repeats)
        > _MOST_REPEATS_IN_ONE_SERIES * len(table.rows)
    ]
    groups = defaultdict(list)
    for row in table.rows:
        groups[tuple(cell_at(row, position) for position in telling)].append(row)
    return {_group_name(cells): rows for cells, rows in groups.items()}


def _group_name(cells: tuple[object, ...]) -> str:
    name = " ".join(read_text(cell) for cell in cells if not is_blank(cell))
    return printable(name.replace("Sequence Sequence", "Sequence"))[:200]


def _is_no_price(column: Column) -> bool:
    if column.heading:
        return not _PRICE.search(column.heading) and words(column.heading)[-1:] in (
            [word] for word in _NOT_PRICE_WORDS
        )
    # A data frame's index has no heading.
    numbers = [whole_number(cell_at(row, column.position)) for row in column.table.rows[:5]]
    return column.position == 0 and numbers == list(range(len(numbers)))


def _named(columns: list[Column]) -> list[Column]:
    """Name each column by as little as tells it from the others."""
    filled = [column for column in columns if column.has_numbers]
    has_sheets = len({id(column.table) for column in filled}) > 1
    has_labels = len({column.position for column in filled}) > 1

    def name(column: Column, label: str) -> str:
        is_told = column.group and column.has_numbers and not has_labels
        return ", ".join(
            filter(None, [column.table.grid.name * has_sheets, column.group, label * (not is_told)])
        )

    names = [name(column, column.label) for column in columns]
    for longer in (lambda column: column.heading, lambda column: f"{column.heading} {column.position + 1}"):
        counts = Counter(map(key, names))
        names = [
            name(column, longer(column)) if counts[key(given)] > 1 else given
            for column, given in zip(columns, names, strict=True)
        ]
    return [replace(column, name=given) for column, given in zip(columns, names, strict=True)]


def _matching(columns: list[Column], wanted: str) -> list[Column]:
    """Match a whole name or heading, or else its first words. DE/LU must not find 'Neighbours of DE/LU'."""
    asked = words(wanted.casefold())

    def spellings(column: Column) -> tuple[str, ...]:
        return column.name, column.heading, column.label, column.group, column.group.rpartition("|")[2]

    for is_match in (
        lambda column: key(wanted) == key(column.name),
        lambda column: key(wanted) in map(key, spellings(column)),
        lambda column: any(words(text.casefold())[: len(asked)] == asked for text in spellings(column)),
    ):
        if asked and (found := list(filter(is_match, columns))):
            return [column for column in found if column.has_numbers] or found[:1]
    return []
