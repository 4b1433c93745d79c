"""Carrying on while the store is away or refuses, and knowing for how long it has been back."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from redis import RedisError
from redis.exceptions import NoPermissionError

from .permissions import describe_refusal

log = logging.getLogger(__name__)
# An idle worker looks about once a second.
_USUAL_PAUSE_S = 2.0


class Outages:
    """The log gets one line for each spell of trouble."""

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


class Contact:
    """For how long this process has seen the store answer without a break.

    The store's own uptime would count the time that it spent loading or frozen, and takes INFO to read.
    """

    def __init__(self) -> None:
        self._first_and_last: tuple[datetime, datetime] | None = None

    def has_lasted(self, now: datetime, length_s: float) -> bool:
        """Note that the store answered at `now`. A long pause since the last answer counts as a break."""
        first, last = self._first_and_last or (now, now)
        if not 0 <= (now - last).total_seconds() <= max(_USUAL_PAUSE_S, length_s / 2):
            first = now
        self._first_and_last = first, now
        return (now - first).total_seconds() >= length_s

    @contextmanager
    def broken_by_errors(self) -> Iterator[None]:
        try:
            yield
        except RedisError:
            self._first_and_last = None
            raise
