"""The cuts that were asked for lately, so that a large result is parsed once and not for each page."""

import asyncio
import time
from collections.abc import Callable, Coroutine
from functools import partial
from typing import Any

from forebay.service.settings import BYTES_PER_MB

from .table import Cut

_MOST_BYTES = 256 * BYTES_PER_MB
_UNUSED_FOR_S = 900

JobIds = tuple[str, ...]


class CutCache:
    """A job that has ended never changes, so nothing here goes stale. Callers check who is asking."""

    def __init__(self, most_bytes: int = _MOST_BYTES) -> None:
        self._most_bytes = most_bytes
        self._cuts: dict[JobIds, asyncio.Task[Cut]] = {}
        self._sizes_bytes: dict[JobIds, int] = {}
        self._used_at: dict[JobIds, float] = {}

    async def get(self, key: JobIds, make: Callable[[], Coroutine[Any, Any, Cut]]) -> Cut:
        """Requests that arrive together share the work, and one that leaves does not stop it."""
        if key not in self._cuts:
            self._cuts[key] = asyncio.create_task(make())
            self._cuts[key].add_done_callback(partial(self._settle, key))
        self._used_at[key] = time.monotonic()
        return await asyncio.shield(self._cuts[key])

    def forget(self, job_id: str) -> None:
        for key in [key for key in self._cuts if job_id in key]:
            self._drop(key)

    def forget_unused(self) -> None:
        for key in [key for key, at in self._used_at.items() if time.monotonic() - at > _UNUSED_FOR_S]:
            self._drop(key)

    def _settle(self, key: JobIds, task: asyncio.Task[Cut]) -> None:
        has_failed = task.cancelled() or task.exception() is not None
        if self._cuts.get(key) is not task:
            return
        if has_failed:
            self._drop(key)
            return
        others = sorted(self._sizes_bytes, key=self._used_at.__getitem__)
        self._sizes_bytes[key] = task.result().size_bytes
        while others and sum(self._sizes_bytes.values()) > self._most_bytes:
            self._drop(others.pop(0))

    def _drop(self, key: JobIds) -> None:
        del self._cuts[key], self._used_at[key]
        self._sizes_bytes.pop(key, None)
