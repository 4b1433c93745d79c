"""The commands that make or check a schedule: `solve`, `roll` and `verify`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from forebay.case.warnings import horizon_warnings
from forebay.output.figures.owner import is_owners
from forebay.output.files import json_text
from forebay.output.precision import precision_of
from forebay.result import Progress

from .. import flags
from ..delivery import deliver, hand_over
from ..failures import EXIT_CODES, FAILED, fail
from ..files import check_writable, naming, open_result, refuse_output
from ..flags import CaseFlags, ReadingFlags, with_case_flags
from ..process import library_output_to_stderr, stop_requests
from ..progress import progress_display, window_display
from ..terminal import say, warn


@with_case_flags
def solve(
    case_flags: CaseFlags,
    as_json: flags.JsonOption = False,
    outputs: flags.OutputsOption = None,
    warm_start: Annotated[
        Path | None, typer.Option(metavar="RESULT", help="Start the search from an earlier result.")
    ] = None,
) -> None:
    """Solve a case here, without a server. Ctrl-C stops early and keeps the best schedule.

    Exits with 0 for a schedule, 2 for bad input, 3 if infeasible and 4 if stopped without a schedule.
    """
    case = case_flags.open_for(outputs)
    earlier = open_result(warm_start) if warm_start else None
    warn(horizon_warnings(case))
    display = progress_display(case.options.time_limit_s, as_profit=is_owners(case))
    with stop_requests() as should_stop:
        with library_output_to_stderr(), display as show:
            from forebay import engine

            def on_progress(now: Progress) -> None:
                show(now.model_copy(update={"phase": "stopping"}) if should_stop() else now)

            result = engine.solve(case, warm_start=earlier, on_progress=on_progress, should_stop=should_stop)
        # Still inside, so that a Ctrl-C which comes just too late does not throw the result away.
        deliver(case, result, outputs, as_json=as_json)


@with_case_flags
def roll(
    case_flags: CaseFlags,
    as_json: flags.JsonOption = False,
    outputs: flags.OutputsOption = None,
    step: Annotated[float, typer.Option(metavar="HOURS", help="What is kept of each window.")] = 24,
    look_ahead: Annotated[float, typer.Option(metavar="HOURS", help="What is solved beyond that.")] = 24,
    window_end: Annotated[
        Literal["level", "free"],
        typer.Option(
            metavar="RULE",
            help="level: each store ends a window on its way to its final level. "
            "free: as low as later periods allow.",
        ),
    ] = "level",
    checkpoint: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="To resume from. Left out: the first output's name + .checkpoint, deleted at the end.",
        ),
    ] = None,
) -> None:
    """Solve a long case window by window, such as a year of prices.

    --gap and --time-limit hold for each window.
    With -o or --checkpoint, the same command resumes after Ctrl-C or a kill.

    Exits with 0 for a whole schedule, 2 for bad input, 3 if a window is
    infeasible, 4 if one ran out of time and 130 if stopped. With the last
    three, the days before are written.
    """
    case = case_flags.open_for(outputs)
    is_temporary = checkpoint is None
    if is_temporary and outputs:
        checkpoint = outputs[0].with_name(f"{outputs[0].name}.checkpoint")
    if checkpoint:
        check_writable(checkpoint, [checkpoint.suffix.lower()], case_flags.files)
        if checkpoint.resolve() in map(Path.resolve, outputs or ()):
            refuse_output(checkpoint, "it is both the checkpoint and an output")
    with stop_requests() as should_stop:
        try:
            with library_output_to_stderr():
                from forebay.rolling import Roll, RollError, Settings

                rolling = Roll(case, Settings(step, look_ahead, window_end), checkpoint, should_stop)
                warn(rolling.notices)
                if done := len(rolling.pieces):
                    say(f"Resuming after {done:,} of {len(rolling.spans):,} windows", stderr=True)
                with window_display(case, len(rolling.spans)) as show:
                    for _ in rolling.advance():
                        show([piece.window for piece in rolling.pieces])
                result = rolling.result()
        except RollError as error:
            hand_over(error.case, error.result, outputs, as_json=as_json)
            resumes = checkpoint and error.result.windows and error.cause != "infeasible"
            advice = f"\nThe same command resumes from {checkpoint}" if resumes else ""
            fail(f"{error}{advice}", EXIT_CODES[error.cause])
        hand_over(case, result, outputs, as_json=as_json)
        if checkpoint and is_temporary:
            checkpoint.unlink(missing_ok=True)


@with_case_flags
def verify(
    reading: ReadingFlags, result_file: flags.ResultArgument, as_json: flags.JsonOption = False
) -> None:
    """Check a schedule against every rule of its case, and recompute its cost.

    Exits with 0 if it is valid, 1 if it is not and 2 for bad input.
    """
    from forebay import verifier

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
