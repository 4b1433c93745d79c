"""A job's documents: its case, and its result as JSON, CSV, a workbook or a report."""

import asyncio
import gzip
import re

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import HTMLResponse

from forebay.case import Case
from forebay.result import Result
from forebay.service.jobs.job import Job
from forebay.service.jobs.keys import Document

from ..helpers import documents
from ..problems import documented
from ..service import Service, ServiceDep
from .dependencies import OwnJob, no_such_job

router = APIRouter(prefix="/v1/jobs/{id}", tags=["results"], responses=documented(401, 404, 503))

_ACCEPTS_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))", re.IGNORECASE)
# The report holds users' text. Whatever that is, the page can load nothing and call nothing.
_REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"


class ReadyJson(Response):
    media_type = "application/json"


class CsvResponse(Response):
    media_type = "text/csv"


class WorkbookResponse(Response):
    media_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


WORKBOOK = {"content": {WorkbookResponse.media_type: {"schema": {"type": "string", "format": "binary"}}}}


@router.get("/result", response_model=Result, responses=documented(409))
async def get_result(job: OwnJob, service: ServiceDep, request: Request) -> Response:
    """The result of a job that has ended. One that was cancelled or failed has its best schedule, if any."""
    require_result(job)
    return await packed_reply(await _document(service, job, "result"), request)


@router.get("/result.csv", response_class=CsvResponse, responses=documented(409))
async def get_result_csv(job: OwnJob, service: ServiceDep) -> Response:
    """The result as tidy CSV."""
    return CsvResponse(await _file(service, job, ".csv"), headers=attachment(f"{job.id}.csv"))


@router.get("/result.xlsx", response_class=WorkbookResponse, responses={200: WORKBOOK} | documented(409))
async def get_result_workbook(job: OwnJob, service: ServiceDep) -> Response:
    """The result as an Excel workbook."""
    return WorkbookResponse(await _file(service, job, ".xlsx"), headers=attachment(f"{job.id}.xlsx"))


@router.get("/report", response_class=HTMLResponse, responses=documented(409))
async def get_report(job: OwnJob, service: ServiceDep) -> Response:
    """The result as one HTML page that works offline."""
    return HTMLResponse(
        await _file(service, job, ".html"), headers={"Content-Security-Policy": _REPORT_POLICY}
    )


@router.get("/case", response_model=Case)
async def get_case(job: OwnJob, service: ServiceDep, request: Request) -> Response:
    """The case as it is solved: in Forebay's format, with the query's options applied."""
    return await packed_reply(await _document(service, job, "case"), request)


def attachment(filename: str) -> dict[str, str]:
    return {"Content-Disposition": f'attachment; filename="{filename}"'}


async def packed_reply(
    packed: bytes,
    request: Request,
    media_type: str = "application/json",
    headers: dict[str, str] | None = None,
) -> Response:
    """Send gzipped content as it is, or unpacked if the client does not accept gzip."""
    headers = (headers or {}) | {"Vary": "Accept-Encoding"}
    if _ACCEPTS_GZIP.search(request.headers.get("accept-encoding", "")):
        return Response(packed, 200, headers | {"Content-Encoding": "gzip"}, media_type)
    return Response(await asyncio.to_thread(gzip.decompress, packed), 200, headers, media_type)


def require_result(job: Job) -> None:
    if not job.has_ended:
        raise HTTPException(409, f"The job is {job.state}, so it has no result yet.")
    if job.result_status is None:
        reason = f"failed: {job.error.message}" if job.error else "was cancelled before it had a schedule."
        raise HTTPException(409, f"The job {reason}")


async def case_and_result(service: Service, job: Job) -> tuple[bytes, bytes]:
    require_result(job)
    return await _document(service, job, "case"), await _document(service, job, "result")


async def _file(service: Service, job: Job, suffix: str) -> bytes:
    return await service.pool.render(documents.file, suffix, *await case_and_result(service, job))


async def _document(service: Service, job: Job, kind: Document) -> bytes:
    packed = await service.reader.document(job.id, kind)
    if packed is None:
        raise no_such_job()
    return packed
