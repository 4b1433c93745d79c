"""Telling people, once, which of their tables and columns are not ours, and which of ours come nearest."""

from collections.abc import Iterable, Sequence

from forebay.case.suggestions import nearest_name

from ..wording import listed
from .layout import TABLES
from .table import Table, key

TEMPLATE_ADVICE = "`forebay example -o fleet.xlsx` writes a template"
_MOST_NAMES = 500
_MOST_GRIDS = 12
_MOST_COLUMNS_OF_A_GRID = 12


def with_suggestions(names: Sequence[str], known: Sequence[str]) -> str:
    def described(name: str) -> str:
        nearest = nearest_name(name, known)
        return f"{name!r} (did you mean {nearest}?)" if nearest else repr(name)

    return listed([*map(described, names[:_MOST_NAMES]), *names[_MOST_NAMES:]], _MOST_NAMES)


def absent_columns(table: Table, names: Iterable[str]) -> list[str]:
    present = set(map(key, names))
    return [column.name for column in table.columns if key(column.name) not in present]


def lacking(place: str, table: Table, header: Sequence[str]) -> str:
    """Word the fault of a header without some required column."""
    absent = absent_columns(table, header)
    required = [name for name in absent if table.by_key[key(name)].required]
    needs = f"the column {required[0]} is" if len(required) == 1 else f"the columns {', '.join(required)} are"
    others = with_suggestions([name for name in header if key(name) not in table.by_key], absent)
    return f"{place}: {needs} required{'; not known are ' * bool(others)}{others}; {TEMPLATE_ADVICE}"


def what_was_seen(headers: Sequence[tuple[str, str, Sequence[str]]]) -> str:
    """Describe each sheet or file from its place, name and header. The likeliest come first."""
    described = sorted((_described(*header) for header in headers[:100]), key=lambda found: -found[0])
    lines = [line for _, line in described[:_MOST_GRIDS]]
    if others := len(headers) - len(lines):
        lines.append(f"{others:,} more")
    return "; ".join(lines)


def _described(place: str, name: str, header: Sequence[str]) -> tuple[int, str]:
    by_name = nearest_name(name, [table.name for table in TABLES])
    matches = {table.name: _matches(header[:_MOST_NAMES], table) for table in TABLES}
    # Most tables have an id and any file may have a time, so these alone tell nothing.
    scores = {
        table: len(found.keys() - {"id", "unit", "time"}) + (table == by_name)
        for table, found in matches.items()
    }
    best = max(scores, key=lambda table: scores[table])
    line = f"{place} has {listed(list(map(repr, header)), _MOST_COLUMNS_OF_A_GRID)}"
    if scores[best]:
        pairs = ", ".join(f"{ours} for {theirs!r}" for ours, theirs in matches[best].items())
        line += f" (nearest is {best}{', with ' * bool(pairs)}{pairs})"
    return scores[best], line


def _matches(header: Sequence[str], table: Table) -> dict[str, str]:
    known = [column.name for column in table.columns]
    found: dict[str, str] = {}
    for name in header:
        if ours := nearest_name(name, known):
            found.setdefault(ours, name)
    return found
