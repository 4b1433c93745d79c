"""`forebay verify`."""

import typer

from ..output.json_layout import json_text
from ..output.precision import precision_of
from . import options as flags
from .case_flags import ReadingFlags, with_case_flags
from .failures import FAILED
from .inputs import naming, open_result
from .terminal import say


@with_case_flags
def verify(
    reading: ReadingFlags, result_file: flags.ResultArgument, as_json: flags.JsonOption = False
) -> None:
    """Check a schedule against every rule of its case, and recompute its cost.

    Exits with 0 if it is valid, 1 if it is not and 2 for bad input.
    """
    from .. import verifier

    with naming(reading.case_file):
        case = reading.open()
    verdict = verifier.verify(case, open_result(result_file))
    if as_json:
        typer.echo(json_text(verdict.model_dump(mode="json")).encode(), nl=False)
    else:
        for violation in verdict.violations:
            say(f"{violation.message} [{violation.rule}]")
        money = precision_of(case).money
        cost = "" if verdict.total_cost is None else f"; total cost {money(verdict.total_cost)}"
        if verdict.valid:
            say(f"valid: the schedule keeps every rule{cost}", style="bold green")
        else:
            say(f"not valid: the schedule breaks the rules above{cost}", style="bold red")
    raise typer.Exit(0 if verdict.valid else FAILED)
