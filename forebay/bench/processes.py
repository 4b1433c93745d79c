"""Runs one trial in a fresh process, and kills it if it overruns."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel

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


class Exchange:
    """The files through which the benchmark and a trial talk."""

    def __init__(self, folder: Path) -> None:
        self.request = folder / "request.json"
        self.started = folder / "started"
        self.outcome = folder / "outcome.json"
        self.log = folder / "log"


def run_in_fresh_process(request: Request, kill_after_s: float) -> Outcome:
    """`kill_after_s` counts from the moment that the trial starts its clock."""
    environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, str(request.settings.threads))
    with tempfile.TemporaryDirectory(prefix="forebay-bench-") as folder:
        exchange = Exchange(Path(folder))
        exchange.request.write_text(request.model_dump_json(), encoding="utf-8")
        command = [sys.executable, "-m", "forebay.bench.trial", folder]
        with exchange.log.open("wb") as log:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=environment
            )
        try:
            return _watch(process, exchange, kill_after_s)
        finally:
            process.kill()
            process.wait()


def _watch(process: subprocess.Popen[bytes], exchange: Exchange, kill_after_s: float) -> Outcome:
    deadline, started = time.monotonic() + _LONGEST_START_S, False
    while process.poll() is None:
        if not started and exchange.started.exists():
            deadline, started = time.monotonic() + kill_after_s, True
        if time.monotonic() > deadline:
            detail = f"killed after {kill_after_s if started else _LONGEST_START_S:g} s"
            return Outcome(status="killed", peak_memory_mb=peak_memory_mb(process.pid), detail=detail)
        time.sleep(_POLL_S)
    if exchange.outcome.exists():
        return Outcome.model_validate_json(exchange.outcome.read_bytes())
    last_words = exchange.log.read_text(errors="replace").strip().rpartition("\n")[2]
    return Outcome(status="error", detail=f"exit code {process.returncode}: {last_words}")


def peak_memory_mb(pid: int | None = None) -> float | None:
    """Peak resident memory of a process, by default this one."""
    # On Linux getrusage would include the parent's peak, which a process inherits.
    with suppress(OSError):
        for line in Path(f"/proc/{pid or 'self'}/status").read_text().splitlines():
            if line.startswith("VmHWM:"):
                return int(line.split()[1]) / 1024
    if sys.platform == "darwin" and pid is None:
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return None
