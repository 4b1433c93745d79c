"""What the routes work with."""

from dataclasses import dataclass
from typing import Annotated, Self

from fastapi import Depends, Request

from forebay.service.jobs.reader import JobReader
from forebay.service.jobs.store import JobStore
from forebay.service.settings import Settings

from .helpers.pool import ProcessPool
from .parts.cache import CutCache
from .watcher import Watcher


@dataclass(frozen=True)
class Service:
    settings: Settings
    store: JobStore
    """Its methods block, so they are called on a thread."""
    reader: JobReader
    watcher: Watcher
    pool: ProcessPool
    cuts: CutCache

    @classmethod
    def connect(cls, settings: Settings) -> Self:
        """Connections open on first use, so the API starts while the store is away."""
        reader = JobReader(settings.store_url)
        return cls(settings, JobStore(settings.store_url), reader, Watcher(reader), ProcessPool(), CutCache())


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


ServiceDep = Annotated[Service, Depends(_service)]
