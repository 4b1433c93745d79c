"""Handing a result to the user: files, standard output and the exit code."""

import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import NoReturn

import typer

from ..case import Case
from ..output.json_layout import json_text
from ..result import Result
from .failures import FAILED, INFEASIBLE, NO_SOLUTION
from .saving import check_writable, save
from .terminal import say

_EXIT_CODES = {"optimal": 0, "feasible": 0, "infeasible": INFEASIBLE, "no_solution": NO_SOLUTION}


def check_outputs(outputs: list[Path] | None, inputs: Iterable[Path | None] = ()) -> None:
    """Call before solving, so that a mistyped path does not waste the solve."""
    sources = list(inputs)
    for path in outputs or []:
        check_writable(path, (".json", ".csv", ".html"), sources)


def deliver(case: Case, result: Result, outputs: list[Path] | None, *, as_json: bool) -> NoReturn:
    from .summary import print_summary

    # Files come first: standard output may be a pipe that its reader has closed.
    errors = {path: _try_to_save(path, case, result) for path in outputs or []}
    if as_json:
        typer.echo(_result_json(result), nl=False)
    else:
        print_summary(case, result)
    for path, error in errors.items():
        say(f"Error: cannot write {path}: {error}" if error else f"Wrote {path}", stderr=True)
    if any(errors.values()):
        with tempfile.NamedTemporaryFile(prefix="forebay-result-", suffix=".json", delete=False) as rescue:
            rescue.write(_result_json(result))
        say(f"The result is saved in {rescue.name}", stderr=True)
        raise typer.Exit(FAILED)
    raise typer.Exit(_EXIT_CODES[result.status])


def _try_to_save(path: Path, case: Case, result: Result) -> str | None:
    """Returns what went wrong, if anything: no failure here may cost the user the solve."""
    try:
        save(path, _content(path.suffix.lower(), case, result))
    except Exception as error:
        return getattr(error, "strerror", None) or repr(error)
    return None


def _content(suffix: str, case: Case, result: Result) -> bytes:
    if suffix == ".html":
        from ..output.report import render_report

        return render_report(case, result).encode()
    if suffix == ".csv":
        from ..output.tidy import result_csv

        return result_csv(case, result).encode()
    return _result_json(result)


def _result_json(result: Result) -> bytes:
    return json_text(result.model_dump(mode="json")).encode()
