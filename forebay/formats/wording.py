"""Keeping messages short and printable, however much of a file is wrong."""

import re
from collections.abc import Sequence

from ..errors import Finding

_ROW = re.compile(r", row (\d+)")
_VALUE = re.compile(r"'[^']*'(?= is not)|'[^']*' could be \S+ or [^;]+")
_MOST_TOLD_APART = 3
_MOST_ROWS_LISTED = 20


def listed(items: Sequence[str], most: int = 500) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def first_few(items: Sequence[str], most: int) -> str:
    return ", ".join(items[:most]) + ", ..." * (len(items) > most)


def printable(text: str) -> str:
    """File names and workbook cells may hold lone surrogates, which could not be written back out."""
    return text.encode(errors="replace").decode()


def without_repeats(faults: list[Finding]) -> list[Finding]:
    """A mistake that runs down a whole column is told once, with the other rows that have it."""
    kinds: dict[str | int, list[tuple[Finding, str]]] = {}
    for index, fault in enumerate(faults):
        row = _ROW.search(fault.message)
        kind = _VALUE.sub("", _ROW.sub("", fault.message, count=1)) if row else index
        kinds.setdefault(kind, []).append((fault, row[1] if row else ""))
    kept: list[Finding] = []
    for kind_faults in kinds.values():
        if len(kind_faults) <= _MOST_TOLD_APART:
            kept += [fault for fault, _ in kind_faults]
            continue
        (first, _), *others = kind_faults
        rows = first_few([number for _, number in others], _MOST_ROWS_LISTED)
        more = f"likewise in {len(others):,} more rows: {rows}"
        kept.append(Finding(pointer=first.pointer, message=f"{first.message} ({more})"))
    return kept
