"""Reading jobs from an event loop, so that polling and waiting clients take no thread."""

from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Any

from redis.asyncio import BlockingConnectionPool, Redis

from . import keys
from .job import Job, JobPage, Priority, State
from .record import JobRecord
from .store import STORE_TIMEOUT_S


@dataclass(frozen=True)
class Census:
    queued: dict[Priority, int]
    running: int
    workers: int
    totals: dict[str, float]


class JobReader:
    def __init__(self, url: str) -> None:
        pool = BlockingConnectionPool.from_url(
            url,
            max_connections=32,
            timeout=STORE_TIMEOUT_S,
            socket_timeout=STORE_TIMEOUT_S,
            socket_connect_timeout=STORE_TIMEOUT_S,
        )
        self._redis = Redis.from_pool(pool)

    async def close(self) -> None:
        await self._redis.aclose()

    async def get(self, job_id: str, owner: str) -> Job | None:
        jobs = await self._load([job_id], owner)
        return jobs[0] if jobs else None

    async def queue_position(self, job: JobRecord) -> int | None:
        return (await self._positions([job])).get(job.id)

    async def document(self, job_id: str, kind: keys.Document) -> bytes | None:
        content: Any = await self._redis.get(keys.document(job_id, kind))
        return None if content is None else bytes(content)

    async def page(
        self, owner: str, state: State | None, label: str | None, cursor: str | None, limit: int
    ) -> JobPage:
        newest = f"({cursor}" if cursor else "+"
        found: Any = await self._redis.zrevrangebylex(
            keys.listing(owner, state, label), newest, "-", start=0, num=limit + 1
        )
        ids = [job_id.decode() for job_id in found[:limit]]
        jobs = [job for job in await self._load(ids, owner) if state in (None, job.state)]
        return JobPage(jobs=jobs, next_cursor=ids[-1] if len(found) > limit else None)

    async def census(self) -> Census:
        now_s, microseconds = await self._redis.time()
        async with self._redis.pipeline(transaction=False) as batch:
            batch.llen(keys.queue("high"))
            batch.llen(keys.queue("normal"))
            batch.zcard(keys.LEASES)
            batch.zcount(keys.WORKERS, now_s + microseconds / 1e6, "+inf")
            batch.hgetall(keys.METRICS)
            high, normal, running, workers, totals = await batch.execute()
        return Census(
            queued={"high": high, "normal": normal},
            running=running,
            workers=workers,
            totals={name.decode(): float(total) for name, total in totals.items()},
        )

    async def changes(self) -> AsyncIterator[str]:
        """The id of each job that changes, until the connection breaks."""
        async with self._redis.pubsub(ignore_subscribe_messages=True) as subscription:
            await subscription.subscribe(keys.CHANGES_CHANNEL)
            while True:
                if message := await subscription.get_message(timeout=STORE_TIMEOUT_S / 2):
                    yield message["data"].decode()

    async def _load(self, ids: list[str], owner: str) -> list[Job]:
        stored = await self._redis.mget([keys.record(job_id) for job_id in ids]) if ids else []
        records = [JobRecord.model_validate_json(text) for text in stored if text]
        records = [record for record in records if record.owner == owner]
        positions = await self._positions(records)
        return [record.public(positions.get(record.id)) for record in records]

    async def _positions(self, jobs: list[JobRecord]) -> dict[str, int]:
        queued = [job for job in jobs if job.state == "queued"]
        if not queued:
            return {}
        async with self._redis.pipeline(transaction=False) as batch:
            batch.llen(keys.queue("high"))
            for job in queued:
                batch.lpos(keys.queue(job.priority), job.id)
            urgent, *places = await batch.execute()
        # A job with no place has just been taken by a worker.
        return {
            job.id: 1 if place is None else 1 + place + (urgent if job.priority == "normal" else 0)
            for job, place in zip(queued, places, strict=True)
        }
