"""One detached process at a time, so that compiling outlives the short command that asked for it."""

import logging
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import IO

log = logging.getLogger(__name__)

_NICENESS = 10
_LIFETIME_S = 900

# It forks so that the caller has no child to reap, and the alarm ends it whatever it is doing.
_PROGRAM = """
import os, signal, sys
if os.fork():
    os._exit(0)
signal.signal(signal.SIGALRM, signal.SIG_DFL)
signal.pthread_sigmask(signal.SIG_SETMASK, [])
signal.alarm({lifetime_s})
os.nice({niceness})
sys.path[:] = sys.argv[1:]
from {module} import {function}
{function}()
os.ftruncate(2, 0)
"""


def start(work: Callable[[], None], lock: Path, *, low_priority: bool) -> None:
    """Unless one is running. The locked file is its standard error, so only its end frees the lock."""
    if os.name != "posix" or getattr(sys, "frozen", False) or not sys.executable:
        log.warning("Compiling in the background is not possible here: call forebay.engine.warm_up().")
        return
    program = _PROGRAM.format(
        lifetime_s=_LIFETIME_S,
        niceness=_NICENESS if low_priority else 0,
        module=work.__module__,
        function=work.__name__,
    )
    options = ["-P", *["-O"] * sys.flags.optimize]
    try:
        with lock.open("a+b") as file:
            if not _try_to_lock(file):
                return
            _report_earlier_failure(file)
            subprocess.run(
                [sys.executable, *options, "-c", program, *map(os.path.abspath, sys.path)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=file,
                start_new_session=True,
                check=True,
            )
    except (OSError, subprocess.CalledProcessError) as error:
        log.warning("Compiling in the background could not start: %s", error)


def is_running(lock: Path) -> bool:
    try:
        with lock.open("r+b") as file:
            return not _try_to_lock(file)
    except OSError:
        return False


def _try_to_lock(file: IO[bytes]) -> bool:
    import fcntl  # Windows has none, and must still be able to import this module.

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _report_earlier_failure(file: IO[bytes]) -> None:
    file.seek(0)
    if lines := file.read().decode(errors="replace").strip().splitlines():
        log.warning("Compiling in the background failed, and is tried again: %s", lines[-1])
    file.truncate(0)
