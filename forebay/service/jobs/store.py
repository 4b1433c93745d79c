"""Changing jobs. A record, its documents, its ticket and its index entries change in one commit."""

import logging
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, datetime, timedelta
from typing import get_args

from redis import Redis

from . import keys, metrics, tickets
from .commit import Command, Commit, commit
from .outages import Contact
from .record import JobRecord

log = logging.getLogger(__name__)

STORE_TIMEOUT_S = 5
# A worker that has not ended a cancelled job by then is not waited for.
CANCEL_LEASE = timedelta(seconds=3.5)

Step = Callable[[JobRecord, datetime], JobRecord | None]
Documents = Mapping[keys.Document, bytes]


class QueueFullError(Exception):
    pass


class JobStore:
    def __init__(self, url: str) -> None:
        self.redis = Redis.from_url(
            url, socket_timeout=STORE_TIMEOUT_S, socket_connect_timeout=STORE_TIMEOUT_S
        )
        self.contact = Contact()

    def now(self) -> datetime:
        """Machines' clocks differ, so every time in a record is the store's."""
        seconds, microseconds = self.redis.time()
        return datetime.fromtimestamp(seconds, UTC) + timedelta(microseconds=microseconds)

    def get(self, job_id: str) -> JobRecord | None:
        stored = self._read(keys.record(job_id))
        return None if stored is None else JobRecord.model_validate_json(stored)

    def document(self, job_id: str, kind: keys.Document) -> bytes | None:
        return self._read(keys.document(job_id, kind))

    def find_by_idempotency(self, owner: str, key_digest: str) -> JobRecord | None:
        job_id = self._read(keys.idempotency(owner, key_digest))
        return None if job_id is None else self.get(job_id.decode())

    def add(self, job: JobRecord, documents: Documents, max_queued: int | None = None) -> JobRecord:
        """Store and enqueue a job, or return the one that already has its idempotency key."""
        commands = list(self._writes(None, job, documents))
        guard = keys.record(job.id)
        if job.idempotency_digest:
            guard = keys.idempotency(job.owner, job.idempotency_digest)
            commands.append(("SET", guard, job.id))
        held = None
        while True:
            outcome = commit(self.redis, commands, key=guard, holds=held, max_queued=max_queued)
            if outcome is Commit.QUEUE_FULL:
                raise QueueFullError
            # Without an idempotency key, a conflict means that the connection sent this twice.
            if outcome is Commit.DONE or not job.idempotency_digest:
                _log_state(job)
                return job
            if (held := self._read(guard)) and (earlier := self.get(held.decode())):
                return earlier

    def change(self, job_id: str, step: Step, documents: Documents | None = None) -> JobRecord | None:
        """Apply a step to the newest record. None if the job is gone or the step declines."""
        key = keys.record(job_id)
        while stored := self._read(key):
            before = JobRecord.model_validate_json(stored)
            after = step(before, self.now())
            if after is None:
                return None
            # Deleting first lets a job that was accepted go on in a full store.
            commands = [("DEL", key), *self._writes(before, after, documents or {})]
            if commit(self.redis, commands, key=key, holds=stored) is Commit.DONE:
                if after.state != before.state:
                    _log_state(after)
                return after
        return None

    def cancel(self, job_id: str) -> None:
        def step(job: JobRecord, now: datetime) -> JobRecord | None:
            if job.has_ended or job.cancel_requested:
                return None
            if job.state == "queued":
                return job.ended(now, "cancelled")
            return job.with_changes(cancel_requested=True, lease_ends_at=now + CANCEL_LEASE)

        self.change(job_id, step)

    def erase(self, job_id: str) -> None:
        """A worker that is solving the job finds it gone, and stops."""
        key = keys.record(job_id)
        while stored := self._read(key):
            job = JobRecord.model_validate_json(stored)
            commands: list[Command] = [
                ("DEL", key, *(keys.document(job_id, kind) for kind in get_args(keys.Document))),
                *(("ZREM", index, job_id) for index in keys.memberships(job)),
                *tickets.withdraw(job),
                ("PUBLISH", keys.CHANGES_CHANNEL, job_id),
            ]
            if job.idempotency_digest:
                commands.append(("DEL", keys.idempotency(job.owner, job.idempotency_digest)))
            if commit(self.redis, commands, key=key, holds=stored) is Commit.DONE:
                log.info("job erased", extra={"job_id": job_id})

    def restore_ticket(self, job_id: str) -> None:
        """Put a queued job first in its queue. A second ticket is harmless: only one claim succeeds."""
        key = keys.record(job_id)
        if (stored := self._read(key)) and (job := JobRecord.model_validate_json(stored)).state == "queued":
            commands = [*tickets.withdraw(job), *tickets.issue(self.redis, job, at_front=True)]
            commit(self.redis, commands, key=key, holds=stored)

    def due(self, timers: str, limit: int = 100) -> list[str]:
        """Ids of the jobs whose time in that sorted set has come."""
        return self.ids("ZRANGEBYSCORE", timers, "-inf", self.now().timestamp(), "LIMIT", 0, limit)

    def ids(self, *command: str | float) -> list[str]:
        found = self.redis.execute_command(*command)  # type: ignore[no-untyped-call]
        return [member.decode() for member in found]

    def mark_worker_present(self, name: str, for_s: float) -> None:
        now_s = self.now().timestamp()
        commands: list[Command] = [
            ("ZREMRANGEBYSCORE", keys.WORKERS, "-inf", now_s),
            ("ZADD", keys.WORKERS, now_s + for_s, name),
        ]
        commit(self.redis, commands, key=keys.record(""), holds=None)

    def present_workers(self) -> list[str]:
        return self.ids("ZRANGEBYSCORE", keys.WORKERS, self.now().timestamp(), "+inf")

    def _read(self, key: str) -> bytes | None:
        value = self.redis.get(key)
        return value.encode() if isinstance(value, str) else value

    def _writes(self, before: JobRecord | None, after: JobRecord, documents: Documents) -> Iterator[Command]:
        yield ("SET", keys.record(after.id), after.model_dump_json(exclude={"queue_position"}))
        for kind, content in documents.items():
            yield ("SET", keys.document(after.id, kind), content)
        if after.has_ended:
            yield ("DEL", keys.document(after.id, "warm_start"))

        old, new = keys.memberships(before) if before else {}, keys.memberships(after)
        yield from (("ZREM", index, after.id) for index in old.keys() - new.keys())
        yield from (("ZADD", index, score, after.id) for index, score in new.items() - old.items())
        if keys.QUEUED in old.keys() - new.keys():
            yield from tickets.withdraw(after)
        if keys.QUEUED in new.keys() - old.keys():
            yield from tickets.issue(self.redis, after, at_front=before is not None)

        yield from metrics.count_change(before, after)
        yield ("PUBLISH", keys.CHANGES_CHANNEL, after.id)


def _log_state(job: JobRecord) -> None:
    fields = {
        "job_id": job.id,
        "attempts": job.attempts,
        "crashes": job.crashes,
        "result_status": job.result_status,
        "error": job.error and job.error.code,
    }
    level = logging.ERROR if job.error else logging.INFO
    log.log(level, "job %s", job.state, extra={name: value for name, value in fields.items() if value})
