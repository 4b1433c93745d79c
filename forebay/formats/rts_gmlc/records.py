"""A CSV file of the source folder, as rows whose cells go by their headings."""

import posixpath
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from forebay.errors import refusal

from ..tables.cells import decimal_marks, is_blank, is_number, read_cell, read_text, shown
from ..tables.containers import csv_grid
from ..tables.sheets import Grid
from ..tables.table import key
from ..text.csv_text import CellBudget
from .tree import Tree

_HEADER_WITHIN_ROWS = 30
_PLAIN_NUMBER = re.compile(r"[0-9]{1,15}(?:\.[0-9]{1,20})?")


class Table:
    def __init__(self, grid: Grid, first_column: str) -> None:
        """The header is the first row that has this column."""
        self.grid = grid
        for index, (number, cells) in enumerate(grid.rows[:_HEADER_WITHIN_ROWS]):
            if key(first_column) in (keys := [key(cell) for cell in cells]):
                self._header_row, self._rows, self.width = number, grid.rows[index + 1 :], len(cells)
                self._positions = {name: position for position, name in enumerate(keys)}
                self._repeated = {
                    name for position, name in enumerate(keys) if self._positions[name] != position
                }
                return
        raise refusal(f"{grid.place}: the column {first_column!r} is required")

    def __iter__(self) -> Iterator["Record"]:
        return (Record(self, number, cells) for number, cells in self._rows)

    def has(self, column: str) -> bool:
        return key(column) in self._positions

    def position(self, column: str) -> int:
        if not self.has(column) or key(column) in self._repeated:
            problem = "is given twice" if self.has(column) else "is required"
            raise refusal(f"{self.grid.at(self._header_row)}: the column {column[:100]!r} {problem}")
        return self._positions[key(column)]

    @cached_property
    def decimal_mark(self) -> str | None:
        if self.grid.usual_mark:
            return self.grid.usual_mark
        marks = decimal_marks(cell for _, cells in self._rows for cell in cells)
        return marks.pop() if len(marks) == 1 else None


@dataclass(slots=True)
class Record:
    """Each reader raises CaseError, naming the cell."""

    table: Table
    row: int
    cells: Sequence[Any]

    @property
    def place(self) -> str:
        return self.table.grid.at(self.row)

    def at(self, column: str) -> str:
        return f"{self.table.grid.at(self.row, self.table.position(column))} ({column[:100]})"

    def cell(self, column: str) -> Any:
        if len(self.cells) > self.table.width and not all(map(is_blank, self.cells[self.table.width :])):
            raise refusal(
                f"{self.place}: there are more cells than headings; put a value with a comma in quotes"
            )
        position = self.table.position(column)
        return self.cells[position] if position < len(self.cells) else ""

    def has(self, column: str) -> bool:
        return self.table.has(column) and key(self.cell(column)) not in ("", "na")

    def text(self, column: str) -> str:
        if is_blank(cell := self.cell(column)):
            raise refusal(f"{self.at(column)}: is required")
        return read_text(cell)

    def name(self, column: str) -> str:
        """A data frame may have saved the name of a bus or an area as 101.0."""
        return self.text(column).removesuffix(".0")

    def names(self, column: str) -> list[str]:
        """A cell lists several names as (Gas CT,Coal)."""
        return [name.strip().removesuffix(".0") for name in self.text(column).strip("()").split(",")]

    def number(self, column: str, default: float | None = None) -> float:
        if default is not None and not self.has(column):
            return default
        if self.table.decimal_mark == "." and _PLAIN_NUMBER.fullmatch(self.cell(column)):
            return float(self.cell(column))
        text = self.text(column)
        try:
            value = float(read_cell(self.cell(column), "number", self.table.decimal_mark))
        except ValueError as error:
            doubt = f"in {shown(text)} the mark could be for decimals or for thousands"
            raise refusal(f"{self.at(column)}: {doubt if is_number(text) else error}") from None
        if abs(value) > 1e18:
            raise refusal(f"{self.at(column)}: {shown(text)} is too large")
        return value


class Files:
    def __init__(self, tree: Tree, warnings: list[str]) -> None:
        self._read_file, self._warnings, self._budget = tree, warnings, CellBudget()

    def table(self, path: str, first_column: str) -> Table | None:
        if (data := self._read_file(path)) is None:
            return None
        name = posixpath.basename(path.replace("\\", "/"))[:200]
        return Table(csv_grid(name, data, self._warnings, self._budget), first_column)

    def required(self, path: str, first_column: str) -> list[Record]:
        if (table := self.table(path, first_column)) is None:
            raise refusal(f"RTS-GMLC's SourceData has no {path}")
        return list(table)

    def optional(self, path: str, first_column: str, without: str) -> list[Record]:
        if (table := self.table(path, first_column)) is None:
            self._warnings.append(f"there is no {path}, so {without}")
        return list(table or ())
