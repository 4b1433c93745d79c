"""A table of text, as the terminal and the report both show it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from .precision import significant


@dataclass(frozen=True)
class Table:
    title: str
    headers: list[str]
    rows: Sequence[Sequence[str]]
    total: Sequence[str] = ()
    note: str = ""


def table_of(title: str, rows: list[dict[str, str]], note: str = "") -> Table:
    """Make a table from rows of cells by header. Columns that are empty throughout are left out."""
    headers = [header for header in max(rows, key=len, default={}) if any(row.get(header) for row in rows)]
    return Table(title, headers, [[row.get(header, "") for header in headers] for row in rows], note=note)


def span(values: Iterable[float], written: Callable[[float], str] = significant) -> str:
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(map(written, ordered[:1] + ordered[-1:])))
