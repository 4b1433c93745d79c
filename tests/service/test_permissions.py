"""Store users with few permissions, on redis-server."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from redis import Redis
from redis.exceptions import NoPermissionError

from forebay.service.jobs.housekeeping import durability_faults, keep_house
from forebay.service.jobs.lease import Lease
from forebay.service.jobs.permissions import check_permissions
from forebay.service.jobs.store import JobStore
from scripts.rig import FOREBAY, Program, RedisServer, Serve, environment, until

from .cases import TINY_COST, tiny
from .conftest import problem
from .test_store import add

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not installed"),
]

PASSWORD = "hunter2"
EVERYTHING = "~* &* +@all"
MANUAL = Path(__file__).parents[2] / "docs" / "operations.md"


@pytest.fixture
def server(tmp_path):
    with RedisServer(tmp_path) as server, Redis.from_url(server.url) as server.admin:
        yield server


def user(server, rules, name="limited"):
    server.admin.execute_command("ACL", "SETUSER", name, "reset", "on", f">{PASSWORD}", *rules.split())
    return server.url.replace("//", f"//{name}:{PASSWORD}@")


def documented_rules(*rows):
    cells = (re.search(rf"^\| {row} \| `(.+?)` \|", MANUAL.read_text(), re.MULTILINE)[1] for row in rows)
    return " ".join(cells)


def test_a_lease_lapses_without_info(server):
    store = JobStore(user(server, f"{EVERYTHING} -@dangerous"))
    job_id = add(store)
    Lease.claim(store, job_id, 0.01)
    until(lambda: keep_house(store, lease_s=0) or store.get(job_id).state == "queued", "the lapse", 10)


def test_a_job_is_accepted_without_channels(server):
    store = JobStore(user(server, "~* +@all"))
    assert store.get(add(store)).state == "queued"


@pytest.mark.parametrize(
    "rules", [f"{EVERYTHING} -hincrbyfloat", f"{EVERYTHING} -@list", "~forebay:* &* +@all"]
)
def test_a_write_that_is_partly_forbidden_writes_nothing(server, rules):
    with pytest.raises(NoPermissionError):
        add(JobStore(user(server, rules)))
    assert server.admin.keys() == []


@pytest.mark.parametrize(
    ("command", "rules", "named"),
    [
        ("serve", f"{EVERYTHING} -@scripting", "EVAL"),
        ("serve", f"{EVERYTHING} -lpos -time", "LPOS"),
        ("serve", f"{EVERYTHING} off", "password"),
        ("worker", f"{EVERYTHING} -@blocking", "BLPOP"),
        ("worker", "~forebay:* &* +@all", "rq:"),
    ],
)
def test_what_is_missing_is_named_at_the_start(server, command, rules, named):
    env = environment({"redis_url": user(server, rules), "port": 0, "workers": 0})
    run = subprocess.run([*FOREBAY, command], env=env, capture_output=True, text=True, timeout=30)
    assert run.returncode == 2
    assert named in run.stderr
    assert PASSWORD not in run.stderr


def test_commands_that_were_renamed_away_count_as_forbidden(server):
    server.stop()
    server.command += [
        word for name in ("INFO", "PUBLISH", "BLPOP") for word in ("--rename-command", name, "")
    ]
    server.start()
    store = JobStore(server.url)
    assert store.get(add(store))
    assert durability_faults(store) == []
    with pytest.raises(NoPermissionError, match="BLPOP"):
        check_permissions(store.redis, "worker")


def test_the_least_that_the_manual_lists_is_enough(server, tmp_path):
    api_url = user(server, documented_rules("Every process", "An API"), "api")
    worker_url = user(server, documented_rules("Every process", "A worker"), "worker")
    store = JobStore(server.url)
    abandoned = add(store)
    Lease.claim(store, abandoned, 0.01)
    env = environment({"redis_url": worker_url, "lease_s": 2, "threads": 1})
    with (
        Program([*FOREBAY, "worker"], tmp_path / "worker.log", env) as worker,
        Serve(tmp_path, workers=0, redis_url=api_url, lease_s=2) as serve,
    ):
        job_id = serve.submit(tiny(), label="a", priority="high")
        serve.wait_for_workers()
        assert serve.http.get(f"/v1/jobs/{job_id}?wait=60").json()["state"] == "finished"
        assert serve.result(job_id)["total_cost"] == pytest.approx(TINY_COST)
        assert [job["id"] for job in serve.http.get("/v1/jobs?label=a").json()["jobs"]] == [job_id]
        assert serve.http.delete(f"/v1/jobs/{job_id}").status_code == 204
        until(lambda: store.get(abandoned).state == "finished", "the abandoned job")
        assert worker.stop() == 0
    logs = serve.log.read_text() + worker.log.read_text()
    assert all(lack in logs for lack in ("INFO", "PUBLISH", "rq info"))
    assert '"error"' not in logs


def test_a_permission_taken_away_later_is_logged_and_the_reply_is_true(server, tmp_path):
    with Serve(tmp_path, workers=0, redis_url=user(server, EVERYTHING)) as serve:
        server.admin.execute_command("ACL", "SETUSER", "limited", "-hincrbyfloat")
        problem(serve.http.post("/v1/jobs", json=tiny()), 503)
        assert serve.http.get("/v1/jobs").json()["jobs"] == []
        assert "HINCRBYFLOAT" in serve.log.read_text()

        # The job is stored by the time that its place in the queue is looked up.
        server.admin.execute_command("ACL", "SETUSER", "limited", "+hincrbyfloat", "-lpos")
        assert serve.http.post("/v1/jobs", json=tiny()).status_code == 202
