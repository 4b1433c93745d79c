"""Accepting a job."""

import asyncio
import json
from typing import Annotated

from fastapi import APIRouter, Header, Query, Response

from forebay.errors import CaseError
from forebay.service.jobs import keys
from forebay.service.jobs.job import Delivery, Job
from forebay.service.jobs.outages import Outages
from forebay.service.jobs.record import JobRecord, new_job_id

from . import documents
from .access import Owner
from .cases import reading
from .inputs import RawBody, SubmitQuery, only
from .openapi import CASE_BODY
from .problems import documented, parameter_fault
from .service import Service, ServiceDep
from .webhooks import refusal

router = APIRouter(prefix="/v1", tags=["jobs"])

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


@router.post(
    "/jobs",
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
