"""What a benchmark measures, and the file that keeps it between invocations."""

import os
import platform
from importlib import metadata
from pathlib import Path
from typing import Any, Literal, Self

import psutil
from pydantic import BaseModel, ValidationError

from ..errors import refusal
from ..result import StepStats

_PACKAGES = ("forebay", "highspy", "linopy", "numpy", "numba", "scipy", "gridx-egret", "pyomo", "pypsa")


class Settings(BaseModel, frozen=True):
    gap: float
    time_limit_s: float
    threads: int
    watches_schedules: bool = False
    """If set, better schedules are verified as they come, which takes up to a fifth of a core."""

    def options(self) -> dict[str, Any]:
        return self.model_dump(exclude={"watches_schedules"})


class Setup(BaseModel, frozen=True):
    """Cases with the same setup are averaged together."""

    thermal: int
    periods: int
    psh_units: int
    plant: str
    buses: int = 1
    period_minutes: float = 60

    def __str__(self) -> str:
        network = f"{self.buses} buses, " if self.buses > 1 else ""
        step = f" of {self.period_minutes:g} minutes" if self.period_minutes != 60 else ""
        return f"{network}{self.thermal} thermal, {self.periods} periods{step}, {self.plant}"


class Outcome(BaseModel):
    """`optimal` is by the contender's own gap; `true_gap` is on the true cost of its schedule."""

    status: Literal[
        "optimal", "feasible", "infeasible", "no_solution", "built", "killed", "error", "unsupported"
    ]
    seconds: float | None = None
    cost: float | None = None
    lower_bound: float | None = None
    true_gap: float | None = None
    nodes: int | None = None
    peak_memory_mb: float | None = None
    verified: bool | None = None
    phase_seconds: dict[str, float] = {}
    detail: str = ""
    cpu_seconds: float | None = None
    schedules: list[tuple[float, float]] | None = None
    """The second and the cost of each better schedule. None for a contender that does not report them."""
    steps: list[StepStats] = []


class Run(BaseModel):
    case: str
    case_sha256: str
    setup: Setup
    contender: str
    settings: Settings
    outcome: Outcome
    jobs: int = 1
    """This many runs shared the machine."""
    python: Path | None = None
    """The interpreter of another Forebay."""

    @property
    def solved(self) -> bool:
        in_time = self.outcome.seconds is not None and self.outcome.seconds <= self.settings.time_limit_s
        return in_time and self.outcome.status in ("optimal", "built")

    @property
    def counted_seconds(self) -> float:
        """An unsolved run counts as the whole time limit."""
        return (self.outcome.seconds or 0) if self.solved else self.settings.time_limit_s


class Environment(BaseModel):
    processor: str
    cores: int
    memory_gb: int
    system: str
    versions: dict[str, str]

    @classmethod
    def here(cls) -> Self:
        versions = {"python": platform.python_version()}
        for package in _PACKAGES:
            for installed in metadata.distributions(name=package):
                versions.setdefault(package, installed.version)
        return cls(
            processor=_processor_name(),
            cores=usable_cores(),
            memory_gb=round(psutil.virtual_memory().total / 2**30),
            system=f"{platform.system()} {platform.machine()}",
            versions=versions,
        )


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _processor_name() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())


class Records(BaseModel):
    schema_version: Literal[1] = 1
    environment: Environment
    runs: list[Run] = []

    @classmethod
    def open(cls, path: Path) -> Self:
        """The runs kept so far. Those of another machine or other versions are never mixed in."""
        here = Environment.here()
        if not path.exists():
            return cls(environment=here)
        try:
            records = cls.model_validate_json(path.read_bytes())
        except ValidationError:
            problem = "is not a benchmark's results file"
        else:
            # A peer that was installed since changes nothing that was measured.
            records.environment.versions = here.versions | records.environment.versions
            if records.environment == here:
                return records
            problem = "was measured on other hardware or versions"
        raise refusal(f"{path} {problem}; choose another output folder")

    def find(self, case_sha256: str, contender: str, settings: Settings) -> Run | None:
        wanted = (case_sha256, contender, settings)
        return next(
            (run for run in self.runs if (run.case_sha256, run.contender, run.settings) == wanted), None
        )

    def keep(self, run: Run, path: Path) -> None:
        earlier = self.find(run.case_sha256, run.contender, run.settings)
        self.runs = [kept for kept in self.runs if kept is not earlier] + [run]
        # Renamed into place, so that an interruption never leaves half a file.
        draft = path.with_suffix(".partial")
        draft.write_text(self.model_dump_json(indent=1), encoding="utf-8")
        draft.replace(path)
