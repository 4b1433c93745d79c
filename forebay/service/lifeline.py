"""No orphans: a child process ends when its parent does, even if the parent is killed."""

import ctypes
import os
import signal
import sys
import threading
import time

PARENT_VARIABLE = "_FOREBAY_PARENT_PID"
_PR_SET_PDEATHSIG = 1


def ask_kernel_to_end_with_parent() -> bool:
    """Linux only. It holds across exec, so it also works for a program that is not ours."""
    return sys.platform == "linux" and not ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def end_with_parent(parent_pid: int) -> None:
    def watch() -> None:
        while os.getppid() == parent_pid:
            time.sleep(0.5)
        os._exit(1)

    if not ask_kernel_to_end_with_parent():
        threading.Thread(target=watch, daemon=True).start()
    if os.getppid() != parent_pid:
        os._exit(1)


def end_with_supervisor() -> None:
    if parent_pid := os.environ.pop(PARENT_VARIABLE, None):
        end_with_parent(int(parent_pid))
