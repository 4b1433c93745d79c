"""An accepted job ends exactly once, whatever is killed."""

import signal
import subprocess

import pytest

from scripts.rig import FOREBAY, Serve, environment, is_alive, until

from .cases import TINY_COST, endless, has_schedule, is_running, tiny
from .conftest import emptied_afterwards, problem

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def _victim(tmp_path_factory):
    # Too deep for a socket's path, and with characters that a URL must escape.
    folder = tmp_path_factory.mktemp("kills") / ("déep folder #" + "x" * 120)
    folder.mkdir()
    with Serve(folder, lease_s=3) as serve:
        yield serve
    log = serve.log.read_text()
    assert "Traceback" not in log
    assert "x" * 120 not in log


@pytest.fixture
def serve(_victim):
    with emptied_afterwards(_victim):
        yield _victim


class Load:
    """A job that is being solved and has saved a schedule, with another waiting behind it."""

    def __init__(self, serve):
        self.serve, self.before = serve, serve.metrics()
        self.running, self.waiting = serve.submit(endless()), serve.submit(tiny())
        serve.job_when(self.running, has_schedule)

    def counted(self, prefix):
        return sum(
            n - self.before[name] for name, n in self.serve.metrics().items() if name.startswith(prefix)
        )

    def assert_each_ends_once(self, attempts, crashes):
        serve = self.serve
        serve.job_when(self.running, lambda job: is_running(job) and job["attempts"] >= attempts)
        assert serve.http.get(f"/v1/jobs/{self.waiting}").json()["state"] == "queued"
        serve.http.post(f"/v1/jobs/{self.running}/cancel").raise_for_status()
        job = serve.ended(self.running)
        assert (job["state"], job["attempts"], job["result_status"]) == ("cancelled", attempts, "feasible")
        assert serve.result(self.waiting)["total_cost"] == pytest.approx(TINY_COST)
        assert self.counted("forebay_jobs_ended_total") == 2
        assert self.counted("forebay_crashes_total") == crashes


def assert_all_end(processes):
    assert processes
    until(lambda: not any(map(is_alive, processes)), "the processes to end", patience_s=10)


def test_the_api_is_killed(serve):
    load = Load(serve)
    helpers = serve.members("helper")
    serve.members("api")[0].kill()
    assert_all_end(helpers)
    load.assert_each_ends_once(attempts=1, crashes=0)


def test_the_only_worker_is_killed(serve):
    load = Load(serve)
    horses = serve.members("horse")
    serve.members("worker")[0].kill()
    assert_all_end(horses)
    load.assert_each_ends_once(attempts=2, crashes=1)


def test_the_horse_is_killed(serve):
    load = Load(serve)
    serve.members("horse")[0].kill()
    load.assert_each_ends_once(attempts=2, crashes=1)


def test_the_store_is_killed(serve):
    load = Load(serve)
    [store] = serve.members("store")
    store.kill()
    assert_all_end([store])
    load.assert_each_ends_once(attempts=1, crashes=0)


def test_serve_is_killed(serve):
    load = Load(serve)
    family = serve.family()
    serve.stop(signal.SIGKILL)
    assert_all_end(family)
    serve.start()
    load.assert_each_ends_once(attempts=2, crashes=1)


def test_ctrl_c_stops_everything_and_hands_the_job_back_without_a_crash(serve):
    load = Load(serve)
    family = serve.family()
    assert serve.stop(signal.SIGINT) == 0
    assert not any(map(is_alive, family))
    serve.start()
    load.assert_each_ends_once(attempts=2, crashes=0)


def test_the_third_crash_fails_the_job_with_the_reason(serve):
    job_id = serve.submit(endless())
    for attempt in (1, 2, 3):
        serve.job_when(job_id, lambda job, attempt=attempt: job["attempts"] == attempt)
        until(lambda: serve.members("horse"), "a horse")[0].kill()
    job = serve.ended(job_id)
    assert (job["state"], job["attempts"], job["error"]["code"]) == ("failed", 3, "crashed")
    assert "signal 9" in job["error"]["message"]


def test_a_worker_that_wakes_up_late_changes_nothing(serve):
    job_id = serve.submit(endless())
    serve.job_when(job_id, has_schedule)
    [worker], [horse] = serve.members("worker"), serve.members("horse")
    worker.suspend()
    try:
        serve.job_when(job_id, lambda job: job["state"] == "queued")
        job = serve.http.post(f"/v1/jobs/{job_id}/cancel").json()
        result = serve.result(job_id)
    finally:
        worker.resume()
    assert_all_end([horse])
    assert serve.ended(serve.submit(tiny()))["state"] == "finished"
    assert (serve.ended(job_id), serve.result(job_id)) == (job, result)


def test_a_killed_helper_is_replaced(serve):
    serve.submit(tiny())
    helpers = serve.members("helper")
    for helper in helpers:
        helper.kill()
    assert_all_end(helpers)
    reply = serve.http.post("/v1/cases/validate", json=tiny())
    if not reply.is_success:  # The API had not yet seen it die.
        problem(reply, 503)
    assert serve.http.post("/v1/cases/validate", json=tiny()).is_success


def refusal(*arguments, **settings):
    run = subprocess.run(
        [*FOREBAY, *arguments], env=environment(settings), capture_output=True, text=True, timeout=60
    )
    assert run.returncode == 2
    assert "Traceback" not in run.stderr
    return run.stderr


def test_a_second_copy_on_the_same_folder_is_refused(serve):
    [store] = serve.members("store")
    assert "Another forebay serve" in refusal("serve", "--port=0", f"--data-dir={serve.data_dir}")
    assert is_alive(store)


def test_what_cannot_start_says_why(serve, tmp_path):
    port = serve.url.rpartition(":")[2]
    assert "in use" in refusal("serve", f"--port={port}", data_dir=tmp_path)
    assert "--allow-unauthenticated" in refusal("serve", "--host=0.0.0.0", port=0, data_dir=tmp_path)
    assert "FOREBAY_REDIS_URL" in refusal("worker")
    message = refusal("worker", "--redis-url=http://user:hunter2@127.0.0.1", lease_s="soon")
    assert "FOREBAY_LEASE_S" in message
    assert "hunter2" not in message
