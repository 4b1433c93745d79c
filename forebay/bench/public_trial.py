"""One timed run through the public API alone: `python -P public_trial.py FOLDER`.

Another installed Forebay runs this as a script, so it imports nothing from this package. Our own trials
use the same stopwatch and files. An answer has the fields of an Outcome, or a stopwatch's and a `result`.
"""

import json
import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

REQUEST, STARTED, ANSWER = "request.json", "started", "answer.json"
# A Forebay compiles its search, or waits for that, only in a solve that is long and large enough.
_WARM_UP_OPTIONS = {"time_limit_s": 600, "gap": 0.01}
_WARM_UP_UNITS, _WARM_UP_PERIODS = 12, 24


class Stopwatch:
    """Starts when it is made. Notes when each better schedule came, and what it cost."""

    def __init__(self, *, watches_schedules: bool) -> None:
        self._schedules: list[tuple[float, float]] = []
        self._is_listening = False
        self._watches_schedules = watches_schedules
        self._began, self._cpu_began = time.perf_counter(), time.process_time()

    def listeners(self) -> dict[str, Any]:
        """Give `solve` its callback. Progress is free, but comes twice a second and is not verified."""
        self._is_listening = True
        if self._watches_schedules:
            return {"on_schedule": lambda result: self.note(result.total_cost)}
        return {"on_progress": lambda progress: self.note(progress.best_cost)}

    def note(self, cost: float | None) -> None:
        if cost is not None and (not self._schedules or cost < self._schedules[-1][1]):
            self._schedules.append((time.perf_counter() - self._began, cost))

    def answer(self, found: Any) -> dict[str, Any]:
        """Stops the watch on what was found, a Result or an Outcome."""
        is_result = hasattr(found, "total_cost")
        self.note(found.total_cost if is_result else None)
        reading = {
            "seconds": time.perf_counter() - self._began,
            "cpu_seconds": time.process_time() - self._cpu_began,
            "peak_memory_mb": peak_memory_mb(),
            "schedules": self._schedules if self._is_listening else None,
        }
        fields = found.model_dump(mode="json")
        return ({"result": fields} if is_result else fields) | reading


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


def _warm_up_case() -> dict[str, Any]:
    unit = {"min_mw": 40, "max_mw": 100, "startup_cost": 300, "min_up_hours": 3, "ramp_up_mw_per_hour": 40}
    return {
        "demand_mw": [400 + 20 * period for period in range(_WARM_UP_PERIODS)],
        "thermal_units": [
            unit | {"id": f"g{index}", "cost": {"quadratic": 0.01, "linear": 20 + index, "no_load": 200}}
            for index in range(_WARM_UP_UNITS)
        ],
    }


def _end_with(parent_pid: int) -> None:
    while os.getppid() == parent_pid:
        time.sleep(1)
    os._exit(1)


def _measure(request: dict[str, Any], on_start: Callable[[], None]) -> dict[str, Any]:
    import forebay

    options = request["settings"]
    watches_schedules = options.pop("watches_schedules")
    try:
        case = forebay.load_case(json.loads(request["case_json"]) | {"options": options})
    except forebay.CaseError as refusal:
        return {"status": "unsupported", "detail": str(refusal)}
    forebay.solve(forebay.load_case(_warm_up_case() | {"options": options | _WARM_UP_OPTIONS}))
    on_start()
    stopwatch = Stopwatch(watches_schedules=watches_schedules)
    return stopwatch.answer(forebay.solve(case, **stopwatch.listeners()))


def run_trial(measure: Callable[[dict[str, Any], Callable[[], None]], dict[str, Any]]) -> None:
    """Answers the request in the folder that the command line names."""
    folder = Path(sys.argv[1])
    answer = measure(json.loads((folder / REQUEST).read_bytes()), (folder / STARTED).touch)
    (folder / ANSWER).write_text(json.dumps(answer), encoding="utf-8")


if __name__ == "__main__":
    threading.Thread(target=_end_with, args=(os.getppid(),), daemon=True).start()
    run_trial(_measure)
