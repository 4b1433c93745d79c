"""A job as clients see it."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict

from forebay.result import Progress, Status

State = Literal["queued", "running", "finished", "failed", "cancelled"]
Priority = Literal["high", "normal"]


class Published(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True, json_schema_serialization_defaults_required=True)


class JobError(Published):
    code: str
    """`invalid_case`, `solve_failed`, `memory_limit`, `crashed` or `internal_error`."""
    message: str


class Delivery(Published):
    """Where the job's webhook stands."""

    state: Literal["pending", "delivered", "failed"] = "pending"
    attempts: int = 0


class Job(Published):
    id: str
    state: State
    name: str | None = None
    """The case's name."""
    labels: list[str] = []
    priority: Priority = "normal"
    time_limit_s: float | None = None
    """For each attempt."""
    created_at: datetime
    started_at: datetime | None = None
    """Of the latest attempt."""
    finished_at: datetime | None = None
    expires_at: datetime | None = None
    """When the job and its result will be erased."""
    queue_position: int | None = None
    """While queued; 1 is next."""
    attempts: int = 0
    """How often a worker has started on the job."""
    progress: Progress | None = None
    result_status: Status | None = None
    """The status of the result. While the job runs, `feasible` means that a schedule is saved."""
    error: JobError | None = None
    webhook: Delivery | None = None

    @property
    def has_ended(self) -> bool:
        return self.state not in ("queued", "running")


class History(Published):
    points: list[Progress]
    """Where cost or bound moved in the latest attempt, thinned to 200, and then where the job stands."""


class JobPage(Published):
    jobs: list[Job]
    """Newest first."""
    next_cursor: str | None = None
    """Pass it as `cursor` for the next page; null on the last."""
