"""What the store's user must be allowed, asked without doing any of it. docs/operations.md lists the same."""

import logging
import re
from collections.abc import Iterator
from typing import Literal, get_args

from redis import AuthenticationError, Redis, RedisError
from redis.exceptions import NoPermissionError

from . import keys
from .commit import Command, ForbiddenError
from .job import Priority

log = logging.getLogger(__name__)

Role = Literal["api", "worker"]

# Before Redis 7 there is no way to ask.
_MAY_RUN = "return (not redis.acl_check_cmd or redis.acl_check_cmd(unpack(ARGV))) and 1 or 0"


def check_permissions(redis: Redis, *roles: Role) -> None:
    """Raises ForbiddenError with all that is missing, or another RedisError if the store is away."""
    try:
        refused = _refused(redis, [command for role in roles for command in _needed(role)])
    except AuthenticationError:
        raise ForbiddenError("the store does not accept the user name and password in its URL") from None
    except NoPermissionError as error:
        raise ForbiddenError(describe_refusal(error)) from None
    if refused:
        raise ForbiddenError(
            f"the store's user may not run {refused}; it needs these on the keys forebay:* and rq:*"
        )


def warn_if_changes_go_unannounced(redis: Redis) -> None:
    if refused := _refused(redis, [("PUBLISH", keys.CHANGES_CHANNEL, "")]):
        log.warning(
            "the store's user may not run %s on %s, so waiting clients hear of a change up to 1 s late",
            refused,
            keys.CHANGES_CHANNEL,
        )


def describe_refusal(error: NoPermissionError) -> str:
    if isinstance(error, ForbiddenError):
        return str(error)
    if named := re.search(r"to run the '([\w|]+)' command", str(error)):
        return f"the store's user may not run {named[1].upper()}"
    return "the store's user may not use one of Forebay's keys or channels"


def _refused(redis: Redis, commands: list[Command]) -> str:
    with redis.pipeline(transaction=False) as batch:
        for command in commands:
            batch.eval(_MAY_RUN, 0, *command)
        answers = batch.execute(raise_on_error=False)
    refused = set()
    for command, answer in zip(commands, answers, strict=True):
        # Any other error means that the store has no such command: it was renamed away.
        if isinstance(answer, RedisError) and "Invalid command" not in str(answer):
            raise answer
        if answer != 1:
            refused.add(str(command[0]))
    return ", ".join(sorted(refused))


def _needed(role: Role) -> Iterator[Command]:
    """A sample of each command on each kind of key."""
    record, ticket = keys.record("id"), "rq:job:id"
    documents = [keys.document("id", kind) for kind in get_args(keys.Document)]
    listing = keys.listing("owner", None, None)
    yield ("TIME",)
    for key in (record, *documents, keys.idempotency("owner", "digest")):
        yield from (("GET", key), ("SET", key, ""), ("DEL", key))
    for key in (keys.QUEUED, keys.LEASES, keys.EXPIRIES, keys.WEBHOOKS, listing):
        yield from (("ZADD", key, 0, ""), ("ZREM", key, ""), ("ZRANGEBYSCORE", key, 0, 0))
    yield from (("ZRANGE", keys.QUEUED, 0, 0), ("HINCRBYFLOAT", keys.METRICS, "", 0))
    yield from (("SADD", "rq:queues", ""), ("HSET", ticket, "", ""), ("DEL", ticket))
    for queue in map(keys.queue, get_args(Priority)):
        yield from (("LPUSH", queue, ""), ("LREM", queue, 0, ""), ("LRANGE", queue, 0, 0))
        if role == "api":
            yield from (("RPUSH", queue, ""), ("LLEN", queue), ("LPOS", queue, ""))
        else:
            yield ("BLPOP", queue, 0)
    if role == "api":
        yield from (("MGET", record), ("ZREVRANGEBYLEX", listing, "+", "-"), ("ZCARD", keys.QUEUED))
        yield from (("ZCOUNT", keys.WORKERS, 0, 0), ("HGETALL", keys.METRICS))
    else:
        yield from (("ZADD", keys.WORKERS, 0, ""), ("ZREMRANGEBYSCORE", keys.WORKERS, 0, 0))
        yield ("HGETALL", ticket)
