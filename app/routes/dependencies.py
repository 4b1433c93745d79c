"""What routes ask of a request: who is calling, which job is theirs, its parameters and its body."""

import hashlib
import hmac
from typing import Annotated, Any, get_origin

from fastapi import Depends, HTTPException, Path, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from pydantic import BaseModel

from forebay.errors import CaseError
from forebay.formats.source import Limits
from forebay.service.jobs.job import Job
from forebay.service.settings import BYTES_PER_MB, Settings

from ..helpers.documents import Reading
from ..problems import parameter_fault, unknown_parameter
from ..queries import CaseQuery
from ..service import ServiceDep

_EVERYONE = "open"
_bearer = HTTPBearer(auto_error=False, scheme_name="apiKey", description="Needed if the operator set keys.")


async def _owner(
    request: Request,
    service: ServiceDep,
    credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
) -> str:
    if not service.settings.api_keys:
        # Otherwise any web page that the user visits could queue work on their machine.
        if request.method != "GET" and request.headers.get("sec-fetch-site") == "cross-site":
            raise HTTPException(403, "Requests from other sites' pages are refused.")
        return _EVERYONE
    # Digests are all of one length, so the comparison reveals not even a key's length.
    offered = hashlib.sha256(credentials.credentials.encode("latin-1") if credentials else b"").hexdigest()
    known = [hashlib.sha256(key.get_secret_value().encode()).hexdigest() for key in service.settings.api_keys]
    if not sum(hmac.compare_digest(offered, digest) for digest in known):
        raise HTTPException(
            401, "Send a valid key as `Authorization: Bearer KEY`.", {"WWW-Authenticate": "Bearer"}
        )
    return offered[:32]


Owner = Annotated[str, Depends(_owner)]
JobId = Annotated[str, Path(description="The job's id.")]


def no_such_job() -> HTTPException:
    return HTTPException(404, "There is no such job. It may have expired or been erased.")


async def own_job(id: JobId, owner: Owner, service: ServiceDep) -> Job:
    job = await service.reader.get(id, owner)
    if job is None:
        raise no_such_job()
    return job


OwnJob = Annotated[Job, Depends(own_job)]


def only(query: type[BaseModel]) -> Any:
    """Make a dependency that refuses misspelt and repeated parameters, which FastAPI would pass over."""
    fields = query.model_fields

    async def check(request: Request) -> None:
        faults = []
        for name in request.query_params:
            if name not in fields:
                faults.append(unknown_parameter(name, list(fields)))
            elif (
                len(request.query_params.getlist(name)) > 1
                and get_origin(fields[name].annotation) is not list
            ):
                faults.append(parameter_fault(name, "is given more than once"))
        if faults:
            raise CaseError(faults)

    return Depends(check)


async def _body(request: Request, service: ServiceDep) -> bytes:
    limit_mb = service.settings.max_body_mb
    too_large = HTTPException(413, f"The body is larger than {limit_mb} MB. It may be sent gzipped.")
    if int(request.headers.get("content-length", 0)) > limit_mb * BYTES_PER_MB:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit_mb * BYTES_PER_MB:
            raise too_large
    return bytes(body)


RawBody = Annotated[bytes, Depends(_body)]


def reading(query: CaseQuery, settings: Settings) -> Reading:
    limits = Limits(settings.max_unpacked_mb * BYTES_PER_MB, settings.max_unit_periods)
    return Reading(query, limits, settings.max_time_limit_s)
