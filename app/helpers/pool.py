"""Helper processes for parsing, verifying and rendering, which on a thread would hold up every request."""

import os
from collections.abc import Callable
from typing import TypeVar, TypeVarTuple

import anyio
from anyio import to_process
from fastapi import HTTPException

from . import documents

Answer = TypeVar("Answer")
Arguments = TypeVarTuple("Arguments")

_LONGEST_TASK_S = 120
_SMALL_BYTES = 100_000
# Gzip, zip, and a form, whose parts may be either.
_PACKED = (b"\x1f\x8b", b"PK", b"--")


class ProcessPool:
    def __init__(self) -> None:
        # Two lanes, so that a small case never waits behind a large one or a report.
        self._quick, self._slow = anyio.CapacityLimiter(1), anyio.CapacityLimiter(2)

    async def warm_up(self) -> None:
        await self._run(self._quick, documents.warm_up)

    async def read(
        self, task: Callable[[bytes, *Arguments], Answer], body: bytes, *rest: *Arguments
    ) -> Answer:
        likely_bytes = len(body) * (20 if body.startswith(_PACKED) else 1)
        return await self._run(self._quick if likely_bytes < _SMALL_BYTES else self._slow, task, body, *rest)

    async def render(self, task: Callable[[*Arguments], Answer], *arguments: *Arguments) -> Answer:
        return await self._run(self._slow, task, *arguments)

    async def _run(
        self, lane: anyio.CapacityLimiter, task: Callable[[*Arguments], Answer], *arguments: *Arguments
    ) -> Answer:
        try:
            with anyio.fail_after(_LONGEST_TASK_S):
                return await to_process.run_sync(
                    documents.run, os.getpid(), task, arguments, cancellable=True, limiter=lane
                )
        except (anyio.BrokenWorkerProcess, TimeoutError):
            raise HTTPException(
                503, "The request could not be processed now.", {"Retry-After": "2"}
            ) from None
