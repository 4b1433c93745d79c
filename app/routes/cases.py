"""Checking a case or a schedule, and giving examples, without solving or storing anything."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from forebay.case import Case
from forebay.verifier import Verification

from ..helpers import documents
from ..helpers.examples import ExampleName, example
from ..openapi import CASE_BODY, VERIFY_BODY
from ..problems import documented
from ..queries import CaseQuery, ExampleQuery, ReadingQuery
from ..service import ServiceDep
from .dependencies import Owner, RawBody, only, reading
from .results import WORKBOOK, ReadyJson, WorkbookResponse, attachment

router = APIRouter(prefix="/v1", tags=["checks"], responses=documented(401, 403, 413, 422, 503))


@router.post(
    "/cases/validate",
    response_model=documents.Validation,
    dependencies=[only(CaseQuery)],
    openapi_extra=CASE_BODY,
)
async def validate_case(
    _: Owner, query: Annotated[CaseQuery, Query()], body: RawBody, service: ServiceDep
) -> Response:
    """A case's faults (422), or its warnings and the formulation that each plant would get."""
    answer = await service.pool.read(documents.validate, body, reading(query, service.settings))
    return ReadyJson(answer)


@router.get(
    "/examples/{name}", response_model=Case, dependencies=[only(ExampleQuery)], responses={200: WORKBOOK}
)
async def get_example(
    _: Owner, name: ExampleName, query: Annotated[ExampleQuery, Query()], service: ServiceDep
) -> Response:
    """A small case to try: a day on one bus, a congested network, or an owner's plant."""
    content = await service.pool.render(example, name, query.format == "xlsx")
    if query.format == "xlsx":
        return WorkbookResponse(content, headers=attachment(f"{name}.xlsx"))
    return ReadyJson(content)


@router.post("/schedules/verify", response_model=Verification, openapi_extra=VERIFY_BODY)
async def verify_schedule(
    _: Owner, query: Annotated[ReadingQuery, Query()], body: RawBody, service: ServiceDep
) -> Response:
    """Check a schedule against every rule of its case, and recompute its cost."""
    how = reading(CaseQuery(**query.model_dump()), service.settings)
    return ReadyJson(await service.pool.read(documents.verify, body, how))
