"""A job as it is stored, and the steps of its life. Each step returns a new record."""

import secrets
import time
from datetime import datetime, timedelta
from typing import Any, Literal, Self

from pydantic import ConfigDict

from .job import Job, JobError, State

MAX_CRASHES = 3


def new_job_id() -> str:
    """Ids sort by age, so a list can be paged by id alone."""
    return f"{time.time_ns() // 1000:014x}{secrets.token_hex(9)}"


class JobRecord(Job):
    # During a rolling upgrade, an older process must write back the fields that a newer one added.
    model_config = ConfigDict(extra="allow")

    schema_version: Literal[1] = 1
    owner: str
    time_limit_s: float
    retention_s: float
    idempotency_digest: str | None = None
    request_digest: str = ""
    crashes: int = 0
    attempt_token: str | None = None
    """Only the worker that holds it may write to a running job."""
    lease_renewed_at: datetime | None = None
    lease_ends_at: datetime | None = None
    cancel_requested: bool = False
    webhook_url: str | None = None
    webhook_due_at: datetime | None = None

    def public(self, queue_position: int | None = None) -> Job:
        fields = {name: getattr(self, name) for name in Job.model_fields}
        return Job(**fields | {"queue_position": queue_position})

    def with_changes(self, **fields: Any) -> Self:
        return self.model_copy(update=fields)

    def started(self, now: datetime, token: str, lease: timedelta) -> Self:
        return self.with_changes(
            state="running",
            started_at=now,
            attempts=self.attempts + 1,
            attempt_token=token,
            lease_renewed_at=now,
            lease_ends_at=now + lease,
        )

    def ended(self, now: datetime, state: State, error: JobError | None = None) -> Self:
        return self.with_changes(
            state=state,
            error=error,
            finished_at=now,
            expires_at=now + timedelta(seconds=self.retention_s),
            attempt_token=None,
            lease_ends_at=None,
            webhook_due_at=now if self.webhook_url else None,
        )

    def handed_back(self, now: datetime) -> Self:
        if self.cancel_requested:
            return self.ended(now, "cancelled")
        return self.with_changes(state="queued", attempt_token=None, lease_ends_at=None, progress=None)

    def crashed(self, now: datetime, cause: str) -> Self:
        record = self.with_changes(crashes=self.crashes + 1)
        if record.crashes < MAX_CRASHES or record.cancel_requested:
            return record.handed_back(now)
        message = f"The solve crashed {record.crashes} times; the last time, {cause}."
        return record.ended(now, "failed", JobError(code="crashed", message=message))
