"""Printing that keeps users' text as text: never markup, emoji codes or control sequences."""

from rich.console import Console
from rich.text import Text

from ..output.labels import printable


def console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(text: str, *, style: str = "", stderr: bool = False) -> None:
    """Print one line, unwrapped so that it can be searched for."""
    console(stderr=stderr).print(Text(printable(text), style=style), soft_wrap=True)
