"""Following, listing, cancelling and erasing jobs."""

import asyncio
import gzip
import math
import time
from collections.abc import AsyncIterator
from contextlib import aclosing, suppress
from typing import Annotated

from fastapi import APIRouter, Query, Request
from fastapi.responses import StreamingResponse
from redis import RedisError

from forebay.service.jobs.job import History, Job, JobPage

from .access import JobId, Owner, OwnJob, no_such_job
from .inputs import ListQuery, WaitQuery, only
from .openapi import EVENTS
from .problems import documented
from .service import ServiceDep

router = APIRouter(prefix="/v1/jobs", tags=["jobs"], responses=documented(401, 503))

_KEEP_ALIVE_S = 10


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
