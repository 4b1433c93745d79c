"""Putting the API together, with its background work."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from functools import partial

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

import forebay
from forebay.service.jobs.housekeeping import durability_faults, keep_house
from forebay.service.jobs.outages import Outages
from forebay.service.jobs.permissions import check_permissions, warn_if_changes_go_unannounced
from forebay.service.jobs.store import JobStore
from forebay.service.settings import Settings

from .openapi import DESCRIPTION, complete_schema
from .problems import handle_errors
from .routes import cases, jobs, operations, parts, results, site
from .service import Service
from .webhooks import deliver_webhooks

log = logging.getLogger(__name__)

_RESTART_PAUSE_S = 1

Chore = Callable[[], Awaitable[None]]


def create_app(settings: Settings) -> FastAPI:
    app = FastAPIOffline(
        title="Forebay",
        version=forebay.__version__,
        description=DESCRIPTION,
        redoc_url=None,
        static_url="/docs/assets",
        # Swagger UI would send the schema to an outside validator.
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
        separate_input_output_schemas=False,
        lifespan=_lifespan,
    )
    app.state.service = Service.connect(settings)
    for module in (jobs, results, parts, cases, operations, site):
        app.include_router(module.router)
    handle_errors(app)
    complete_schema(app)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    service: Service = app.state.service
    tasks = _start_chores(service)
    yield
    for task in tasks:
        task.cancel()
    await asyncio.wait(tasks, timeout=1)
    await service.reader.close()


def _start_chores(service: Service) -> list[asyncio.Task[None]]:
    """A chore that fails is logged and started again."""
    chores: dict[str, Chore] = {
        "starting a helper": service.pool.warm_up,
        "watching jobs": service.watcher.listen,
        "housekeeping": partial(_keep_house, service),
    }
    if service.settings.webhook_hosts:
        chores["calling webhooks"] = partial(deliver_webhooks, service.store, service.settings)
    return [asyncio.create_task(_until_done(name, chore)) for name, chore in chores.items()]


async def _until_done(name: str, chore: Chore) -> None:
    while True:
        try:
            return await chore()
        except Exception:
            log.exception("%s failed", name)
        await asyncio.sleep(_RESTART_PAUSE_S)


async def _keep_house(service: Service) -> None:
    outages, store_was_up = Outages("housekeeping"), False
    while True:
        store_is_up = False
        with outages.tolerated():
            await asyncio.to_thread(keep_house, service.store, service.settings.lease_s)
            # A store that comes back may be set up differently.
            if not store_was_up:
                await asyncio.to_thread(_inspect, service.store)
            store_is_up = True
        store_was_up = store_is_up
        service.cuts.forget_unused()
        await asyncio.sleep(0.5)


def _inspect(store: JobStore) -> None:
    check_permissions(store.redis, "api")
    warn_if_changes_go_unannounced(store.redis)
    for fault in durability_faults(store):
        log.warning("the store can lose jobs: %s", fault)
