"""One supervised process."""

import logging
import os
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from .lifeline import PARENT_VARIABLE, ask_kernel_to_end_with_parent

log = logging.getLogger(__name__)

_LONGEST_PAUSE_S = 5.0
_HEALTHY_AFTER_S = 2.0


class StartError(Exception):
    """The service cannot start. The message tells the operator why."""


@dataclass
class Child:
    role: str
    command: Sequence[str]
    environment: Mapping[str, str]
    pass_fds: Sequence[int] = ()
    _process: subprocess.Popen[bytes] | None = None
    _started_at: float = 0
    _restart_at: float = 0
    _pause_s: float = 0

    @property
    def is_running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def start(self) -> None:
        # In a session of its own it misses the terminal's Ctrl-C, so the supervisor sets the order of stops.
        self._process = subprocess.Popen(
            self.command,
            env={**os.environ, **self.environment, PARENT_VARIABLE: str(os.getpid())},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=self.pass_fds,
            start_new_session=True,
            preexec_fn=ask_kernel_to_end_with_parent,
        )
        self._started_at = time.monotonic()
        log.info("%s started", self.role, extra={"child_pid": self._process.pid})

    def restart_if_dead(self) -> None:
        now = time.monotonic()
        if self._process and not self.is_running:
            fields = {"child_pid": self._process.pid, "exit_code": self._process.returncode}
            log.error("%s died", self.role, extra=fields)
            self._end_group()
            died_young = now - self._started_at < _HEALTHY_AFTER_S
            self._pause_s = min(2 * self._pause_s + 0.25, _LONGEST_PAUSE_S) if died_young else 0
            self._restart_at = now + self._pause_s
        if self._process is None and now >= self._restart_at:
            try:
                self.start()
            except OSError:
                log.exception("%s could not be started", self.role)
                self._restart_at = now + _LONGEST_PAUSE_S

    def ask_to_stop(self) -> None:
        if self._process:
            self._process.terminate()

    def wait_or_kill(self, deadline: float) -> None:
        if self._process:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(max(0, deadline - time.monotonic()))
            self._end_group()

    def _end_group(self) -> None:
        """Also ends what the child started, such as the store's rewrite of its log."""
        if self._process:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
            self._process = None


def stop_all(children: Sequence[Child], patience_s: float) -> None:
    for child in children:
        child.ask_to_stop()
    deadline = time.monotonic() + patience_s
    for child in children:
        child.wait_or_kill(deadline)
