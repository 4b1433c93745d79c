"""Runs one trial in a fresh process, and kills it if it overruns."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from threading import Event

from pydantic import BaseModel

from ..case import parse_case
from ..result import Result
from . import public_trial
from .judge import completed, judged
from .names import Contender
from .records import Outcome, Settings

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


class Exchange:
    """The files through which the benchmark and a trial talk."""

    def __init__(self, folder: Path) -> None:
        self.request = folder / "request.json"
        self.started = folder / "started"
        self.outcome = folder / "outcome.json"
        self.answer = folder / "answer.json"
        """From another Forebay, in place of the outcome."""
        self.log = folder / "log"


def run_in_fresh_process(request: Request, kill_after_s: float, stop: Event | None = None) -> Outcome:
    """`kill_after_s` counts from the moment that the trial starts its clock."""
    environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, str(request.settings.threads))
    with tempfile.TemporaryDirectory(prefix="forebay-bench-") as folder:
        exchange = Exchange(Path(folder))
        exchange.request.write_text(request.model_dump_json(), encoding="utf-8")
        command = [sys.executable, "-m", "forebay.bench.trial", folder]
        if request.python:
            # Neither the script's folder nor our path may lend it this Forebay's modules.
            command = [str(request.python), "-P", public_trial.__file__, folder]
            environment.pop("PYTHONPATH", None)
        with exchange.log.open("wb") as log:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=environment
            )
        try:
            overrun = _watch(process, exchange, kill_after_s, stop or Event())
            return overrun or _outcome(request, exchange, process.returncode)
        finally:
            process.kill()
            process.wait()


def _watch(
    process: subprocess.Popen[bytes], exchange: Exchange, kill_after_s: float, stop: Event
) -> Outcome | None:
    """None once the process has ended by itself."""
    deadline, started = time.monotonic() + _LONGEST_START_S, False
    while process.poll() is None:
        if not started and exchange.started.exists():
            deadline, started = time.monotonic() + kill_after_s, True
        if time.monotonic() > deadline:
            detail = f"killed after {kill_after_s if started else _LONGEST_START_S:g} s"
            return Outcome(
                status="killed", peak_memory_mb=public_trial.peak_memory_mb(process.pid), detail=detail
            )
        if stop.wait(_POLL_S):
            return Outcome(status="error", detail="the benchmark was interrupted")
    return None


def _outcome(request: Request, exchange: Exchange, exit_code: int) -> Outcome:
    if exchange.answer.exists():
        answer = json.loads(exchange.answer.read_bytes())
        if "refusal" in answer:
            return Outcome(status="unsupported", detail=answer["refusal"])
        result = Result.model_validate(answer.pop("result"))
        return completed(judged(parse_case(json.loads(request.case_json)), result), answer)
    if exchange.outcome.exists():
        return Outcome.model_validate_json(exchange.outcome.read_bytes())
    last_words = exchange.log.read_text(errors="replace").strip().rpartition("\n")[2]
    return Outcome(status="error", detail=f"exit code {exit_code}: {last_words}")
