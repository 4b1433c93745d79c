"""Works through a plan, keeping each run as it ends so that the benchmark can be resumed."""

from collections.abc import Callable, Collection
from pathlib import Path

from .names import Contender
from .processes import Request, run_in_fresh_process
from .records import Records, Run
from .suites import Plan

_OVERRUN_SHARE = 0.1
_OVERRUN_S = 10


def run_plan(
    plan: Plan,
    results_file: Path,
    *,
    redo: Collection[Contender] = (),
    on_next: Callable[[int, str], None] = lambda done, label: None,
) -> Records:
    """The plan's runs. Those already in the file are reused, unless they crashed or are to be redone."""
    records = Records.open(results_file)
    results_file.parent.mkdir(parents=True, exist_ok=True)
    settings = plan.settings
    runs: list[Run] = []
    for instance, contender in plan.runs:
        on_next(len(runs), f"{contender} on {instance.name} ({instance.setup})")
        run = records.find(instance.sha256, contender, settings)
        if run is None or contender in redo or run.outcome.status in ("error", "unsupported"):
            request = Request(
                contender=contender,
                settings=settings,
                case_json=instance.case_json,
                original=instance.original,
            )
            run = Run(
                case=instance.name,
                case_sha256=instance.sha256,
                setup=instance.setup,
                contender=contender,
                settings=settings,
                outcome=run_in_fresh_process(
                    request, settings.time_limit_s * (1 + _OVERRUN_SHARE) + _OVERRUN_S
                ),
            )
            records.keep(run, results_file)
        runs.append(run)
    return Records(environment=records.environment, runs=runs)
