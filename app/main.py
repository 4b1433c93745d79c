"""Putting the API together."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

import forebay
from forebay.service.settings import Settings

from .chores import start_chores
from .openapi import DESCRIPTION, complete_schema
from .problems import handle_errors
from .routes import cases, jobs, operations, parts, results, site
from .service import Service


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
    tasks = start_chores(service)
    yield
    for task in tasks:
        task.cancel()
    await asyncio.wait(tasks, timeout=1)
    await service.reader.close()
