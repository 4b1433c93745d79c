"""The file's matrices as numbers, and what their columns mean."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from .syntax import File, Row

# Counted from 0, under MATPOWER's names.
_COLUMNS = {
    "bus": {"BUS_I": 0, "BUS_TYPE": 1, "PD": 2, "GS": 4},
    "gen": {"GEN_BUS": 0, "GEN_STATUS": 7, "PMAX": 8, "PMIN": 9, "RAMP_10": 17},
    "branch": {
        "F_BUS": 0, "T_BUS": 1, "BR_X": 3, "RATE_A": 5, "RATE_B": 6, "RATE_C": 7,
        "TAP": 8, "SHIFT": 9, "BR_STATUS": 10, "ANGMIN": 11, "ANGMAX": 12,
    },
    "gencost": {"MODEL": 0, "STARTUP": 1, "SHUTDOWN": 2, "NCOST": 3},
    "dcline": {"F_BUS": 0, "T_BUS": 1, "BR_STATUS": 2, "PMIN": 9, "PMAX": 10, "LOSS0": 15, "LOSS1": 16},
    "if.map": {"IFNUM": 0, "BRANCH": 1},
    "if.lims": {"IFNUM": 0, "LOWER": 1, "UPPER": 2},
}  # fmt: skip
_LEAST_WIDTHS = {"bus": 13, "gen": 10, "branch": 11, "gencost": 4, "dcline": 17, "if.map": 2, "if.lims": 3}
_MAY_BE_INFINITE = ("RATE_A", "RATE_B", "RATE_C", "ANGMIN", "ANGMAX", "RAMP_10", "LOWER", "UPPER")
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])[dD](?=[+-]?\d)")


@dataclass(frozen=True, slots=True)
class Record:
    """A row of a matrix."""

    matrix: str
    number: int
    """Rows are counted from 1."""
    row: Row
    values: list[float]

    def __getitem__(self, column: str) -> float:
        """An optional column that the file leaves out reads as 0."""
        position = _COLUMNS[self.matrix][column]
        value = self.values[position] if position < len(self.values) else 0.0
        if math.isnan(value) or (math.isinf(value) and column not in _MAY_BE_INFINITE):
            raise self.row.fault(f"{column} must be a finite number")
        return value

    def bus(self, column: str) -> str:
        if not (number := self[column]).is_integer():
            raise self.row.fault(f"{column} must be a whole number")
        return f"{number:.0f}"


def records(name: str, file: File) -> Iterator[Record]:
    rows = file[name].rows if name in file else []
    widths = Counter(len(row.words) for row in rows)
    usual = max(widths, key=widths.__getitem__, default=0)
    for number, row in enumerate(rows, start=1):
        values, width = numbers(row), len(row.words)
        # A missing value would shift the columns after it. A cost states its own length.
        if width != usual and name != "gencost":
            raise row.fault(f"this row of {name} has {width} values, but others have {usual}")
        if width < _LEAST_WIDTHS[name]:
            raise row.fault(f"a row of {name} needs at least {_LEAST_WIDTHS[name]} values, not {width}")
        yield Record(name, number, row, values)


def numbers(row: Row) -> list[float]:
    try:
        return list(map(float, row.words))
    except ValueError:
        return [_unusual_number(word, row) for word in row.words]


def _unusual_number(word: str, row: Row) -> float:
    try:
        return float(_FORTRAN_EXPONENT.sub("e", word).replace("\u2212", "-"))
    except ValueError:
        raise row.fault(f"{word[:40]!r} is not a number, and Forebay does not run code") from None
