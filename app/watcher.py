"""Waking the requests that wait on a job. One subscription to the store serves them all."""

import asyncio
from collections.abc import AsyncGenerator
from contextlib import suppress

from forebay.service.jobs.job import Job
from forebay.service.jobs.outages import Outages
from forebay.service.jobs.reader import JobReader

# Also covers what is never announced: a move up the queue, and changes while the subscription was broken.
_REREAD_EVERY_S = 1.0


class Watcher:
    def __init__(self, reader: JobReader) -> None:
        self._reader = reader
        self._waiters: dict[str, set[asyncio.Event]] = {}
        self.is_closing = False

    async def listen(self) -> None:
        outages = Outages("listening for changes")
        while True:
            with outages.tolerated():
                async for job_id in self._reader.changes():
                    outages.note_recovery()
                    for waiter in self._waiters.get(job_id, ()):
                        waiter.set()
            await asyncio.sleep(0.2)

    async def follow(self, job_id: str, owner: str, for_s: float) -> AsyncGenerator[Job | None]:
        """The job now, on each change and each second, until it ends, is gone (None), or time is up."""
        clock = asyncio.get_running_loop().time
        deadline = clock() + for_s
        changed = asyncio.Event()
        self._waiters.setdefault(job_id, set()).add(changed)
        try:
            while True:
                changed.clear()
                job = await self._reader.get(job_id, owner)
                yield job
                if job is None or job.has_ended or self.is_closing or clock() >= deadline:
                    return
                with suppress(TimeoutError):
                    async with asyncio.timeout_at(min(deadline, clock() + _REREAD_EVERY_S)):
                        await changed.wait()
        finally:
            self._waiters[job_id].discard(changed)
            if not self._waiters[job_id]:
                del self._waiters[job_id]
