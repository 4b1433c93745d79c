"""Works through a plan, keeping each run as it ends so that the benchmark can be resumed."""

from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event, Lock

from .instances import Instance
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
    lock, stop, done = Lock(), Event(), 0

    def settled(instance: Instance, contender: Contender) -> Run:
        nonlocal done
        settings = plan.settings_for(contender)
        python = plan.release_python if contender == Contender.RELEASE else None
        with lock:
            on_next(done, f"{contender} on {instance.name} ({instance.setup})")
            run = records.find(instance.sha256, contender, settings)
        is_stale = run and (run.outcome.status in ("error", "unsupported") or run.python != python)
        if not run or is_stale or contender in redo:
            request = Request(
                contender=contender,
                settings=settings,
                case_json=instance.case_json,
                original=instance.original,
                python=python,
            )
            kill_after_s = settings.time_limit_s * (1 + _OVERRUN_SHARE) + _OVERRUN_S
            run = Run(
                case=instance.name,
                case_sha256=instance.sha256,
                setup=instance.setup,
                contender=contender,
                settings=settings,
                outcome=run_in_fresh_process(request, kill_after_s, stop),
                jobs=plan.jobs,
                python=python,
            )
            with lock:
                if not stop.is_set():
                    records.keep(run, results_file)
        with lock:
            done += 1
        return run.model_copy(update={"case": instance.name, "setup": instance.setup})

    with ThreadPoolExecutor(plan.jobs) as pool:
        try:
            runs = list(pool.map(settled, *zip(*plan.runs, strict=True)))
        finally:
            stop.set()
    return Records(environment=records.environment, runs=runs)
