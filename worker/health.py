"""A health check: `python -m forebay.worker.health` succeeds if a worker on this host is present."""

import socket
import sys

from redis import RedisError

from forebay.service.jobs.store import JobStore
from forebay.service.settings import Settings


def name_prefix() -> str:
    return f"{socket.gethostname()}."


if __name__ == "__main__":
    try:
        present = JobStore(Settings().store_url).present_workers()
    except RedisError:
        sys.exit("The store is unavailable.")
    if not any(name.startswith(name_prefix()) for name in present):
        sys.exit("No worker on this host is present.")
