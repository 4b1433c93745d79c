"""The routes for parts of a result, and of a comparison of two."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Path, Query, Response

from forebay.case.suggestions import advice_for
from forebay.errors import CaseError
from forebay.service.jobs.job import Job

from ..helpers import documents
from ..parts.schema import ComparedPartName, Comparison, Overview, PartName, RowPage
from ..parts.table import Cut, Table
from ..problems import documented, parameter_fault
from ..queries import RowsQuery
from ..service import Service, ServiceDep
from .dependencies import Owner, OwnJob, only, own_job
from .results import ReadyJson, case_and_result, require_result

router = APIRouter(prefix="/v1/jobs/{id}", tags=["parts"], responses=documented(401, 404, 409, 503))


async def _other_job(
    other: Annotated[str, Path(description="The second job's id.")], owner: Owner, service: ServiceDep
) -> Job:
    return await own_job(other, owner, service)


OtherJob = Annotated[Job, Depends(_other_job)]
Rows = Annotated[RowsQuery, Query()]


@router.get("/overview", response_model=Overview)
async def get_overview(job: OwnJob, service: ServiceDep) -> Response:
    """The result without its members: cost, demand, totals by kind, system prices and diagnosis."""
    return ReadyJson((await _result_cut(service, job)).summary)


@router.get(
    "/parts/{part}", response_model=RowPage, dependencies=[only(RowsQuery)], responses=documented(422)
)
async def get_part(job: OwnJob, part: PartName, query: Rows, service: ServiceDep) -> Response:
    """A page of the result's members, buses, lines, reserves, constraints or accounts."""
    return await _page((await _result_cut(service, job)).tables[part], query)


@router.get("/comparison/{other}", response_model=Comparison)
async def get_comparison(job: OwnJob, second: OtherJob, service: ServiceDep) -> Response:
    """What the other job costs more than this one, and the interval that the two gaps leave for it."""
    return ReadyJson((await _comparison_cut(service, job, second)).summary)


@router.get(
    "/comparison/{other}/{part}",
    response_model=RowPage,
    dependencies=[only(RowsQuery)],
    responses=documented(422),
)
async def get_compared_part(
    job: OwnJob, second: OtherJob, part: ComparedPartName, query: Rows, service: ServiceDep
) -> Response:
    """A page of members with both commitments, or of buses with both prices. The most changed come first."""
    return await _page((await _comparison_cut(service, job, second)).tables[part], query)


async def _result_cut(service: Service, job: Job) -> Cut:
    async def make() -> Cut:
        places = await service.reader.document(job.id, "places")
        return await service.pool.render(documents.cut, *await case_and_result(service, job), places)

    require_result(job)
    return await service.cuts.get((job.id,), make)


async def _comparison_cut(service: Service, first: Job, second: Job) -> Cut:
    async def make() -> Cut:
        one, other = await asyncio.gather(_result_cut(service, first), _result_cut(service, second))
        return await service.pool.render(documents.compare, one, other)

    for job in (first, second):
        require_result(job)
        if job.result_status not in ("optimal", "feasible"):
            raise HTTPException(409, f"Job {job.id} has no schedule to compare: it is {job.result_status}.")
    return await service.cuts.get((first.id, second.id), make)


async def _page(table: Table, query: RowsQuery) -> Response:
    if query.sort and len(table) and (key := query.sort.removeprefix("-")) not in table.sort_keys:
        raise CaseError([parameter_fault("sort", f"no row has it; {advice_for(key, table.sort_keys)}")])
    page = await asyncio.to_thread(
        table.page, query.search, query.kind, query.sort, query.offset, query.limit
    )
    return ReadyJson(page)
