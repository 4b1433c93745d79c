"""Progress, cancelling, deadlines, priorities, lists and idempotency."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import datetime

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from scripts.rig import Serve, is_alive, until

from .cases import endless, has_schedule, is_running, tiny
from .conftest import problem


def events(reply):
    return (json.loads(line.removeprefix("data:")) for line in reply.iter_lines() if line.startswith("data:"))


def assert_verified_schedule(serve, job_id):
    result = serve.result(job_id)
    assert result["status"] == "feasible"
    assert serve.http.post("/v1/schedules/verify", json={"case": endless(), "result": result}).json()["valid"]
    return result


def test_events_show_progress_and_a_cancel_keeps_the_best_schedule(service):
    job_id = service.submit(endless())
    with service.http.stream("GET", f"/v1/jobs/{job_id}/events") as reply:
        assert reply.headers["content-type"].startswith("text/event-stream")
        stream = events(reply)
        seen = next(job for job in stream if has_schedule(job) and job["progress"]["gap"] is not None)
        assert seen["progress"]["lower_bound"] < seen["progress"]["best_cost"]
        problem(service.http.get(f"/v1/jobs/{job_id}/result"), 409)
        assert service.http.post(f"/v1/jobs/{job_id}/cancel").status_code == 200
        *_, last = stream
    assert last["state"] == "cancelled"
    result = assert_verified_schedule(service, job_id)
    assert result["total_cost"] == last["progress"]["best_cost"]
    assert result["settlement"] is not None
    assert service.http.post(f"/v1/jobs/{job_id}/cancel").json() == last


def test_a_solver_that_hangs_is_ended_from_outside_and_yields_its_schedule(service):
    job_id = service.submit(endless(), time_limit_s=5)
    service.job_when(job_id, has_schedule)
    [horse] = service.members("horse")
    horse.suspend()
    job = service.ended(job_id)
    assert (job["state"], job["attempts"]) == ("finished", 1)
    took = datetime.fromisoformat(job["finished_at"]) - datetime.fromisoformat(job["started_at"])
    assert took.total_seconds() <= 5 * 1.1 + 5
    assert "overran" in assert_verified_schedule(service, job_id)["warnings"][-1]["message"]
    assert not is_alive(horse)


@pytest.mark.parametrize("hung", ["horse", "worker"])
def test_a_cancel_needs_no_help_from_what_hangs(service, hung):
    job_id = service.submit(endless())
    service.job_when(job_id, has_schedule)
    [process] = service.members(hung)
    process.suspend()
    try:
        service.http.post(f"/v1/jobs/{job_id}/cancel")
        assert service.http.get(f"/v1/jobs/{job_id}?wait=5").json()["state"] == "cancelled"
    finally:
        if is_alive(process):
            process.resume()
    assert_verified_schedule(service, job_id)


def test_erasing_a_running_job_frees_its_worker(service):
    job_id = service.submit(endless())
    service.job_when(job_id, is_running)
    assert service.http.delete(f"/v1/jobs/{job_id}").status_code == 204
    assert service.ended(service.submit(tiny()))["state"] == "finished"
    for route in ("", "/result", "/case"):
        problem(service.http.get(f"/v1/jobs/{job_id}{route}"), 404)


def test_high_priority_goes_first_and_a_cancelled_job_never_starts(service):
    blocker = service.submit(endless())
    service.job_when(blocker, is_running)
    dropped, normal, urgent = (service.submit(tiny(), priority=p) for p in ("normal", "normal", "high"))

    def positions():
        return [
            service.http.get(f"/v1/jobs/{id}").json()["queue_position"] for id in (urgent, dropped, normal)
        ]

    assert positions() == [1, 2, 3]
    assert service.http.post(f"/v1/jobs/{dropped}/cancel").json()["state"] == "cancelled"
    assert positions() == [1, None, 2]
    service.http.delete(f"/v1/jobs/{blocker}")
    assert service.ended(urgent)["finished_at"] <= service.ended(normal)["started_at"]
    assert service.ended(dropped)["started_at"] is None
    problem(service.http.get(f"/v1/jobs/{dropped}/result"), 409)


def test_waiting_clients_take_no_threads(api_alone):
    job_id = api_alone.submit(tiny())
    assert api_alone.http.get(f"/v1/jobs/{job_id}?wait=0.1").json()["state"] == "queued"
    [api] = api_alone.members("api")
    threads_before = api.num_threads()
    with ExitStack() as stack:
        http = stack.enter_context(
            httpx.Client(headers=api_alone.http.headers, limits=httpx.Limits(), timeout=60, trust_env=False)
        )
        url = f"{api_alone.url}/v1/jobs/{job_id}"
        streams = [events(stack.enter_context(http.stream("GET", f"{url}/events"))) for _ in range(60)]
        pool = stack.enter_context(ThreadPoolExecutor(60))
        waits = [pool.submit(http.get, f"{url}?wait=50") for _ in range(60)]
        until(lambda: len(api.net_connections("tcp")) > 120, "the clients to connect")
        threads_while_waiting = api.num_threads()
        api_alone.http.post(f"{url}/cancel")
        assert {wait.result().json()["state"] for wait in waits} == {"cancelled"}
        assert {tuple(job["state"] for job in stream) for stream in streams} == {("queued", "cancelled")}
    assert threads_while_waiting <= threads_before + 2


def test_one_key_gives_one_job_however_many_race(api_alone):
    def post(case, **query):
        return api_alone.http.post("/v1/jobs", json=case, params=query, headers={"Idempotency-Key": "race"})

    with ThreadPoolExecutor(16) as pool:
        replies = list(pool.map(post, [tiny()] * 16))
    assert {reply.status_code for reply in replies} == {202}
    [job] = api_alone.http.get("/v1/jobs?state=queued").json()["jobs"]
    assert {reply.json()["id"] for reply in replies} == {job["id"]}
    assert post(dict(reversed(tiny().items()))).json()["id"] == job["id"]

    for different in (post(tiny(demand_mw=[200, 501])), post(tiny(), gap=0.1), post(tiny(), label="x")):
        assert "different request" in problem(different, 422)["errors"][0]["message"]
    api_alone.http.delete(f"/v1/jobs/{job['id']}")
    assert post(tiny(), gap=0.1).status_code == 202


def test_the_list_is_paged_and_filtered(api_alone):
    label = "día: 1 *\n"
    ids = [api_alone.submit(tiny(), label=[label, f"n{number}"]) for number in range(5)]
    api_alone.submit(tiny())
    api_alone.http.post(f"/v1/jobs/{ids[1]}/cancel")

    def pages(**query):
        while True:
            page = api_alone.http.get("/v1/jobs", params=query).json()
            yield [ids.index(job["id"]) for job in page["jobs"]]
            if not page["next_cursor"]:
                return
            query["cursor"] = page["next_cursor"]

    assert list(pages(label=label, limit=2)) == [[4, 3], [2, 1], [0]]
    assert list(pages(label=label, state="queued", limit=2)) == [[4, 3], [2, 0]]
    assert list(pages(label=label, state="cancelled")) == list(pages(label="n1")) == [[1]]
    assert list(pages(label="any")) == [[]]


def test_ready_needs_a_worker(service, api_alone):
    service.wait_for_workers()
    assert service.http.get("/readyz").status_code == 200
    assert "worker" in problem(api_alone.http.get("/readyz"), 503)["detail"]


def test_metrics_and_logs_follow_a_job(service):
    before = service.metrics()
    job_id = service.submit(tiny())
    service.ended(job_id)
    after = service.metrics()
    for name in (
        "forebay_jobs_accepted_total",
        'forebay_jobs_ended_total{outcome="optimal"}',
        "forebay_wait_seconds_count",
        "forebay_solve_seconds_count",
        'forebay_gap_bucket{le="0.001"}',
    ):
        assert after[name] == before[name] + 1, name
    families = {family.name for family in text_string_to_metric_families(service.http.get("/metrics").text)}
    assert "forebay_queue_depth" in families

    def messages():
        lines = [json.loads(line) for line in service.log.read_text().splitlines() if "listening" not in line]
        return sorted(line["message"] for line in lines if line.get("job_id") == job_id)

    until(lambda: len(messages()) == 3, "the log")
    assert messages() == ["job finished", "job queued", "job running"]


def test_a_job_over_its_memory_cap_fails_alone_and_later_expires(service, tmp_path):
    service.wait_for_workers()
    idle_mb = service.members("worker")[0].memory_info().rss // 2**20
    units = [{"id": f"g{n}", "min_mw": 1, "max_mw": 9, "cost": {"linear": n}} for n in range(900)]
    with Serve(tmp_path, job_memory_mb=idle_mb + 100, retention_days=3 / 86_400) as serve:
        large = serve.submit({"demand_mw": [2000] * 1000, "thermal_units": units})
        small = serve.submit(tiny())
        job = serve.ended(large)
        assert (job["state"], job["attempts"], job["error"]["code"]) == ("failed", 1, "memory_limit")
        assert f"{idle_mb + 100} MB" in job["error"]["message"]
        assert serve.result(small)["status"] == "optimal"
        until(lambda: serve.http.get("/v1/jobs").json()["jobs"] == [], "the jobs to expire")
        problem(serve.http.get(f"/v1/jobs/{small}/result"), 404)
