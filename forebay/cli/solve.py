"""`forebay solve`."""

from pathlib import Path
from typing import Annotated

import typer

from ..case.warnings import horizon_warnings
from ..output.owner import is_owners
from ..result import Progress
from . import options as flags
from .case_flags import CaseFlags, with_case_flags
from .delivery import deliver
from .inputs import open_result
from .process import library_output_to_stderr, stop_requests
from .progress import progress_display
from .terminal import say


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
    for warning in horizon_warnings(case):
        say(f"Warning: {warning}", style="yellow", stderr=True)
    display = progress_display(case.options.time_limit_s, as_profit=is_owners(case))
    with stop_requests() as should_stop:
        with library_output_to_stderr(), display as show:
            from .. import engine

            def on_progress(now: Progress) -> None:
                show(now.model_copy(update={"phase": "stopping"}) if should_stop() else now)

            result = engine.solve(case, warm_start=earlier, on_progress=on_progress, should_stop=should_stop)
        # Still inside, so that a Ctrl-C which comes just too late does not throw the result away.
        deliver(case, result, outputs, as_json=as_json)
