"""Runs one trial in a fresh process, kills it if it overruns, and judges its answer."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from threading import Event
from typing import Any

from pydantic import BaseModel

from ..case import parse_case
from ..result import Result
from ..verifier import verify
from . import public_trial
from .names import Contender
from .records import Outcome, Settings
from .report.scores import gap

_LONGEST_START_S = 300
_POLL_S = 0.1
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


class Request(BaseModel):
    contender: Contender
    settings: Settings
    case_json: str
    original: Path | None = None
    python: Path | None = None
    """The interpreter of another Forebay, which then runs the case."""


def run_in_fresh_process(request: Request, kill_after_s: float, stop: Event | None = None) -> Outcome:
    """`kill_after_s` counts from the moment that the trial starts its clock."""
    environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, str(request.settings.threads))
    with tempfile.TemporaryDirectory(prefix="forebay-bench-") as folder:
        log, answer = Path(folder, "log"), Path(folder, public_trial.ANSWER)
        Path(folder, public_trial.REQUEST).write_text(request.model_dump_json(), encoding="utf-8")
        command = [sys.executable, "-m", "forebay.bench.trial", folder]
        if request.python:
            # Neither the script's folder nor our path may lend it this Forebay's modules.
            command = [str(request.python), "-P", public_trial.__file__, folder]
            environment.pop("PYTHONPATH", None)
        with log.open("wb") as file:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=file, stderr=file, env=environment
            )
        try:
            if overrun := _watch(process, Path(folder, public_trial.STARTED), kill_after_s, stop or Event()):
                return overrun
        finally:
            process.kill()
            process.wait()
        if answer.exists():
            return judged(request, json.loads(answer.read_bytes()))
        last_words = log.read_text(errors="replace").strip().rpartition("\n")[2]
        return Outcome(status="error", detail=f"exit code {process.returncode}: {last_words}")


def _watch(process: subprocess.Popen[bytes], mark: Path, kill_after_s: float, stop: Event) -> Outcome | None:
    """Return the outcome of a process that must be killed, or None once it has ended by itself."""
    deadline, started = time.monotonic() + _LONGEST_START_S, False
    while process.poll() is None:
        if not started and mark.exists():
            deadline, started = time.monotonic() + kill_after_s, True
        if time.monotonic() > deadline:
            detail = f"killed after {kill_after_s if started else _LONGEST_START_S:g} s"
            return Outcome(
                status="killed", peak_memory_mb=public_trial.peak_memory_mb(process.pid), detail=detail
            )
        if stop.wait(_POLL_S):
            return Outcome(status="error", detail="the benchmark was interrupted")
    return None


def judged(request: Request, answer: dict[str, Any]) -> Outcome:
    """Where the answer has a result, the cost is the verifier's, and never the contender's word."""
    if "result" not in answer:
        outcome = Outcome(**answer)
    else:
        result = Result.model_validate(answer["result"])
        outcome = Outcome(**answer, status=result.status, lower_bound=result.lower_bound)
        stats = result.stats
        outcome.nodes, outcome.phase_seconds, outcome.steps = stats.nodes, stats.seconds, stats.steps
        if result.has_schedule:
            verification = verify(parse_case(json.loads(request.case_json)), result)
            outcome.cost, outcome.verified = verification.total_cost, verification.valid
            outcome.detail = "; ".join(violation.message for violation in verification.violations[:3])
    if outcome.cost is not None and outcome.lower_bound is not None:
        outcome.true_gap = gap(outcome.cost, outcome.lower_bound)
    return outcome
