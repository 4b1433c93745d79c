"""All-or-nothing writes, made only if one key still holds what the writer last read.

This is a script because a full store refuses every MULTI, even one that deletes. A script is refused only
if its first write takes memory: one that deletes first goes through. It does not roll back, so it asks
whether it may run every command before it runs any.
"""

from collections.abc import Iterable
from enum import IntEnum

from redis import Redis
from redis.exceptions import NoPermissionError

from . import keys

Command = tuple[str | bytes | float, ...]

_SCRIPT = """
if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then return 1 end
if ARGV[2] ~= '' and redis.call('ZCARD', KEYS[2]) >= tonumber(ARGV[2]) then return 2 end
local at, commands = 3, {}
while at <= #ARGV do
    local length = tonumber(ARGV[at])
    local command = {unpack(ARGV, at + 1, at + length)}
    if command[1] ~= 'PUBLISH' and redis.acl_check_cmd and not redis.acl_check_cmd(unpack(command)) then
        return command[1]
    end
    commands[#commands + 1] = command
    at = at + length + 1
end
for _, command in ipairs(commands) do
    -- An announcement only hastens what its listeners would read anyway.
    local run = command[1] == 'PUBLISH' and redis.pcall or redis.call
    run(unpack(command))
end
return 0
"""


class ForbiddenError(NoPermissionError):
    """Unlike the store's own messages, this one holds nothing that the log must not."""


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
    outcome = redis.eval(_SCRIPT, 2, key, keys.QUEUED, holds or b"", max_queued or "", *arguments)
    if isinstance(outcome, int):
        return Commit(outcome)
    name = outcome.decode() if isinstance(outcome, bytes) else outcome
    raise ForbiddenError(f"the store's user may not run {name} on one of Forebay's keys")
