"""Workers cannot renew while the store is away, so that time does not count against their leases."""

import shutil
import time

import psutil
import pytest

from forebay.service.jobs.housekeeping import keep_house
from forebay.service.jobs.lease import Lease
from forebay.service.jobs.store import JobStore
from scripts.rig import RedisServer, until

from .test_store import add

pytestmark = pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not installed")

LEASE_S = 1


def assert_the_worker_gets_a_lease_and_no_more(store, lease):
    keep_house(store, LEASE_S)
    assert lease.renew(None, None)
    until(lambda: keep_house(store, LEASE_S) or store.get(lease.job.id).crashes, "the lease to lapse")


def test_a_store_that_loads_for_longer_than_a_lease(tmp_path):
    with RedisServer(tmp_path) as server:
        store = JobStore(server.url)
        lease = Lease.claim(store, add(store), LEASE_S)
        with store.redis.pipeline(transaction=False) as batch:
            for number in range(1500):
                batch.set(f"ballast:{number}", "")
            batch.execute()
        keep_house(store, LEASE_S)
        server.stop()
        # 2 ms for each command in its log.
        server.command += ["--key-load-delay", "2000"]
        server.start()
        assert_the_worker_gets_a_lease_and_no_more(store, lease)


def test_a_store_that_freezes_for_longer_than_a_lease(tmp_path):
    with RedisServer(tmp_path) as server:
        store = JobStore(server.url)
        lease = Lease.claim(store, add(store), LEASE_S)
        keep_house(store, LEASE_S)
        process = psutil.Process(server.process.pid)
        process.suspend()
        time.sleep(2.5)
        process.resume()
        assert_the_worker_gets_a_lease_and_no_more(store, lease)
