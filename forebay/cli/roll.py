"""`forebay roll`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ..case import Case
from ..result import Result
from . import options as flags
from .case_flags import CaseFlags, with_case_flags
from .delivery import hand_over
from .failures import BAD_INPUT, FAILED, INFEASIBLE, INTERRUPTED, NO_SOLUTION, fail
from .process import library_output_to_stderr, stop_requests
from .progress import window_display
from .saving import check_writable
from .terminal import say

if TYPE_CHECKING:
    from ..rolling import Roll

_EXIT_CODES = {"infeasible": INFEASIBLE, "no_solution": NO_SOLUTION, "stopped": INTERRUPTED, "failed": FAILED}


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
            fail(f"cannot write {checkpoint}: it is both the checkpoint and an output", BAD_INPUT)
    with stop_requests() as should_stop:
        try:
            with library_output_to_stderr():
                from ..rolling import Roll, RollError, Settings

                result = _rolled(
                    case, Roll(case, Settings(step, look_ahead, window_end), checkpoint, should_stop)
                )
        except RollError as error:
            hand_over(error.case, error.result, outputs, as_json=as_json)
            resumes = checkpoint and error.result.windows and error.cause != "infeasible"
            advice = f"\nThe same command resumes from {checkpoint}" if resumes else ""
            fail(f"{error}{advice}", _EXIT_CODES[error.cause])
        hand_over(case, result, outputs, as_json=as_json)
        if checkpoint and is_temporary:
            checkpoint.unlink(missing_ok=True)


def _rolled(case: Case, rolling: "Roll") -> Result:
    for notice in rolling.notices:
        say(f"Warning: {notice}", style="yellow", stderr=True)
    if rolling.pieces:
        say(f"Resuming after {len(rolling.pieces):,} of {len(rolling.spans):,} windows", stderr=True)
    with window_display(case, len(rolling.spans)) as show:
        for _ in rolling.advance():
            show([piece.window for piece in rolling.pieces])
    return rolling.result()
