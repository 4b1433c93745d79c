"""The job store on a real server, at the moments that are too short to hit with a kill."""

import gzip
import json
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from redis.exceptions import OutOfMemoryError

from forebay import Result
from forebay.service.embedded import embedded_store
from forebay.service.jobs import keys
from forebay.service.jobs.housekeeping import durability_faults, keep_house
from forebay.service.jobs.lease import Lease
from forebay.service.jobs.record import JobRecord, new_job_id
from forebay.service.jobs.store import JobStore
from scripts.rig import FOREBAY, Program, environment, until

from .cases import TINY_COST, tiny

QUEUE = keys.queue("normal")
CASE = gzip.compress(json.dumps(tiny()).encode())


@pytest.fixture
def store(tmp_path):
    with embedded_store(tmp_path, 100, lambda: False) as (_, url):
        yield JobStore(url)


def add(store, **fields):
    defaults = {"state": "queued", "owner": "me", "time_limit_s": 60, "retention_s": 60}
    return store.add(
        JobRecord(id=new_job_id(), created_at=store.now(), **defaults | fields), {"case": CASE}
    ).id


def costing(cost, status="feasible"):
    return Result(status=status, total_cost=cost)


def stored_cost(store, job_id):
    return json.loads(gzip.decompress(store.document(job_id, "result")))["total_cost"]


def test_a_ticket_that_died_with_its_worker_is_issued_again_in_first_place(store):
    first, second = add(store), add(store)
    assert store.redis.lpop(QUEUE) == first.encode()
    keep_house(store, lease_s=1)
    keep_house(store, lease_s=1)
    assert store.ids("LRANGE", QUEUE, 0, -1) == [first, second]


def test_a_lone_worker_with_no_api_repairs_what_a_dead_one_left(store, tmp_path):
    claimed, dequeued = add(store), add(store)
    Lease.claim(store, claimed, 1)
    assert store.redis.lpop(QUEUE) == dequeued.encode()
    url = "unix://" + store.redis.connection_pool.connection_kwargs["path"]
    with Program([*FOREBAY, "worker", f"--redis-url={url}"], tmp_path / "log", environment({"lease_s": 2})):
        until(lambda: store.get(claimed).has_ended and store.get(dequeued).has_ended, "the jobs")
    assert [store.get(job_id).attempts for job_id in (claimed, dequeued)] == [2, 1]
    assert stored_cost(store, claimed) == stored_cost(store, dequeued) == pytest.approx(TINY_COST)


def test_a_store_that_can_lose_jobs_is_noticed(store):
    assert durability_faults(store) == []
    store.redis.config_set("appendonly", "no", "maxmemory-policy", "allkeys-lru")
    assert len(durability_faults(store)) == 2


def test_only_one_of_many_claims_succeeds(store):
    job_id = add(store)
    with ThreadPoolExecutor(8) as pool:
        leases = list(pool.map(lambda _: Lease.claim(store, job_id, 60), range(8)))
    assert len([lease for lease in leases if lease]) == store.get(job_id).attempts == 1


def test_only_one_of_many_adds_with_one_key_succeeds(store):
    with ThreadPoolExecutor(8) as pool:
        ids = set(pool.map(lambda _: add(store, idempotency_digest="key"), range(8)))
    assert list(ids) == store.ids("LRANGE", QUEUE, 0, -1)


def test_a_stale_lease_can_write_nothing_during_or_after_the_next(store):
    job_id = add(store)
    stale = Lease.claim(store, job_id, 0.01)
    until(lambda: keep_house(store, lease_s=0) or store.get(job_id).state == "queued", "the lease to lapse")
    newer = Lease.claim(store, job_id, 60)
    for write in (lambda result: newer.renew(None, result), newer.finish):
        job = write(costing(100))
        assert stale.renew(None, costing(1)) is None
        assert stale.finish(costing(1, "optimal")) is None
        assert stale.hand_back(costing(1)) is None
        assert stale.report_crash("late", None) is None
        assert (store.get(job_id), stored_cost(store, job_id)) == (job, 100)
    assert newer.finish(costing(2)) is None


def test_a_store_that_has_just_started_gives_workers_time_to_renew(store):
    job_id = add(store)
    lease = Lease.claim(store, job_id, 0.01)
    time.sleep(0.02)
    keep_house(store, lease_s=600)
    assert lease.renew(None, None).crashes == 0


def test_a_full_store_refuses_new_jobs_but_ends_and_erases_accepted_ones(store):
    job_id = add(store)
    store.redis.config_set("maxmemory", 1)
    with pytest.raises(OutOfMemoryError):
        add(store)
    assert store.ids("ZRANGE", keys.QUEUED, 0, -1) == [job_id]
    Lease.claim(store, job_id, 60).finish(costing(7, "optimal"))
    assert stored_cost(store, job_id) == 7
    store.erase(job_id)
    assert store.get(job_id) is None


def test_an_expired_job_leaves_nothing_but_its_counts(store):
    job_id = add(
        store, retention_s=0, labels=["a"], idempotency_digest="key", webhook_url="http://127.0.0.1/"
    )
    Lease.claim(store, job_id, 60).finish(costing(7))
    until(lambda: keep_house(store, lease_s=1) or store.get(job_id) is None, "the job to expire")
    assert set(store.ids("KEYS", "*")) == {keys.METRICS, "rq:queues"}


def test_a_field_from_a_newer_release_survives_a_change(store):
    job_id = add(store, added_later=5)
    store.cancel(job_id)
    assert json.loads(store.redis.get(keys.record(job_id)))["added_later"] == 5
