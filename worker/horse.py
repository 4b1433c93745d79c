"""The work horse: a forked process that solves one job, and reports to its worker through a pipe."""

import gzip
import json
import logging
import mmap
import os
import select
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

import psutil
from pydantic import BaseModel

from forebay import CaseError, Progress, Result, SolveError, engine
from forebay.case import parse_case
from forebay.service.jobs.job import JobError
from forebay.service.lifeline import end_with_parent
from forebay.service.logs import without_paths

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Task:
    job_id: str
    packed_case: bytes
    warm_start: Result | None
    max_threads: int


class Report(BaseModel):
    """One line in the pipe. A result or an error is the last."""

    progress: Progress | None = None
    schedule: Result | None = None
    result: Result | None = None
    error: JobError | None = None


class Horse:
    def __init__(self, task: Task) -> None:
        self._stop_flag = mmap.mmap(-1, 1)
        self._unread = bytearray()
        self.has_exited = False
        self._pipe, writing_end = os.pipe()
        worker_pid = os.getpid()
        self._pid = os.fork()
        if self._pid == 0:
            _live(task, worker_pid, writing_end, lambda: bool(self._stop_flag[0]))
        os.close(writing_end)

    def reports(self, wait_s: float) -> list[Report]:
        """Whole reports that have come. It never blocks for longer, whatever state the horse is in."""
        deadline = time.monotonic() + wait_s
        while select.select([self._pipe], [], [], max(0, deadline - time.monotonic()))[0]:
            chunk = os.read(self._pipe, 2**20)
            self._unread += chunk
            self.has_exited = not chunk
            if self.has_exited or b"\n" in chunk:
                break
        *lines, self._unread = self._unread.split(b"\n")
        return [Report.model_validate_json(line) for line in lines]

    def memory_bytes(self) -> int:
        with suppress(psutil.Error):
            return int(psutil.Process(self._pid).memory_info().rss)
        return 0

    def ask_to_stop(self) -> None:
        self._stop_flag[0] = 1

    def end(self) -> int:
        """Kill it if it still lives. Returns its exit code, negative for a signal."""
        os.kill(self._pid, signal.SIGKILL)
        _, status = os.waitpid(self._pid, 0)
        os.close(self._pipe)
        self._stop_flag.close()
        return os.waitstatus_to_exitcode(status)


def _live(task: Task, worker_pid: int, pipe: int, should_stop: Callable[[], bool]) -> NoReturn:
    try:
        end_with_parent(worker_pid)
        # These reach whole process groups. The worker decides what becomes of the job.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
        # If the machine runs out of memory, the kernel is to take the horse, not the store.
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")
        with open(pipe, "wb") as output:

            def send(report: Report) -> None:
                output.write(report.model_dump_json().encode() + b"\n")
                output.flush()

            send(_solve(task, send, should_stop))
    except BaseException:
        log.exception("work horse crashed", extra={"job_id": task.job_id})
    finally:
        os._exit(1)


def _solve(task: Task, send: Callable[[Report], None], should_stop: Callable[[], bool]) -> Report:
    try:
        case = parse_case(json.loads(gzip.decompress(task.packed_case)))
        case.options.threads = min(case.options.threads or task.max_threads, task.max_threads)
        result = engine.solve_with(
            case,
            through_linopy=True,
            warm_start=task.warm_start,
            on_progress=lambda progress: send(Report(progress=progress)),
            on_schedule=lambda schedule: send(Report(schedule=schedule)),
            should_stop=should_stop,
        )
        return Report(result=result)
    except CaseError as error:
        code, message = "invalid_case", str(error)
    except SolveError as error:
        code, message = "solve_failed", without_paths(str(error))
    except MemoryError:
        code, message = "memory_limit", "The solve ran out of memory."
    except Exception:
        log.exception("solve raised", extra={"job_id": task.job_id})
        code, message = "internal_error", "The solve met an unexpected error; the worker's log says where."
    return Report(error=JobError(code=code, message=message))
