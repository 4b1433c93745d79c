"""Carrying on while the store is away or refuses, with one line in the log for each spell."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from redis import RedisError
from redis.exceptions import NoPermissionError

from .permissions import describe_refusal

log = logging.getLogger(__name__)


class Outages:
    def __init__(self, activity: str) -> None:
        self._activity = activity
        self._logged: tuple[str, str] | None = None

    @contextmanager
    def tolerated(self) -> Iterator[None]:
        try:
            yield
        except RedisError as error:
            if (trouble := (type(error).__name__, _message(error))) != self._logged:
                log_store_error(self._activity, error)
                self._logged = trouble
        else:
            self.note_recovery()

    def note_recovery(self) -> None:
        self._logged = None


def log_store_error(activity: str, error: RedisError) -> None:
    log.warning(_message(error), extra={"activity": activity, "exception": type(error).__name__})


def _message(error: RedisError) -> str:
    return describe_refusal(error) if isinstance(error, NoPermissionError) else "store unavailable"
