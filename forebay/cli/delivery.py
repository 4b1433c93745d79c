"""Handing a result to the user: files, standard output and the exit code."""

import tempfile
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import NoReturn

import typer

from ..case import Case
from ..output.files import result_file
from ..result import Result
from .failures import EXIT_CODES, FAILED
from .files import check_writable, refuse_output, save
from .terminal import say

_INDEX_BYTES = 1_000_000


def check_outputs(outputs: list[Path] | None, inputs: Iterable[Path | None] = ()) -> None:
    """Refuse unusable outputs before solving, so that a mistyped path does not waste the solve."""
    sources = list(inputs)
    for path in outputs or []:
        check_writable(path, (".json", ".csv", ".html", ".xlsx"), sources)
        # A template that was filled in by hand exists nowhere else.
        if path.suffix.lower() == ".xlsx" and path.is_file() and _holds_a_case(path):
            refuse_output(path, "it holds a case; choose another name")


def _holds_a_case(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive, archive.open("xl/workbook.xml") as index:
            return b'name="time_series"' in index.read(_INDEX_BYTES)
    except (OSError, KeyError, zipfile.BadZipFile):
        return False


def deliver(case: Case, result: Result, outputs: list[Path] | None, *, as_json: bool) -> NoReturn:
    hand_over(case, result, outputs, as_json=as_json)
    raise typer.Exit(EXIT_CODES[result.status])


def hand_over(case: Case, result: Result, outputs: list[Path] | None, *, as_json: bool) -> None:
    """Write the files and print the result. Exit only if a file cannot be written."""
    from .summary import print_summary

    # Files come first: standard output may be a pipe that its reader has closed.
    errors = {path: _try_to_save(path, case, result) for path in outputs or []}
    if as_json:
        typer.echo(result_file(".json", case, result), nl=False)
    else:
        print_summary(case, result)
    for path, error in errors.items():
        say(f"Error: cannot write {path}: {error}" if error else f"Wrote {path}", stderr=True)
    if any(errors.values()):
        with tempfile.NamedTemporaryFile(prefix="forebay-result-", suffix=".json", delete=False) as rescue:
            rescue.write(result_file(".json", case, result))
        say(f"The result is saved in {rescue.name}", stderr=True)
        raise typer.Exit(FAILED)


def _try_to_save(path: Path, case: Case, result: Result) -> str | None:
    """Return what went wrong, if anything: no failure here may cost the user the solve."""
    try:
        save(path, result_file(path.suffix.lower(), case, result))
    except Exception as error:
        return getattr(error, "strerror", None) or repr(error)
    return None
