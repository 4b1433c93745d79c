"""One fault for a mistake that runs down a whole column."""

import re

from ..errors import Finding

_ROW = re.compile(r", row (\d+)")
_VALUE = re.compile(r"'[^']*'(?= is not)|'[^']*' could be \S+ or [^;]+")
_MOST_TOLD_APART = 3
_MOST_ROWS_LISTED = 20


def without_repeats(faults: list[Finding]) -> list[Finding]:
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
        rows = ", ".join(number for _, number in others[:_MOST_ROWS_LISTED])
        more = f"likewise in {len(others):,} more rows: {rows}{', ...' * (len(others) > _MOST_ROWS_LISTED)}"
        kept.append(Finding(pointer=first.pointer, message=f"{first.message} ({more})"))
    return kept
