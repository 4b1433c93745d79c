"""Where everything is in the store. Stores outlive releases, so these names never change."""

import hashlib
from typing import Literal

from .job import Priority, State
from .record import JobRecord

Document = Literal["case", "result", "warm_start", "history", "places"]

QUEUED = "forebay:queued"
LEASES = "forebay:leases"
EXPIRIES = "forebay:expiries"
WEBHOOKS = "forebay:webhooks"
WORKERS = "forebay:workers"
METRICS = "forebay:metrics"
CHANGES_CHANNEL = "forebay:changes"


def digest(text: str) -> str:
    """Stands in for users' text, which never goes into a key."""
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:32]


def record(job_id: str) -> str:
    return f"forebay:job:{job_id}"


def document(job_id: str, kind: Document) -> str:
    """Gzipped JSON."""
    return f"forebay:{kind}:{job_id}"


def idempotency(owner: str, key_digest: str) -> str:
    return f"forebay:idempotency:{owner}:{key_digest}"


def queue_name(priority: Priority) -> str:
    return f"forebay-{priority}"


def queue(priority: Priority) -> str:
    """RQ's list of waiting job ids."""
    return f"rq:queue:{queue_name(priority)}"


def listing(owner: str, state: State | None, label: str | None) -> str:
    return f"forebay:list:{owner}:{state or 'any'}:{'any' if label is None else digest(label)}"


def memberships(job: JobRecord) -> dict[str, float]:
    """Every sorted set that holds this job's id, with its score there."""
    scores = {
        listing(job.owner, state, label): 0.0 for state in (None, job.state) for label in (None, *job.labels)
    }
    if job.state == "queued":
        scores[QUEUED] = 0
    timers = {LEASES: job.lease_ends_at, EXPIRIES: job.expires_at, WEBHOOKS: job.webhook_due_at}
    return scores | {key: due.timestamp() for key, due in timers.items() if due}
