"""`forebay serve`, `forebay worker` and `forebay submit`."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer
from pydantic import ValidationError

from forebay.result import Progress

from .. import flags
from ..delivery import deliver
from ..failures import BAD_INPUT, FAILED, NO_SOLUTION, fail
from ..flags import CaseFlags, with_case_flags
from ..progress import progress_display
from ..terminal import say

if TYPE_CHECKING:
    from forebay.client import Client
    from forebay.service.jobs.job import Job
    from forebay.service.settings import Settings

# A wrong URL should show soon; once the job is in, it is worth sitting out a restart.
_FIRST_CONTACT_S = 10
_OUTAGE_S = 300


def serve(
    host: Annotated[str | None, typer.Option(help="Address to listen on.", show_default="127.0.0.1")] = None,
    port: Annotated[int | None, typer.Option(help="0 picks a free one.", show_default="8000")] = None,
    workers: Annotated[
        int | None,
        typer.Option(help="Jobs solved at once; 0 is the API alone.", show_default="half the cores, 1 to 4"),
    ] = None,
    data_dir: Annotated[
        Path | None, typer.Option(help="Folder for the embedded store.", show_default=".forebay")
    ] = None,
    redis_url: Annotated[str | None, typer.Option(help="Use this store instead of the embedded one.")] = None,
    allow_unauthenticated: Annotated[
        bool, typer.Option("--allow-unauthenticated", help="Listen beyond loopback without FOREBAY_API_KEYS.")
    ] = False,
) -> None:
    """Run the page, the HTTP API, workers and a job store. Ctrl-C stops them all and loses no job."""
    from forebay.service.supervisor import supervise

    settings = _settings(
        host=host,
        port=port,
        workers=workers,
        data_dir=data_dir,
        redis_url=redis_url,
        allow_unauthenticated=allow_unauthenticated or None,
    )
    supervise(settings)


def worker(
    redis_url: Annotated[str | None, typer.Option(help="The store that the API uses.")] = None,
) -> None:
    """Solve jobs from a shared store, on any machine. SIGTERM hands the running job back."""
    settings = _settings(redis_url=redis_url)
    if settings.redis_url is None:
        fail("a worker needs a store: give --redis-url or FOREBAY_REDIS_URL", BAD_INPUT)
    # By name, because worker/ is forebay.worker only once it is installed.
    import_module("forebay.worker.main").run(settings)


@with_case_flags
def submit(
    case_flags: CaseFlags,
    url: Annotated[str, typer.Option(envvar="FOREBAY_URL", help="The service.")] = "http://127.0.0.1:8000",
    api_key: Annotated[str | None, typer.Option(envvar="FOREBAY_API_KEY", help="If it needs one.")] = None,
    as_json: flags.JsonOption = False,
    outputs: flags.OutputsOption = None,
    labels: Annotated[list[str] | None, typer.Option("--label", help="May be repeated.")] = None,
    priority: Annotated[Literal["normal", "high"], typer.Option(help="High goes first.")] = "normal",
    idempotency_key: Annotated[
        str | None, typer.Option(help="Running the command again then follows the same job.")
    ] = None,
    warm_start: Annotated[
        str | None, typer.Option(metavar="JOB", help="Start the search from an earlier job's result.")
    ] = None,
) -> None:
    """Send a case to a service, follow it and fetch the result. Ctrl-C cancels and keeps the best schedule.

    Exits as solve does, and with 1 if the job fails or the service cannot be used.
    """
    from forebay.client import Client, ServiceError

    case = case_flags.open_for(outputs)
    try:
        with Client(url, api_key=api_key, retry_for_s=_FIRST_CONTACT_S) as client:
            job = client.submit(
                case,
                labels=labels or (),
                priority=priority,
                warm_start=warm_start,
                idempotency_key=idempotency_key,
            )
        say(f"Job {job.id}", stderr=True)
        with Client(url, api_key=api_key, retry_for_s=_OUTAGE_S) as client:
            job = _follow(client, job, case.options.time_limit_s)
            if job.error:
                saved = f"\nIts best schedule is at /v1/jobs/{job.id}/result" if job.result_status else ""
                fail(f"the job failed: {job.error.message}{saved}")
            if job.result_status is None:
                fail("the job was cancelled before it had a schedule", NO_SOLUTION)
            result = client.result(job.id)
    except ServiceError as error:
        fail(str(error), BAD_INPUT if error.status in (413, 422) else FAILED)
    deliver(case, result, outputs, as_json=as_json)


def _follow(client: "Client", job: "Job", time_limit_s: float) -> "Job":
    try:
        with progress_display(time_limit_s) as show:
            for latest in client.follow(job.id):
                waiting = f"number {latest.queue_position} in the queue" if latest.queue_position else None
                show(latest.progress or Progress(phase=waiting or latest.state, elapsed_s=0))
        return latest
    except KeyboardInterrupt:
        say("Cancelling the job", stderr=True)
        return client.cancel(job.id)


def _settings(**options: Any) -> "Settings":
    from forebay.service.settings import Settings

    given = {name: value for name, value in options.items() if value is not None}
    try:
        return Settings(**given)
    except ValidationError as error:
        lines = []
        for fault in error.errors():
            name = str(fault["loc"][0]) if fault["loc"] else ""
            source = f"--{name.replace('_', '-')}" if name in given else f"FOREBAY_{name.upper()}"
            message = fault["msg"].removeprefix("Value error, ")
            lines.append(f"{source}: {message}" if name else message)
        fail("\n".join(lines), BAD_INPUT)
