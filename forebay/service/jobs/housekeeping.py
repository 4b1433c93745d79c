"""Repairs after dead processes. Every API and every idle worker does them; doing one twice is harmless."""

import logging
from datetime import datetime, timedelta
from typing import get_args

from redis import ResponseError

from . import keys
from .job import Priority
from .record import JobRecord
from .store import JobStore

log = logging.getLogger(__name__)

# Three missed renewals.
_SILENCE = timedelta(seconds=1.5)


def keep_house(store: JobStore, lease_s: float) -> None:
    with store.contact.broken_by_errors():
        _end_lapsed_leases(store, lease_s)
        _restore_lost_tickets(store)
        for job_id in store.due(keys.EXPIRIES):
            store.erase(job_id)


def a_job_may_come_back(store: JobStore, watching_since: datetime) -> bool:
    """Whether a running job's worker has fallen silent, so that its lease may be about to lapse."""
    heard_by = max(watching_since, store.now() - _SILENCE)
    running = map(store.get, store.ids("ZRANGE", keys.LEASES, 0, -1))
    return any(
        job and not job.cancel_requested and job.lease_renewed_at and job.lease_renewed_at < heard_by
        for job in running
    )


def durability_faults(store: JobStore) -> list[str]:
    """Settings of the store under which it can lose a job. INFO does not show `appendfsync`."""
    try:
        facts = store.redis.info()
    except ResponseError:
        log.warning("the store refuses INFO, so its appendonly and maxmemory-policy are not checked")
        return []
    faults = [] if facts.get("aof_enabled") else ["appendonly is off"]
    if facts.get("maxmemory_policy", "noeviction") != "noeviction":
        faults.append("maxmemory-policy is not noeviction")
    return faults


def _end_lapsed_leases(store: JobStore, lease_s: float) -> None:
    looked_at = store.now()
    # Nobody could renew while the store was away, so living workers get a whole lease to come back.
    workers_had_time = store.contact.has_lasted(looked_at, lease_s)

    def step(job: JobRecord, now: datetime) -> JobRecord | None:
        if job.lease_ends_at is None or job.lease_ends_at > looked_at:
            return None
        if job.cancel_requested:
            return job.ended(now, "cancelled")
        return job.crashed(now, "its worker stopped answering") if workers_had_time else None

    for job_id in store.due(keys.LEASES):
        store.change(job_id, step)


def _restore_lost_tickets(store: JobStore) -> None:
    """A worker that dies between taking a ticket and claiming the job takes the ticket with it."""
    waiting = set(store.ids("ZRANGE", keys.QUEUED, 0, -1))
    for priority in get_args(Priority):
        waiting.difference_update(store.ids("LRANGE", keys.queue(priority), 0, -1))
    for job_id in sorted(waiting, reverse=True):
        store.restore_ticket(job_id)
