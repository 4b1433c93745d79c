"""Printing that keeps users' text as text: never markup, emoji codes or control sequences."""

from collections.abc import Iterable, Iterator, Sequence

import rich.table
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from ..output.labels import printable
from ..output.tables import Table

_GAP = 2
# Ids and strips fold when there is no room, but not to less than this.
_NARROWEST_TEXT = 16


def console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(text: str = "", *, style: str = "", stderr: bool = False) -> None:
    """Print one line, unwrapped so that it can be searched for."""
    console(stderr=stderr).print(Text(printable(text), style=style), soft_wrap=True)


def warn(warnings: Iterable[object], *, stderr: bool = True) -> None:
    for warning in warnings:
        say(f"Warning: {warning}", style="yellow", stderr=stderr)


def print_table(table: Table, *, text_columns: int = 1) -> None:
    """Fit a table to the terminal without cutting a number. Columns that do not fit follow in another."""
    out = console()
    # Piped output has no width to fit, so nothing in it is folded.
    out.width = out.width if out.is_terminal else 2000
    rows = [list(map(printable, row)) for row in table.rows]
    columns = list(zip(table.headers, *rows, strict=True))
    widths = [max(map(cell_len, column)) for column in columns]
    if _width(widths) > out.width:
        widths = [max(map(cell_len, [*_stacked(header).split(), *cells])) for header, *cells in columns]
    least = [min(width, _NARROWEST_TEXT) for width in widths[:text_columns]] + widths[text_columns:]
    say(table.title, style="bold")
    for part, shown in enumerate(_parts(least, out.width)):
        drawn = rich.table.Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for index in shown:
            if index < text_columns:
                drawn.add_column(table.headers[index], overflow="fold")
            else:
                header = table.headers[index]
                header = header if len(header) <= widths[index] else _stacked(header)
                drawn.add_column(header, justify="right", overflow="fold", no_wrap=True)
        for row in rows:
            drawn.add_row(*(row[index] for index in shown))
        out.line(min(part, 1))
        out.print(drawn)
    if table.note:
        say(table.note)
    out.line()


def _width(widths: Sequence[int]) -> int:
    return sum(widths) + _GAP * (len(widths) - 1)


def _stacked(header: str) -> str:
    return header.replace(" ", "\n").replace("/", "\n/")


def _parts(widths: list[int], room: int) -> Iterator[list[int]]:
    shown = [0]
    for index in range(1, len(widths)):
        if len(shown) > 1 and _width([widths[other] for other in (*shown, index)]) > room:
            yield shown
            shown = [0]
        shown.append(index)
    yield shown
