import asyncio

import pytest
from forebay.app.parts.cache import CutCache
from forebay.app.parts.table import Cut


def test_work_is_shared_and_the_least_recently_used_goes_first():
    cache, made = CutCache(most_bytes=250), []

    def get(id):
        async def make():
            made.append(id)
            return Cut(bytes(100), {})

        return cache.get((id,), make)

    async def use():
        await asyncio.gather(get("a"), get("a"))
        for id in "bacab":
            await get(id)
        cache.forget("a")
        await get("a")

    asyncio.run(use())
    assert "".join(made) == "abcba"


def test_a_failure_is_not_kept():
    cache, outcomes = CutCache(), [None, Cut(b"{}", {})]

    async def make():
        if cut := outcomes.pop(0):
            return cut
        raise ConnectionError

    async def use():
        with pytest.raises(ConnectionError):
            await cache.get(("a",), make)
        return await cache.get(("a",), make)

    assert asyncio.run(use()).summary == b"{}"
