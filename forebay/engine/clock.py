"""The time that a solve has, and where it went."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace


@dataclass
class Clock:
    """Written by the solving thread, and read and stopped by the caller's."""

    time_limit_s: float
    started: float = field(default_factory=time.monotonic)
    phase: str = "build"
    seconds: dict[str, float] = field(default_factory=dict)
    stop_search: bool = False
    """Finish with the best schedule so far."""
    abandoned: bool = False
    """Nobody waits for the answer any more."""

    @property
    def elapsed_s(self) -> float:
        return time.monotonic() - self.started

    @property
    def deadline(self) -> float:
        return self.started + self.time_limit_s

    @contextmanager
    def timing(self, phase: str) -> Iterator[None]:
        self.phase, began = phase, time.monotonic()
        try:
            yield
        finally:
            self.seconds = self.seconds | {phase: self.seconds.get(phase, 0) + time.monotonic() - began}


@dataclass(frozen=True)
class Budget:
    """What one piece of work may use."""

    deadline: float
    should_stop: Callable[[], bool]
    has_all_cores: bool = True
    """False while another thread is searching too."""

    @property
    def seconds(self) -> float:
        return self.deadline - time.monotonic()

    def share(self, share_of_time: float) -> "Budget":
        return replace(self, deadline=time.monotonic() + share_of_time * self.seconds)

    def is_over(self) -> bool:
        return self.seconds <= 0 or self.should_stop()
