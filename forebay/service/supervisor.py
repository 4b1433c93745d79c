"""`forebay serve`: start everything, restart what dies, and stop in an order that loses nothing."""

import ipaddress
import logging
import signal
import socket
import sys
import time
from contextlib import ExitStack

from ..machine import usable_cores
from .child import Child, StartError, stop_all
from .embedded import embedded_store
from .jobs.permissions import Role
from .logs import configure_logging
from .preflight import require_permissions
from .settings import Settings

log = logging.getLogger(__name__)


def supervise(settings: Settings) -> None:
    configure_logging("serve")
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _frame: signals.append(received))

    with ExitStack() as stack:
        children = []
        if settings.redis_url:
            url = settings.store_url
            roles: list[Role] = ["api", "worker"] if settings.workers else ["api"]
            require_permissions(url, *roles)
        else:
            store, url = stack.enter_context(
                embedded_store(settings.data_dir, settings.store_memory_mb, lambda: bool(signals))
            )
            children.append(store)
        # The supervisor holds the socket, so connections wait rather than fail while the API restarts.
        listener = stack.enter_context(_listen(settings))
        store_users = _api_and_workers(settings, url, listener)
        stack.callback(stop_all, store_users, patience_s=10)
        for child in store_users:
            child.start()

        host, port = listener.getsockname()[:2]
        print(f"Forebay is listening on http://{f'[{host}]' if ':' in host else host}:{port}", flush=True)
        while not signals:
            for child in (*children, *store_users):
                child.restart_if_dead()
            time.sleep(0.1)
        log.info("stopping")


def _api_and_workers(settings: Settings, url: str, listener: socket.socket) -> list[Child]:
    threads = settings.threads or max(1, usable_cores() // max(1, settings.workers))
    environment = {"FOREBAY_REDIS_URL": url, "FOREBAY_THREADS": str(threads)}
    # -P keeps the working folder's own files from shadowing modules.
    run_module = [sys.executable, "-P", "-m"]
    descriptor = listener.fileno()
    return [
        Child("api", [*run_module, "forebay.app", str(descriptor)], environment, pass_fds=[descriptor]),
        *(Child("worker", [*run_module, "forebay.worker"], environment) for _ in range(settings.workers)),
    ]


def _listen(settings: Settings) -> socket.socket:
    try:
        found = socket.getaddrinfo(settings.host, settings.port, type=socket.SOCK_STREAM)
        family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        is_open = not settings.api_keys and not ipaddress.ip_address(address[0]).is_loopback
        if is_open and not settings.allow_unauthenticated:
            raise StartError(
                f"On {settings.host} anyone who can reach this machine could use the service. "
                "Set FOREBAY_API_KEYS, or pass --allow-unauthenticated."
            )
        listener = socket.create_server(address, family=family, backlog=2048)
    except OSError as error:
        raise StartError(
            f"Cannot listen on {settings.host}, port {settings.port}: {error.strerror}."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
