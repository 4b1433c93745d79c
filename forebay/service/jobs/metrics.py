"""Metrics are counted in the store, in the same write as the change, so that every API reports them all."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from . import keys
from .commit import Command
from .record import JobRecord

_SECONDS = (0.1, 0.5, 1, 5, 15, 60, 120, 300, 600, 1800, 3600, math.inf)


@dataclass(frozen=True)
class Histogram:
    name: str
    description: str
    bounds: tuple[float, ...]

    def observe(self, value: float) -> Iterator[Command]:
        yield _add(f"{self.name}:{self.bounds[bisect_left(self.bounds, value)]}")
        yield _add(f"{self.name}:sum", max(value, 0))

    def counts(self, totals: Mapping[str, float]) -> list[float]:
        return [totals.get(f"{self.name}:{bound}", 0) for bound in self.bounds]

    def sum(self, totals: Mapping[str, float]) -> float:
        return totals.get(f"{self.name}:sum", 0)


WAIT = Histogram("wait_seconds", "From acceptance to the first start.", _SECONDS)
SOLVE = Histogram("solve_seconds", "Length of a job's last attempt.", _SECONDS)
GAP = Histogram("gap", "Proven relative gap of results.", (1e-5, 1e-4, 1e-3, 5e-3, 0.01, 0.05, math.inf))


def count_change(before: JobRecord | None, after: JobRecord) -> Iterator[Command]:
    if before is None:
        yield _add("accepted")
        return
    if after.crashes > before.crashes:
        yield _add("crashes")
    if after.started_at and not before.started_at:
        yield from WAIT.observe((after.started_at - after.created_at).total_seconds())
    if after.finished_at and not before.finished_at:
        yield _add(f"outcome:{after.result_status if after.state == 'finished' else after.state}")
        if after.started_at and before.state == "running":
            yield from SOLVE.observe((after.finished_at - after.started_at).total_seconds())
        if after.result_status and after.progress and after.progress.gap is not None:
            yield from GAP.observe(after.progress.gap)


def _add(field: str, amount: float = 1) -> Command:
    return ("HINCRBYFLOAT", keys.METRICS, field, amount)
