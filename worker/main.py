"""The RQ worker. RQ hands out the jobs; their state, leases and retries are the job store's."""

import gc
import logging
import secrets
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any, get_args

from redis import ResponseError
from rq import Queue
from rq.exceptions import DequeueTimeout
from rq.job import Job as Ticket
from rq.serializers import JSONSerializer
from rq.worker import BaseWorker, WorkerStatus

from forebay.service.jobs.housekeeping import a_job_may_come_back, keep_house
from forebay.service.jobs.job import Priority
from forebay.service.jobs.lease import Lease
from forebay.service.jobs.outages import Outages
from forebay.service.jobs.permissions import check_permissions, warn_if_changes_go_unannounced
from forebay.service.jobs.store import JobStore
from forebay.service.jobs.tickets import open_queue
from forebay.service.logs import configure_logging
from forebay.service.preflight import require_permissions
from forebay.service.settings import Settings

from .attempt import Attempt
from .health import name_prefix

log = logging.getLogger(__name__)

_DEQUEUE_TIMEOUT_S = 1


class SolveWorker(BaseWorker):
    """RQ's own bookkeeping is only for `rq info`, so a store that refuses it does not stop work."""

    def __init__(self, settings: Settings, identity: str, stopping: threading.Event) -> None:
        self._settings, self._identity, self._stopping = settings, identity, stopping
        self._store = JobStore(settings.store_url)
        check_permissions(self._store.redis, "worker")
        warn_if_changes_go_unannounced(self._store.redis)
        self._bookkeeping_was_refused = False
        self._born_at = self._store.now()
        self._next_heartbeat_at = 0.0
        # RQ lengthens its connection's timeout, which would hold up the lease's renewals.
        redis = JobStore(settings.store_url).redis
        queues = [open_queue(redis, priority) for priority in get_args(Priority)]
        super().__init__(queues, connection=redis, serializer=JSONSerializer, worker_ttl=16)

    def bootstrap(self, *_: Any, **__: Any) -> None:
        """Unlike RQ's, starts no thread for remote commands: threads and forking do not mix."""
        with self._bookkeeping():
            self.register_birth()  # type: ignore[no-untyped-call]
        log.info("worker ready")

    def teardown(self) -> None:
        self._store.mark_worker_present(self._identity, for_s=0)
        with self._bookkeeping():
            self.register_death()  # type: ignore[no-untyped-call]

    def request_stop(self, signum: int, frame: FrameType | None) -> None:
        self._stopping.set()

    def check_for_suspension(self, burst: bool) -> None:
        """RQ's suspension is not offered: a full store would refuse the check."""

    def heartbeat(self, *_: Any, **__: Any) -> None:
        if time.monotonic() >= self._next_heartbeat_at:
            self._store.mark_worker_present(self._identity, self._settings.lease_s + _DEQUEUE_TIMEOUT_S)
            with self._bookkeeping():
                super().heartbeat()
            self._next_heartbeat_at = time.monotonic() + self._settings.lease_s / 3

    def run_maintenance_tasks(self) -> None:
        keep_house(self._store, self._settings.lease_s)

    def dequeue_job_and_maintain_ttl(self, *_: Any, **__: Any) -> tuple[Ticket, Queue] | None:
        self._show(WorkerStatus.IDLE)
        while not self._stopping.is_set():
            self.heartbeat()
            if a_job_may_come_back(self._store, self._born_at):
                # Taking the next job now would leave the interrupted one waiting for a whole solve.
                time.sleep(0.2)
            else:
                with suppress(DequeueTimeout):
                    return Queue.dequeue_any(
                        self.queues, _DEQUEUE_TIMEOUT_S, self.connection, serializer=JSONSerializer
                    )
            self.run_maintenance_tasks()
        return None

    def execute_job(self, job: Ticket, queue: Queue) -> None:
        self._show(WorkerStatus.BUSY)
        if self._stopping.is_set():
            self._store.restore_ticket(job.id)
        elif lease := Lease.claim(self._store, job.id, self._settings.lease_s):
            Attempt(lease, self._settings, self._stopping, self.heartbeat).run()

    def _show(self, status: WorkerStatus) -> None:
        with self._bookkeeping():
            self.set_state(status)

    @contextmanager
    def _bookkeeping(self) -> Iterator[None]:
        try:
            yield
        except ResponseError as error:
            if not self._bookkeeping_was_refused:
                log.warning(
                    "the store refuses what `rq info` shows", extra={"exception": type(error).__name__}
                )
            self._bookkeeping_was_refused = True


def run(settings: Settings) -> None:
    """Work until SIGTERM or SIGINT, through any absence of the store."""
    configure_logging("worker")
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    require_permissions(settings.store_url, "worker")
    _warm_up()
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    logging.getLogger("rq.worker").setLevel(logging.WARNING)
    identity = name_prefix() + secrets.token_hex(4)
    outages = Outages("waiting for jobs")
    while not stopping.is_set():
        with outages.tolerated():
            worker = SolveWorker(settings, identity, stopping)
            outages.note_recovery()
            worker.work()
        if not stopping.is_set():
            time.sleep(1)
    log.info("worker stopped")


def _warm_up() -> None:
    """Every horse inherits the compiled engine and linopy, and so starts at once."""
    from forebay.engine import warm_up

    warm_up(with_linopy=True)
    gc.freeze()
