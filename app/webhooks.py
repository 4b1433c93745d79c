"""Calling a URL when a job ends. What is due is in the store, so a restart loses no call."""

import asyncio
import hashlib
import hmac
import logging
import time
from datetime import datetime, timedelta
from itertools import product

import httpx

from forebay.service.http_settings import HttpSettingError, client_arguments, proxy_variable
from forebay.service.jobs import keys
from forebay.service.jobs.job import Delivery
from forebay.service.jobs.outages import Outages
from forebay.service.jobs.record import JobRecord
from forebay.service.jobs.store import JobStore
from forebay.service.settings import Settings

log = logging.getLogger(__name__)

# The pauses double from 1 s, so the last call is about an hour after the first.
_MOST_CALLS = 13
_TIMEOUT_S = 10
_MOST_AT_ONCE = 50


def refusal(url: str, settings: Settings) -> str | None:
    """The reason why this URL may not be called, or None if it may."""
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
    for fault in await asyncio.to_thread(_unusable_settings, settings):
        log.warning("some webhooks cannot be called: %s", fault)
    outages = Outages("calling webhooks")
    under_way: dict[str, asyncio.Task[None]] = {}
    while True:
        under_way = {job_id: task for job_id, task in under_way.items() if not task.done()}
        with outages.tolerated():
            for job_id in await asyncio.to_thread(store.due, keys.WEBHOOKS):
                if job_id not in under_way and len(under_way) < _MOST_AT_ONCE:
                    under_way[job_id] = asyncio.create_task(_deliver(job_id, store, settings))
        await asyncio.sleep(0.25)


def _unusable_settings(settings: Settings) -> set[str]:
    faults = set()
    for scheme, host in product(("http", "https"), settings.webhook_hosts):
        try:
            client_arguments(httpx.URL(f"{scheme}://{host}"))
        except HttpSettingError as error:
            faults.add(str(error))
        except (httpx.InvalidURL, ValueError):
            faults.add("an entry of FOREBAY_WEBHOOK_HOSTS is not a host or host:port")
    return faults


async def _deliver(job_id: str, store: JobStore, settings: Settings) -> None:
    try:
        if job := await asyncio.to_thread(store.change, job_id, _reserve):
            failure = await _call(job, settings)
            if failure:
                log.warning("webhook not taken", extra={"job_id": job_id, "reason": failure})
            else:
                log.info("webhook delivered", extra={"job_id": job_id})
            await asyncio.to_thread(store.change, job_id, lambda job, now: _record(job, now, not failure))
    except Exception:
        log.exception("webhook failed", extra={"job_id": job_id})
        # It may still be due, and would fill the log.
        await asyncio.sleep(_TIMEOUT_S)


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


async def _call(job: JobRecord, settings: Settings) -> str | None:
    """Make the call. If it is not taken, return why, in words that hold nothing of its URL."""
    # The operator may have taken the host off the list since the job was accepted.
    if job.webhook_url is None or settings.webhook_secret is None or refusal(job.webhook_url, settings):
        return "its host is no longer allowed"
    body, timestamp = job.public().model_dump_json().encode(), str(int(time.time()))
    secret = settings.webhook_secret.get_secret_value().encode()
    signature = hmac.new(secret, timestamp.encode() + b"." + body, hashlib.sha256).hexdigest()
    headers = {
        "Content-Type": "application/json",
        "Forebay-Timestamp": timestamp,
        "Forebay-Signature": f"sha256={signature}",
    }
    request = httpx.Request("POST", job.webhook_url, content=body, headers=headers)
    try:
        arguments = await asyncio.to_thread(client_arguments, request.url)
        async with asyncio.timeout(_TIMEOUT_S), httpx.AsyncClient(timeout=None, **arguments) as http:
            # Streamed, so that the reply's body is never read.
            reply = await http.send(request, stream=True, follow_redirects=False)
            await reply.aclose()
    except HttpSettingError as error:
        return str(error)
    except Exception as error:
        # Not only httpx's own: whatever goes wrong must count as a call, or the calls would never end.
        variable = proxy_variable(request.url)
        return type(error).__name__ + (f" through the proxy in {variable}" if variable else "")
    return None if reply.is_success else f"the reply was {reply.status_code}"
