"""Accepting, following, listing, cancelling and erasing jobs."""

import asyncio
import gzip
import json
import math
import time
from collections.abc import AsyncIterator
from contextlib import aclosing, suppress
from typing import Annotated

from fastapi import APIRouter, Header, Query, Request, Response
from fastapi.responses import StreamingResponse
from redis import RedisError

from forebay.errors import CaseError
from forebay.service.jobs import keys
from forebay.service.jobs.job import Delivery, History, Job, JobPage
from forebay.service.jobs.outages import Outages
from forebay.service.jobs.record import JobRecord, new_job_id

from ..helpers import documents
from ..openapi import CASE_BODY, EVENTS
from ..problems import documented, parameter_fault
from ..queries import ListQuery, SubmitQuery, WaitQuery
from ..service import Service, ServiceDep
from ..webhooks import refusal
from .dependencies import JobId, Owner, OwnJob, RawBody, no_such_job, only, reading

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="The same key and request give the same job; the same key with another request is a 422.",
    ),
]
_ACCEPTED = {"headers": {"Location": {"description": "The job's address.", "schema": {"type": "string"}}}}
router = APIRouter(prefix="/v1/jobs", tags=["jobs"], responses=documented(401, 503))

_KEEP_ALIVE_S = 10


@router.post(
    "",
    status_code=202,
    dependencies=[only(SubmitQuery)],
    responses={202: _ACCEPTED} | documented(401, 403, 413, 422, 429, 503),
    openapi_extra=CASE_BODY,
)
async def submit_job(
    owner: Owner,
    query: Annotated[SubmitQuery, Query()],
    body: RawBody,
    service: ServiceDep,
    response: Response,
    idempotency_key: IdempotencyKey = None,
) -> Job:
    """Validate a case and queue it. Once this answers 202, the job is stored and will end exactly once."""
    case = await service.pool.read(documents.accept, body, reading(query, service.settings))
    request = [case.digest, query.priority, sorted(set(query.label)), query.warm_start, query.webhook]
    # Only if given, so that the digests in older stores still match.
    request += [query.name] if query.name else []
    request_digest = keys.digest(json.dumps(request))
    key_digest = keys.digest(idempotency_key) if idempotency_key else None

    def find_or_add() -> JobRecord:
        # A repeat gets its job even if, say, its warm start has since expired.
        if key_digest and (earlier := service.store.find_by_idempotency(owner, key_digest)):
            return earlier
        return _add(service, owner, query, case, key_digest, request_digest)

    record = await asyncio.to_thread(find_or_add)
    if record.request_digest != request_digest:
        message = f"was already used for a different request, job {record.id}"
        raise CaseError([parameter_fault("Idempotency-Key", message)])
    response.headers["Location"] = f"/v1/jobs/{record.id}"
    position = None
    # The job is stored, so the reply must not say otherwise.
    with Outages("finding a new job's place in the queue").tolerated():
        position = await service.reader.queue_position(record)
    return record.public(position)


def _add(
    service: Service,
    owner: str,
    query: SubmitQuery,
    case: documents.AcceptedCase,
    key_digest: str | None,
    request_digest: str,
) -> JobRecord:
    store, settings = service.store, service.settings
    documents: dict[keys.Document, bytes] = {"case": case.packed}
    if case.places:
        documents["places"] = case.places
    faults = []
    if query.webhook is not None and (reason := refusal(query.webhook, settings)):
        faults.append(parameter_fault("webhook", reason))
    if query.warm_start:
        earlier = store.get(query.warm_start)
        usable = earlier and earlier.owner == owner and earlier.result_status in ("optimal", "feasible")
        # A copy, so that erasing the earlier job does not change this one.
        if usable and (schedule := store.document(query.warm_start, "result")):
            documents["warm_start"] = schedule
        else:
            faults.append(parameter_fault("warm_start", "there is no such job with a schedule"))
    if faults:
        raise CaseError(faults)
    record = JobRecord(
        id=new_job_id(),
        state="queued",
        name=case.name or query.name,
        labels=list(dict.fromkeys(query.label)),
        priority=query.priority,
        created_at=store.now(),
        owner=owner,
        time_limit_s=case.time_limit_s,
        retention_s=settings.retention_days * 86_400,
        idempotency_digest=key_digest,
        request_digest=request_digest,
        webhook=Delivery() if query.webhook else None,
        webhook_url=query.webhook,
    )
    return store.add(record, documents, settings.max_queued_jobs)


@router.get("", dependencies=[only(ListQuery)], responses=documented(422))
async def list_jobs(owner: Owner, query: Annotated[ListQuery, Query()], service: ServiceDep) -> JobPage:
    """Your jobs, newest first."""
    return await service.reader.page(owner, query.state, query.label, query.cursor, query.limit)


@router.get("/{id}", dependencies=[only(WaitQuery)], responses=documented(404, 422))
async def get_job(
    id: JobId, owner: Owner, query: Annotated[WaitQuery, Query()], service: ServiceDep, request: Request
) -> Job:
    """The job's state and progress, never its schedule."""
    job = None
    async with aclosing(service.watcher.follow(id, owner, query.wait)) as sightings:
        async for job in sightings:
            if job is None or (query.wait and await request.is_disconnected()):
                break
    if job is None:
        raise no_such_job()
    return job


@router.get("/{id}/events", response_class=StreamingResponse, responses={200: EVENTS} | documented(404))
async def follow_job(job: OwnJob, owner: Owner, service: ServiceDep) -> StreamingResponse:
    """Server-sent events named `job`: the job now, and on each change until it ends.

    A stream that closes before that was cut off; open it again.
    """

    async def events() -> AsyncIterator[str]:
        last_sent, sent_at = None, time.monotonic()
        with suppress(RedisError):
            async with aclosing(service.watcher.follow(job.id, owner, math.inf)) as sightings:
                async for seen in sightings:
                    if seen and seen != last_sent:
                        yield f"event: job\ndata: {seen.model_dump_json(ensure_ascii=True)}\n\n"
                        last_sent, sent_at = seen, time.monotonic()
                    elif time.monotonic() - sent_at > _KEEP_ALIVE_S:
                        yield ": waiting\n\n"
                        sent_at = time.monotonic()

    unbuffered = {"Cache-Control": "no-cache", "X-Accel-Buffering": "no"}
    return StreamingResponse(events(), headers=unbuffered, media_type="text/event-stream")


@router.get("/{id}/history", responses=documented(404))
async def get_history(job: OwnJob, service: ServiceDep) -> History:
    """How the job's cost and bound have closed in so far."""
    if job.progress is None:
        return History(points=[])
    packed = await service.reader.document(job.id, "history")
    points = History.model_validate_json(gzip.decompress(packed)).points if packed else []
    return History(points=[*(p for p in points if p.elapsed_s < job.progress.elapsed_s), job.progress])


@router.post("/{id}/cancel", responses=documented(403, 404))
async def cancel_job(job: OwnJob, owner: Owner, service: ServiceDep) -> Job:
    """Stop a queued job at once, or a running one within 5 s. Its best schedule stays as its result.

    The reply does not wait for a running job to stop. A job that has ended is left as it is.
    """
    await asyncio.to_thread(service.store.cancel, job.id)
    return await service.reader.get(job.id, owner) or job


@router.delete("/{id}", status_code=204, responses=documented(403, 404))
async def erase_job(job: OwnJob, service: ServiceDep) -> None:
    """Erase the job with its case and result, and stop it if it runs."""
    await asyncio.to_thread(service.store.erase, job.id)
    service.cuts.forget(job.id)
