"""Programs written against release 7973f59, in Python, in the shell and over HTTP."""

import gzip
import hashlib
import hmac
import json
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from forebay import (
    Case,
    CaseError,
    Client,
    Progress,
    Result,
    ServiceError,
    carry_over,
    load_case,
    solve,
    verify,
)

from .support import (
    CASE,
    COST,
    COST_WITHOUT_LAKE,
    FLEET,
    KEY,
    LAKE,
    V1,
    missing,
    read,
    run,
    stored,
    unreadable,
)

OPTIONS = {
    "formulation": "standard",
    "solver": "highs",
    "gap": 0.0005,
    "time_limit_s": 90,
    "threads": 1,
    "extra_stages": False,
}
FLAGS = ("--formulation", "standard", "--solver", "highs", "--gap", 0.0005, "--time-limit", 90)
FLAGS += ("--threads", 1, "--no-extra-stages")
TOO_MUCH = FLEET | {"demand_mw": [20, 999]}


def about(cost):
    return pytest.approx(cost, rel=0.001)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "fleet.json").write_text(json.dumps(FLEET))
    (tmp_path / "plants.json").write_text(json.dumps([LAKE]))
    return tmp_path


def test_a_program_loads_solves_verifies_and_carries_over():
    case = load_case(FLEET, plants=[LAKE], drop_unsupported=True, options=OPTIONS)
    assert isinstance(case, Case)
    assert (case.periods, case.period_hours) == (2, 1)
    seen, schedules = [], []
    result = solve(
        case,
        warm_start=None,
        on_progress=seen.append,
        on_schedule=schedules.append,
        should_stop=lambda: False,
    )
    assert (result.status, result.has_schedule, result.total_cost) == ("optimal", True, about(COST))
    assert result.psh_plants[0].units[0].mode == ["pump", "gen"]
    assert result.prices.energy_per_mwh == pytest.approx([10, 60])
    assert {type(progress) for progress in seen} == {Progress}
    assert all(isinstance(schedule, Result) and schedule.has_schedule for schedule in schedules)
    assert verify(case=case, result=result).valid

    plant = carry_over(case, result, next_case=case, periods=1).psh_plants[0]
    assert (plant.reservoir.initial_mwh, plant.units[0].initial_mode) == (pytest.approx(170), "pump")
    result.thermal_units[0].mw[0] -= 5
    (broken,) = [violation for violation in verify(case, result).violations if violation.rule == "balance"]
    assert (broken.period, broken.amount) == (0, pytest.approx(5))


def test_a_program_reads_faults():
    with pytest.raises(CaseError) as caught:
        load_case(json.dumps(FLEET | {"period_minutes": 0}).encode())
    assert [(fault.pointer, bool(fault.message)) for fault in caught.value.faults] == [
        ("/period_minutes", True)
    ]


def test_a_script_solves_verifies_and_carries_over(folder):
    plants = ("--plants", "plants.json", "--drop-unsupported")
    outputs = ("-o", "result.json", "-o", "result.csv", "--output", "report.html")
    result = json.loads(run(folder, "solve", "fleet.json", *plants, *FLAGS, *outputs, "--json").stdout)
    assert result["total_cost"] == about(COST)
    assert unreadable("Result", result) == []
    assert json.loads((folder / "result.json").read_text()) == result
    assert (folder / "result.csv").read_text().startswith("period,kind,plant,id,product,variable,value")
    assert "<svg" in (folder / "report.html").read_text(encoding="utf-8")

    verdict = json.loads(run(folder, "verify", "fleet.json", "result.json", *plants, "--json").stdout)
    assert verdict["total_cost"] == about(COST)
    run(folder, "carry", "fleet.json", "result.json", "fleet.json", *plants, "--periods", 1, "-o", "next.zip")
    assert load_case(folder / "next.zip").psh_plants[0].reservoir.initial_mwh == pytest.approx(170)


def test_a_script_makes_and_exports_cases(folder):
    text = run(folder, "example", "--thermal", 3, "--psh-units", 2, "--periods", 4, "--seed", 1).stdout
    run(folder, "convert", "-", "-o", "case.xlsx", stdin=text)
    case = load_case(folder / "case.xlsx")
    assert (len(case.thermal_units), len(case.psh_plants[0].units), case.periods) == (3, 2, 4)
    run(folder, "export", "case.xlsx", "model.mps", "--formulation", "standard")
    assert "ENDATA" in (folder / "model.mps").read_text()


def test_a_script_is_told_of_bad_input(folder):
    assert "gap" in run(folder, "solve", "fleet.json", exits=2, gap=2).stderr


def test_a_script_submits_with_variables_and_flags(keyed, folder):
    flags = ("--label", "script", "--priority", "high", "--idempotency-key", "script", "--json", *FLAGS)
    done = run(folder, "submit", "fleet.json", *flags, url=keyed.url, api_key=KEY, gap=0.05)
    assert json.loads(done.stdout)["total_cost"] == about(COST_WITHOUT_LAKE)
    (job,) = keyed.http.get("/v1/jobs?label=script").json()["jobs"]
    assert job["priority"] == "high"
    case = load_case(keyed.http.get(f"/v1/jobs/{job['id']}/case").content)
    assert missing(OPTIONS, case.options.model_dump()) == []


def test_a_program_uses_every_method_of_the_client(upgraded):
    with Client(url=upgraded.url, api_key=None, retry_for_s=5) as client:
        first = client.submit(CASE, options=OPTIONS, labels=["a"], priority="high", idempotency_key="client")
        *_, last = client.follow(job_id=first.id)
        assert (last.state, last.has_ended, last.result_status) == ("finished", True, "optimal")
        assert last.expires_at - last.finished_at == timedelta(days=2)
        assert client.job(job_id=first.id).labels == ["a"]
        assert client.cancel(job_id=first.id).state == "finished"

        second = client.submit(case=load_case(CASE), warm_start=first.id, webhook=None)
        assert client.wait(job_id=second.id, timeout_s=90).state == "finished"
        assert client.result(job_id=second.id).total_cost == about(COST)
        with pytest.raises(ServiceError) as caught:
            client.submit(CASE, options={"gap": 2})
        assert (caught.value.status, len(caught.value.faults)) == (422, 1)


def test_the_release_reads_every_answer_about_a_job(upgraded):
    http, case = upgraded.http, stored("case.json")
    query = {"label": ["http", "b"], "priority": "normal", "drop_unsupported": True, "gap": 0.002}
    reply = http.post("/v1/jobs", json=case, params=query, headers={"Idempotency-Key": "http"})
    path = f"/v1/jobs/{read(reply, 'Job', 202)['id']}"
    assert reply.headers["Location"].endswith(path)
    lines = http.get(f"{path}/events").text.splitlines()
    events = [json.loads(line.removeprefix("data:")) for line in lines if line.startswith("data:")]
    assert "event: job" in lines
    assert [fault for event in events for fault in unreadable("Job", event)] == []
    assert read(http.get(path, params={"wait": 60}), "Job")["state"] == events[-1]["state"] == "finished"

    result = read(http.get(f"{path}/result"), "Result")
    assert result["total_cost"] == pytest.approx(stored("result.json")["total_cost"], rel=0.002)
    assert read(http.get(f"{path}/case"), "Case")["options"]["gap"] == 0.002
    for claim, valid in ((result, True), (result | {"total_cost": 1}, False)):
        reply = http.post("/v1/schedules/verify", json={"case": case, "result": claim})
        assert read(reply, "Verification")["valid"] is valid
    assert read(http.post(f"{path}/cancel"), "Job")["state"] == "finished"
    assert http.delete(path).status_code == 204
    read(http.get(path), "Problem", 404)


def test_the_release_reads_an_infeasible_result_and_pages_of_jobs(upgraded):
    older, newer = (upgraded.submit(TOO_MUCH, label="pages") for _ in range(2))
    result = upgraded.result(newer)
    assert (result["status"], result["diagnosis"][0]["period"]) == ("infeasible", 1)
    assert unreadable("Result", result) == []
    upgraded.ended(older)
    query = {"label": "pages", "state": "finished", "limit": 1}
    first = read(upgraded.http.get("/v1/jobs", params=query), "JobPage")
    second = read(upgraded.http.get("/v1/jobs", params=query | {"cursor": first["next_cursor"]}), "JobPage")
    assert [job["id"] for job in first["jobs"] + second["jobs"]] == [newer, older]
    assert second["next_cursor"] is None


def test_the_release_reads_validations_and_problems(keyed):
    def validate(**request):
        return keyed.http.post("/v1/cases/validate", **request)

    assert read(validate(json=CASE, params=OPTIONS), "Validation")["valid"]
    assert read(validate(content=(V1 / "case.xlsx").read_bytes()), "Validation")["warnings"]
    problem = read(validate(json=CASE | {"period_minutes": 0}), "Problem", 422)
    assert [fault["pointer"] for fault in problem["errors"]] == ["/period_minutes"]
    read(validate(json=CASE, headers={"Authorization": "Bearer wrong"}), "Problem", 401)
    read(validate(content=b" " * (2**20 + 1)), "Problem", 413)
    read(validate(content=gzip.compress(b" " * 3 * 2**20)), "Problem", 413)
    read(validate(json=FLEET | {"demand_mw": [20] * 51}), "Problem", 422)
    read(validate(json=CASE, params={"time_limit_s": 1001}), "Problem", 422)


def test_a_webhook_is_signed_and_readable(upgraded):
    calls = []

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            calls.append((self.headers, self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.timeout = 90
        job_id = upgraded.submit(CASE, webhook=f"http://127.0.0.1:{server.server_port}/")
        server.handle_request()
    ((headers, body),) = calls
    signed = headers["Forebay-Timestamp"].encode() + b"." + body
    assert headers["Forebay-Signature"] == "sha256=" + hmac.new(b"secret", signed, hashlib.sha256).hexdigest()
    assert json.loads(body)["id"] == job_id
    assert unreadable("Job", json.loads(body)) == []


def test_a_monitor_finds_its_probes_and_metrics(upgraded):
    upgraded.ended(upgraded.submit(CASE))
    upgraded.wait_for_workers()
    for probe in ("/healthz", "/readyz"):
        read(upgraded.http.get(probe), "Health")
    assert upgraded.http.get("/docs").is_success
    names = ("jobs_running", "jobs_accepted_total", "crashes_total", 'jobs_ended_total{outcome="optimal"}')
    names += ('queue_depth{priority="high"}', "wait_seconds_count", "solve_seconds_count", "gap_count")
    assert {f"forebay_{name}" for name in names} <= upgraded.metrics().keys()
