"""The API process."""

import socket
from types import FrameType

import uvicorn

from forebay.logs import configure_logging
from forebay.serve.lifeline import end_with_supervisor
from forebay.settings import Settings

from .main import create_app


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
    config = uvicorn.Config(
        app, log_config=None, access_log=False, server_header=False, ws="none", timeout_graceful_shutdown=5
    )
    Server(config).run([listener])
