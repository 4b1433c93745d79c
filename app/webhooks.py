"""Calling a URL when a job ends. What is due is in the store, so a restart loses no call."""

import asyncio
import hashlib
import hmac
import logging
import time
from contextlib import suppress
from datetime import datetime, timedelta

import httpx
from redis import RedisError

from forebay.service.jobs import keys
from forebay.service.jobs.job import Delivery
from forebay.service.jobs.record import JobRecord
from forebay.service.jobs.store import JobStore
from forebay.service.settings import Settings

log = logging.getLogger(__name__)

# The pauses double from 1 s, so the last call is about an hour after the first.
_MOST_CALLS = 13
_TIMEOUT_S = 10
_MOST_AT_ONCE = 50


def refusal(url: str, settings: Settings) -> str | None:
    """Why this URL may not be called, if so."""
    if not settings.webhook_hosts:
        return "webhooks are off; the operator turns them on by listing hosts in FOREBAY_WEBHOOK_HOSTS"
    try:
        # The parser that makes the call, so that the two cannot disagree about the host.
        parsed = httpx.URL(url)
        name = parsed.raw_host.decode()
    except (httpx.InvalidURL, ValueError):
        return "is not a valid URL"
    if parsed.scheme not in ("http", "https") or parsed.userinfo or not 0 <= (parsed.port or 0) <= 65535:
        return "must be an http or https URL, without a user name or password"
    host = f"[{name}]" if ":" in name else name
    port = parsed.port or {"http": 80, "https": 443}[parsed.scheme]
    if {host, f"{host}:{port}"}.isdisjoint(allowed.lower() for allowed in settings.webhook_hosts):
        return "its host is not one that the operator allows"
    return None


async def deliver_webhooks(store: JobStore, settings: Settings) -> None:
    under_way: dict[str, asyncio.Task[None]] = {}
    async with httpx.AsyncClient(follow_redirects=False, timeout=_TIMEOUT_S) as http:
        while True:
            under_way = {job_id: task for job_id, task in under_way.items() if not task.done()}
            with suppress(RedisError):
                for job_id in await asyncio.to_thread(store.due, keys.WEBHOOKS):
                    if job_id not in under_way and len(under_way) < _MOST_AT_ONCE:
                        under_way[job_id] = asyncio.create_task(_deliver(job_id, store, settings, http))
            await asyncio.sleep(0.25)


async def _deliver(job_id: str, store: JobStore, settings: Settings, http: httpx.AsyncClient) -> None:
    with suppress(RedisError):
        if job := await asyncio.to_thread(store.change, job_id, _reserve):
            delivered = await _call(job, settings, http)
            await asyncio.to_thread(store.change, job_id, lambda job, now: _record(job, now, delivered))
            level = logging.INFO if delivered else logging.WARNING
            log.log(level, "webhook %s", "delivered" if delivered else "not taken", extra={"job_id": job_id})


def _reserve(job: JobRecord, now: datetime) -> JobRecord | None:
    """Keep other APIs off this call until it must be over. If this one dies, it falls due again."""
    if job.webhook is None or job.webhook_due_at is None or job.webhook_due_at > now:
        return None
    return job.with_changes(
        webhook=Delivery(attempts=job.webhook.attempts + 1),
        webhook_due_at=now + timedelta(seconds=_TIMEOUT_S + 5),
    )


def _record(job: JobRecord, now: datetime, delivered: bool) -> JobRecord | None:
    if job.webhook is None or job.webhook.state != "pending":
        return None
    calls = job.webhook.attempts
    if delivered or calls >= _MOST_CALLS:
        outcome = Delivery(state="delivered" if delivered else "failed", attempts=calls)
        return job.with_changes(webhook=outcome, webhook_due_at=None)
    return job.with_changes(webhook_due_at=now + timedelta(seconds=2 ** (calls - 1)))


async def _call(job: JobRecord, settings: Settings, http: httpx.AsyncClient) -> bool:
    # The operator may have taken the host off the list since the job was accepted.
    if job.webhook_url is None or settings.webhook_secret is None or refusal(job.webhook_url, settings):
        return False
    body, timestamp = job.public().model_dump_json().encode(), str(int(time.time()))
    secret = settings.webhook_secret.get_secret_value().encode()
    signature = hmac.new(secret, timestamp.encode() + b"." + body, hashlib.sha256).hexdigest()
    headers = {
        "Content-Type": "application/json",
        "Forebay-Timestamp": timestamp,
        "Forebay-Signature": f"sha256={signature}",
    }
    # A request made outside the client carries no cookies from other calls; the reply's body is never read.
    request = httpx.Request("POST", job.webhook_url, content=body, headers=headers)
    try:
        async with asyncio.timeout(_TIMEOUT_S):
            reply = await http.send(request, stream=True)
            await reply.aclose()
    except (httpx.HTTPError, httpx.InvalidURL, TimeoutError):
        return False
    return reply.is_success
