"""The API process."""

import gc
import os
import resource
import socket
from contextlib import suppress
from types import FrameType

import uvicorn

from forebay.service.lifeline import end_with_supervisor
from forebay.service.logs import configure_logging
from forebay.service.settings import Settings

from .main import create_app

_DESCRIPTORS = 8192


def run(descriptor: int) -> None:
    end_with_supervisor()
    configure_logging("api")
    app = create_app(Settings())

    class Server(uvicorn.Server):
        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            app.state.service.watcher.is_closing = True
            super().handle_exit(sig, frame)

    listener = socket.socket(fileno=descriptor)
    listener.set_inheritable(False)
    _make_room_for_connections(descriptor)
    config = uvicorn.Config(
        app, log_config=None, access_log=False, server_header=False, ws="none", timeout_graceful_shutdown=5
    )
    # A full collection over everything imported would stall every request for tens of milliseconds.
    gc.freeze()
    Server(config).run([listener])


def _make_room_for_connections(descriptor: int) -> None:
    """Each waiting client holds a descriptor, and the usual soft limit is 1024 or less."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _DESCRIPTORS if hard == resource.RLIM_INFINITY else min(_DESCRIPTORS, hard)
    with suppress(OSError, ValueError):
        if 0 <= soft < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
        # Once a process has threads, Linux pauses it each time its descriptor table grows: grow it now.
        os.close(os.dup2(descriptor, wanted - 1))
