"""Numbers and truth values, as pandas writes them."""

import math

from .export import Cell

_MISSING = {"", "nan", "n/a", "na", "<na>", "none", "null"}
_FLAGS = {"true": True, "1": True, "1.0": True, "false": False, "0": False, "0.0": False}


def is_missing(cell: Cell) -> bool:
    return _word(cell) in _MISSING


def read_number(cell: Cell) -> float:
    """A missing number reads as NaN."""
    try:
        return float(cell)
    except ValueError:
        if is_missing(cell):
            return math.nan
        raise ValueError(f"{str(cell)[:60]!r} is not a number") from None


def read_flag(cell: Cell, default: bool) -> bool:
    word = _word(cell)
    if word not in _MISSING and word not in _FLAGS:
        raise ValueError(f"{str(cell)[:60]!r} is not True or False")
    return _FLAGS.get(word, default)


def read_text(cell: Cell, default: str) -> str:
    # A column that is empty throughout is stored as numbers.
    return default if isinstance(cell, float) and math.isnan(cell) else str(cell).strip() or default


def _word(cell: Cell) -> str:
    return str(cell).strip().lower()
