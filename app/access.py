"""Who is calling, and which jobs are theirs."""

import hashlib
import hmac
from typing import Annotated

from fastapi import Depends, HTTPException, Path, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from forebay.service.jobs.job import Job

from .service import ServiceDep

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


async def _own_job(id: JobId, owner: Owner, service: ServiceDep) -> Job:
    job = await service.reader.get(id, owner)
    if job is None:
        raise no_such_job()
    return job


OwnJob = Annotated[Job, Depends(_own_job)]
