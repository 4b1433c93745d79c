"""What a benchmark measures, and the file that keeps it between invocations."""

import os
import platform
from importlib import metadata
from pathlib import Path
from typing import Literal, Self

import psutil
from pydantic import BaseModel, ValidationError

from ..errors import CaseError, Finding

_PACKAGES = ("forebay", "highspy", "linopy", "numpy", "numba", "scipy", "gridx-egret", "pyomo", "pypsa")


class Settings(BaseModel, frozen=True):
    gap: float
    time_limit_s: float
    threads: int


class Setup(BaseModel, frozen=True):
    """What the cases that are averaged together have in common."""

    thermal: int
    periods: int
    psh_units: int
    plant: str
    buses: int = 1

    def __str__(self) -> str:
        network = f"{self.buses} buses, " if self.buses > 1 else ""
        return f"{network}{self.thermal} thermal, {self.periods} periods, {self.plant}"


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


class Run(BaseModel):
    case: str
    case_sha256: str
    setup: Setup
    contender: str
    settings: Settings
    outcome: Outcome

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
            cores=len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1,
            memory_gb=round(psutil.virtual_memory().total / 2**30),
            system=f"{platform.system()} {platform.machine()}",
            versions=versions,
        )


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
        raise CaseError([Finding(pointer="", message=f"{path} {problem}; choose another output folder")])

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
