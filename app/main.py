"""Putting the API together."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline
from redis import RedisError

import forebay
from forebay.service.jobs.housekeeping import durability_faults, keep_house
from forebay.service.settings import Settings

from . import cases, jobs, operations, results, submission
from .openapi import DESCRIPTION, complete_schema
from .problems import handle_errors
from .service import Service
from .webhooks import deliver_webhooks

log = logging.getLogger(__name__)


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
    for module in (submission, jobs, results, cases, operations):
        app.include_router(module.router)
    handle_errors(app)
    complete_schema(app)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    service: Service = app.state.service
    chores = [service.pool.warm_up(), service.watcher.listen(), _keep_house(service)]
    if service.settings.webhook_hosts:
        chores.append(deliver_webhooks(service.store, service.settings))
    tasks = [asyncio.create_task(chore) for chore in chores]
    yield
    for task in tasks:
        task.cancel()
    await asyncio.wait(tasks, timeout=1)
    await service.reader.close()


async def _keep_house(service: Service) -> None:
    store_was_up = None
    while True:
        try:
            await asyncio.to_thread(keep_house, service.store, service.settings.lease_s)
            if not store_was_up:
                for fault in await asyncio.to_thread(durability_faults, service.store):
                    log.warning("the store can lose jobs: %s", fault)
            store_was_up = True
        except RedisError as error:
            if store_was_up is not False:
                log.warning("store unavailable", extra={"exception": type(error).__name__})
            store_was_up = False
        except Exception:
            log.exception("housekeeping failed")
        await asyncio.sleep(0.5)
