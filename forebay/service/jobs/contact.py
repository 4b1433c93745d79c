"""For how long this process has seen the store answer without a break.

The store's own uptime would count the time that it spent loading or frozen, and takes INFO to read.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from redis import RedisError

# An idle worker looks about once a second.
_USUAL_PAUSE_S = 2.0


class Contact:
    def __init__(self) -> None:
        self._first_and_last: tuple[datetime, datetime] | None = None

    def has_lasted(self, now: datetime, length_s: float) -> bool:
        """Notes that the store answered at `now`. A long pause since the last answer counts as a break."""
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
