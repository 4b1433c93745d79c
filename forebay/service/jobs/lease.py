"""A worker's hold on a running job. Once the job has passed on, nothing that it writes is taken."""

import gzip
import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

from forebay.result import Progress, Result

from .job import History, JobError
from .keys import Document
from .record import JobRecord
from .store import JobStore, Step


@dataclass(frozen=True)
class Lease:
    """Each method saves the schedule that it is given, and returns None if the lease is lost."""

    store: JobStore
    job: JobRecord
    length: timedelta

    @classmethod
    def claim(cls, store: JobStore, job_id: str, length_s: float) -> Self | None:
        token, length = secrets.token_hex(16), timedelta(seconds=length_s)
        job = store.change(
            job_id, lambda job, now: job.started(now, token, length) if job.state == "queued" else None
        )
        return None if job is None else cls(store, job, length)

    def renew(
        self, progress: Progress | None, schedule: Result | None, history: History | None = None
    ) -> JobRecord | None:
        def step(job: JobRecord, now: datetime) -> JobRecord:
            ends_at = job.lease_ends_at if job.cancel_requested else now + self.length
            return job.with_changes(progress=progress, lease_renewed_at=now, lease_ends_at=ends_at)

        return self._write(step, schedule, history)

    def finish(self, result: Result) -> JobRecord | None:
        def step(job: JobRecord, now: datetime) -> JobRecord:
            progress = Progress(
                phase="done",
                elapsed_s=(now - (job.started_at or now)).total_seconds(),
                best_cost=result.total_cost,
                lower_bound=result.lower_bound,
                gap=result.gap,
            )
            cut_short = job.cancel_requested and result.status in ("feasible", "no_solution")
            return job.with_changes(progress=progress).ended(now, "cancelled" if cut_short else "finished")

        return self._write(step, result)

    def fail(self, error: JobError, schedule: Result | None) -> JobRecord | None:
        return self._write(lambda job, now: job.ended(now, "failed", error), schedule)

    def hand_back(self, schedule: Result | None) -> JobRecord | None:
        """Requeue the job, or end it if it was cancelled."""
        return self._write(lambda job, now: job.handed_back(now), schedule)

    def report_crash(self, cause: str, schedule: Result | None) -> JobRecord | None:
        return self._write(lambda job, now: job.crashed(now, cause), schedule)

    def _write(self, step: Step, result: Result | None, history: History | None = None) -> JobRecord | None:
        def fenced(job: JobRecord, now: datetime) -> JobRecord | None:
            if job.attempt_token != self.job.attempt_token:
                return None
            return step(job.with_changes(result_status=result.status) if result else job, now)

        documents: dict[Document, Result | History | None] = {"result": result, "history": history}
        packed = {
            kind: gzip.compress(document.model_dump_json().encode(), compresslevel=3)
            for kind, document in documents.items()
            if document is not None
        }
        return self.store.change(self.job.id, fenced, packed)
