"""One attempt at a job: watch the horse, save what it finds, and hold it to its time and memory."""

import gzip
import logging
import math
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import psutil

from forebay import Progress, Result
from forebay.errors import Finding
from forebay.machine import usable_cores
from forebay.service.jobs.job import History, JobError
from forebay.service.jobs.lease import Lease
from forebay.service.jobs.outages import Outages
from forebay.service.settings import BYTES_PER_MB, Settings

from .history import extended
from .horse import Horse, Report, Task

log = logging.getLogger(__name__)
Answer = TypeVar("Answer")

_LOOK_EVERY_S = 0.05
_RENEW_EVERY_S = 0.4
# Between asking the horse to stop and killing it. Cancelling, and the time limit's 10% + 5 s, rest on this.
_GRACE_S = 2.5


class Attempt:
    def __init__(
        self, lease: Lease, settings: Settings, stopping: threading.Event, heartbeat: Callable[[], None]
    ) -> None:
        self._lease, self._stopping, self._heartbeat = lease, stopping, heartbeat
        self._max_threads = settings.threads or usable_cores()
        self._memory_cap_mb = settings.job_memory_mb or int(0.8 * _machine_memory_bytes() / BYTES_PER_MB)
        self._outages = Outages("running a job")
        self._started_at = time.monotonic()
        self._progress = Progress(phase="starting", elapsed_s=0)
        self._points: list[Progress] = []
        self._saved_points: list[Progress] | None = None
        self._best: Result | None = None
        self._saved: Result | None = None
        self._result: Result | None = None
        self._error: JobError | None = None
        self._cancelled = self._lease_lost = self._interrupted = False

    def run(self) -> None:
        task = self._insist(self._load)
        if task is None:
            return
        horse = Horse(task)
        try:
            self._watch(horse)
        finally:
            exit_code = horse.end()
        if self._lease_lost:
            log.warning("job was erased or passed on", extra={"job_id": task.job_id})
        else:
            self._insist(lambda: self._settle(exit_code))

    def _load(self) -> Task | None:
        store, job_id = self._lease.store, self._lease.job.id
        case = store.document(job_id, "case")
        self._best = self._saved = _unpack(store.document(job_id, "result"))
        warm_start = self._best or _unpack(store.document(job_id, "warm_start"))
        return None if case is None else Task(job_id, case, warm_start, self._max_threads)

    def _watch(self, horse: Horse) -> None:
        overrun_at = self._started_at + 1.1 * self._lease.job.time_limit_s + 1
        kill_at, renew_at = math.inf, 0.0
        while time.monotonic() < kill_at:
            for report in horse.reports(_LOOK_EVERY_S):
                self._note(report)
            if self._result or self._error or horse.has_exited:
                return
            if horse.memory_bytes() > self._memory_cap_mb * BYTES_PER_MB:
                message = f"The solve needed more than the {self._memory_cap_mb} MB of memory a job may use."
                self._error = JobError(code="memory_limit", message=message)
                return
            if time.monotonic() >= renew_at:
                self._renew()
                renew_at = time.monotonic() + _RENEW_EVERY_S
            if self._lease_lost:
                return
            if not self._interrupted and (
                self._cancelled or self._stopping.is_set() or time.monotonic() >= overrun_at
            ):
                self._interrupted = True
                horse.ask_to_stop()
                kill_at = time.monotonic() + _GRACE_S

    def _note(self, report: Report) -> None:
        self._progress = report.progress or self._progress
        self._points = extended(self._points, self._progress)
        self._result = report.result or self._result
        self._error = report.error or self._error
        for found in (report.schedule, report.result):
            if found and found.has_schedule and _as_good(found, self._best):
                self._best = found

    def _renew(self) -> None:
        """The solve goes on while the store is away."""
        with self._outages.tolerated():
            schedule = None if self._best is self._saved else self._best
            history = None if self._points is self._saved_points else History(points=self._points)
            job = self._lease.renew(self._progress, schedule, history)
            self._saved, self._saved_points = self._best, self._points
            self._lease_lost = job is None
            self._cancelled = job is not None and job.cancel_requested
            self._heartbeat()

    def _settle(self, exit_code: int) -> None:
        lease, result, best = self._lease, self._result, self._best_with_latest_bound()
        out_of_time = time.monotonic() - self._started_at >= lease.job.time_limit_s
        if self._error:
            lease.fail(self._error, best)
        elif result and (result.status == "optimal" or (result.status == "infeasible" and not best)):
            lease.finish(result)
        elif self._cancelled:
            _ = lease.finish(best) if best else lease.hand_back(None)
        elif self._interrupted and not out_of_time:
            lease.hand_back(best)
        elif result:
            lease.finish(result if _as_good(result, best) else best or result)
        elif self._interrupted:
            lease.finish(_with_overrun_warning(best or Result(status="no_solution", name=lease.job.name)))
        else:
            lease.report_crash(_cause_of_death(exit_code), best)

    def _best_with_latest_bound(self) -> Result | None:
        """The bound has usually risen since the schedule was found."""
        sources = (self._best, self._result, self._progress)
        bounds = [source.lower_bound for source in sources if source and source.lower_bound is not None]
        if self._best is None or not bounds:
            return self._best
        cost = _cost(self._best)
        bound = min(max(bounds), cost)
        yardstick = _yardstick(self._best)
        gap = (cost - bound) / yardstick if yardstick else (0.0 if bound == cost else None)
        return self._best.model_copy(update={"lower_bound": bound, "gap": gap})

    def _insist(self, call: Callable[[], Answer]) -> Answer:
        """Wait for the store. A worker that must stop gives up, and the lapsing lease requeues the job."""
        while True:
            if self._stopping.is_set():
                return call()
            with self._outages.tolerated():
                return call()
            time.sleep(_RENEW_EVERY_S)


def _unpack(packed: bytes | None) -> Result | None:
    return None if packed is None else Result.model_validate_json(gzip.decompress(packed))


def _cost(result: Result | None) -> float:
    return math.inf if result is None or result.total_cost is None else result.total_cost


def _yardstick(schedule: Result) -> float:
    """The money that its gap is a share of: its cost or, near zero, a floor that only its gap reveals."""
    cost = _cost(schedule)
    if schedule.gap and schedule.lower_bound is not None:
        return max(abs(cost), (cost - schedule.lower_bound) / schedule.gap)
    return abs(cost)


def _as_good(result: Result, other: Result | None) -> bool:
    """A final result has prices, which an unpriced schedule must beat by more than a solver's tolerance."""
    share = 1e-6 if result.prices else 1e-7
    return other is None or _cost(result) <= _cost(other) + share * _yardstick(other)


def _with_overrun_warning(result: Result) -> Result:
    warning = Finding(pointer="/options/time_limit_s", message="the solver overran the limit and was stopped")
    return result.model_copy(update={"warnings": [*result.warnings, warning]})


def _cause_of_death(exit_code: int) -> str:
    if exit_code >= 0:
        return f"its process exited with code {exit_code}"
    return f"its process was ended by signal {-exit_code} ({signal.strsignal(-exit_code)})"


def _machine_memory_bytes() -> int:
    """In a container, the container's limit."""
    total = int(psutil.virtual_memory().total)
    with suppress(OSError, ValueError):
        return min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return total
