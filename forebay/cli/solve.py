"""`forebay solve`."""

from pathlib import Path
from typing import Annotated

import typer

from ..result import Progress
from . import options as flags
from .delivery import check_outputs, deliver
from .inputs import open_case, open_result
from .process import library_output_to_stderr, stop_requests
from .progress import progress_display


def solve(
    case_file: flags.CaseArgument,
    as_json: flags.JsonOption = False,
    outputs: flags.OutputsOption = None,
    warm_start: Annotated[
        Path | None, typer.Option(metavar="RESULT", help="Start the search from an earlier result.")
    ] = None,
    plants: flags.PlantsOption = None,
    drop_unsupported: flags.DropUnsupportedOption = False,
    formulation: flags.FormulationOption = None,
    solver: flags.SolverOption = None,
    gap: flags.GapOption = None,
    time_limit: flags.TimeLimitOption = None,
    threads: flags.ThreadsOption = None,
    no_extra_stages: flags.NoExtraStagesOption = False,
) -> None:
    """Solve a case here, without a server. Ctrl-C stops early and keeps the best schedule.

    Exits with 0 for a schedule, 2 for bad input, 3 if infeasible and 4 if stopped without a schedule.
    """
    check_outputs(outputs, inputs=[case_file, plants])
    options = flags.overrides(formulation, solver, gap, time_limit, threads, no_extra_stages)
    case = open_case(case_file, plants=plants, drop_unsupported=drop_unsupported, options=options)
    earlier = open_result(warm_start) if warm_start else None
    with stop_requests() as should_stop:
        with library_output_to_stderr(), progress_display(case.options.time_limit_s) as show:
            from .. import engine

            def on_progress(now: Progress) -> None:
                show(now.model_copy(update={"phase": "stopping"}) if should_stop() else now)

            result = engine.solve(case, warm_start=earlier, on_progress=on_progress, should_stop=should_stop)
        # Still inside, so that a Ctrl-C which comes just too late does not throw the result away.
        deliver(case, result, outputs, as_json=as_json)
