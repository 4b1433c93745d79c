"""Every error as an RFC 9457 problem, with nothing in it about the service's insides."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response
from pydantic import BaseModel, Field
from redis import RedisError
from redis.exceptions import NoPermissionError, OutOfMemoryError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import compile_path

from forebay.case import Options
from forebay.case.suggestions import advice_for
from forebay.errors import CaseError, Finding, pointer_to
from forebay.formats import TooLargeError
from forebay.service.jobs.outages import log_store_error
from forebay.service.jobs.store import QueueFullError

MEDIA_TYPE = "application/problem+json"
_MEANINGS = {
    401: "The API key is missing or wrong.",
    403: "A page on another site sent this to a service that has no keys.",
    404: "There is no such job, or it belongs to another key.",
    409: "The job has no result.",
    413: "The body is too large, as sent or unpacked.",
    422: "The request has faults; `errors` lists them.",
    429: "The queue is full. Come back after `Retry-After` seconds.",
    503: "The store is away or full. Come back after `Retry-After` seconds.",
}


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[Finding] = Field(default=[], description="On a 422, every fault.")


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": _MEANINGS[status], "content": content} for status in statuses}


def parameter_fault(name: str, message: str) -> Finding:
    """A parameter is not in the body, unless it stands for one of the case's options."""
    pointer = pointer_to("options", name) if name in Options.model_fields else ""
    return Finding(pointer=pointer, message=f"parameter {name}: {message}")


def unknown_parameter(name: str, known: list[str]) -> Finding:
    return Finding(pointer="", message=f"parameter {name[:100]}: unknown; {advice_for(name[:100], known)}")


def handle_errors(app: FastAPI) -> None:
    expected = (HTTPException, CaseError, RequestValidationError, TooLargeError, QueueFullError, RedisError)
    for kind in (*expected, ClientDisconnect, Exception):
        app.add_exception_handler(kind, _respond)


async def _respond(request: Request, error: Exception) -> Response:
    match error:
        case HTTPException(status_code=405) if methods := _methods_at(request):
            return _problem(405, error.detail, headers={"Allow": ", ".join(methods)})
        case HTTPException():
            return _problem(error.status_code, error.detail, headers=error.headers)
        case TooLargeError():
            return _problem(413, f"The body is too large: {error}.")
        case CaseError():
            return _faults(error.faults)
        case RequestValidationError():
            return _faults([_finding(detail) for detail in error.errors()])
        case QueueFullError():
            return _problem(429, "The queue is full.", headers={"Retry-After": "10"})
        case OutOfMemoryError():
            return _problem(503, "The job store is full.", headers={"Retry-After": "30"})
        case NoPermissionError():
            log_store_error("answering a request", error)
            detail = "The job store refuses this service; the service's log says why."
            return _problem(503, detail, headers={"Retry-After": "30"})
        case RedisError():
            return _problem(503, "The job store is unavailable.", headers={"Retry-After": "1"})
        case ClientDisconnect():
            return _problem(400, "The request was cut off.")
    return _problem(500, "An unexpected error occurred; the service's log says where.")


def _methods_at(request: Request) -> list[str]:
    """Starlette names only those of the first route on a path."""
    paths = request.app.openapi()["paths"]
    matching = [path for path in paths if compile_path(path)[0].match(request.url.path)]
    return sorted(method.upper() for path in matching for method in paths[path])


def _finding(detail: Mapping[str, Any]) -> Finding:
    name = str(detail["loc"][1]) if len(detail["loc"]) > 1 else ""
    return parameter_fault(name, detail["msg"][0].lower() + detail["msg"][1:])


def _faults(faults: list[Finding]) -> Response:
    return _problem(
        422, "The request has a fault." if len(faults) == 1 else "The request has faults.", faults
    )


def _problem(
    status: int, detail: str, errors: list[Finding] | None = None, headers: Mapping[str, str] | None = None
) -> Response:
    problem = Problem(title=HTTPStatus(status).phrase, status=status, detail=detail, errors=errors or [])
    return Response(
        problem.model_dump_json(exclude=None if errors else {"errors"}), status, headers, MEDIA_TYPE
    )
