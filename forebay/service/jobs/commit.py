"""All-or-nothing writes, made only if one key still holds what the writer last read.

This is a script because a full store refuses every MULTI, even one that deletes. A script is refused only
if its first write takes memory: one that deletes first goes through.
"""

from collections.abc import Iterable
from enum import IntEnum

from redis import Redis

from . import keys

Command = tuple[str | bytes | float, ...]

_SCRIPT = """
if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then return 1 end
if ARGV[2] ~= '' and redis.call('ZCARD', KEYS[2]) >= tonumber(ARGV[2]) then return 2 end
local at = 3
while at <= #ARGV do
    local length = tonumber(ARGV[at])
    redis.call(unpack(ARGV, at + 1, at + length))
    at = at + length + 1
end
return 0
"""


class Commit(IntEnum):
    DONE = 0
    CONFLICT = 1
    QUEUE_FULL = 2


def commit(
    redis: Redis,
    commands: Iterable[Command],
    *,
    key: str,
    holds: bytes | None,
    max_queued: int | None = None,
) -> Commit:
    arguments = [part for command in commands for part in (len(command), *command)]
    return Commit(redis.eval(_SCRIPT, 2, key, keys.QUEUED, holds or b"", max_queued or "", *arguments))
