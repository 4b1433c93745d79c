"""The API's background work. A chore that fails is logged and started again."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from functools import partial

from forebay.service.jobs.housekeeping import durability_faults, keep_house
from forebay.service.jobs.outages import Outages
from forebay.service.jobs.permissions import check_permissions, warn_if_changes_go_unannounced
from forebay.service.jobs.store import JobStore

from .service import Service
from .webhooks import deliver_webhooks

log = logging.getLogger(__name__)

_RESTART_PAUSE_S = 1

Chore = Callable[[], Awaitable[None]]


def start_chores(service: Service) -> list[asyncio.Task[None]]:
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
