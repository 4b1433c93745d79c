"""POST a case, get back a verified schedule."""

import csv
import gzip
import io
import json
import subprocess
import sys
from importlib.util import find_spec

import pytest

from forebay import load_case

from .cases import TINY_COST, endless, tiny
from .conftest import problem


def test_a_case_comes_back_as_a_schedule_for_each_unit(service):
    accepted = service.http.post("/v1/jobs", json=tiny(name="Straße"))
    assert accepted.status_code == 202
    assert accepted.json()["state"] == "queued"

    job = service.http.get(accepted.headers["location"], params={"wait": 100}).json()
    assert (job["state"], job["name"], job["error"], job["attempts"]) == ("finished", "Straße", None, 1)
    assert job["created_at"] <= job["started_at"] <= job["finished_at"] < job["expires_at"]
    assert "thermal_units" not in job

    result = service.result(job["id"])
    assert result["status"] == "optimal"
    assert result["total_cost"] == pytest.approx(TINY_COST)
    assert result["psh_plants"][0]["units"][0]["mode"] == ["pump", "gen"]
    plain = service.http.get(f"/v1/jobs/{job['id']}/result", headers={"Accept-Encoding": "gzip;q=0"})
    assert json.loads(plain.content) == result
    assert "content-encoding" not in plain.headers


def test_a_published_fleet_agrees_with_its_known_optimum(service, shared_data):
    name = "cases/50_0_1-same4-24h-lossy.json"
    known = json.loads((shared_data / "optima.json").read_text())[name]
    job = service.http.post("/v1/jobs", content=(shared_data / name).read_bytes()).json()
    service.http.get(f"/v1/jobs/{job['id']}", params={"wait": 100})
    result = service.result(job["id"])
    assert result["status"] == "optimal"
    assert result["total_cost"] >= known["lower"]
    assert result["lower_bound"] <= known["upper"]


def test_an_infeasible_case_is_finished_with_a_reason(service):
    job_id = service.submit(tiny(demand_mw=[200, 5000]))
    assert service.ended(job_id)["state"] == "finished"
    result = service.result(job_id)
    assert (result["status"], result["diagnosis"][0]["period"]) == ("infeasible", 1)


def test_query_parameters_override_the_options(service):
    case = tiny(options={"formulation": "aggregated", "gap": 0.5, "time_limit_s": 50})
    job_id = service.submit(case, formulation="standard", gap=0)
    assert service.result(job_id)["psh_plants"][0]["formulation"] == "standard"
    expected = case | {"options": {"formulation": "standard", "gap": 0, "time_limit_s": 50}}
    assert load_case(service.http.get(f"/v1/jobs/{job_id}/case").json()) == load_case(expected)


def test_a_warm_start_reaches_the_solve(service):
    earlier = service.submit(tiny())
    service.ended(earlier)
    assert "warm_start" in service.result(service.submit(tiny(), warm_start=earlier))["stats"]["seconds"]
    misfit = service.result(service.submit(tiny(demand_mw=[200, 500, 300]), warm_start=earlier))
    assert misfit["status"] == "optimal"
    assert any("warm start" in warning["message"] for warning in misfit["warnings"])
    problem(service.http.post("/v1/jobs", json=tiny(), params={"warm_start": "0" * 32}), 422)


def test_the_result_comes_as_csv_and_as_a_report(service):
    case = tiny()
    case["thermal_units"][0]["id"] = "<b>x</b>"
    job_id = service.submit(case)
    service.ended(job_id)

    table = service.http.get(f"/v1/jobs/{job_id}/result.csv")
    assert table.headers["content-type"] == "text/csv; charset=utf-8"
    rows = [row for row in csv.reader(io.StringIO(table.text)) if "<b>x</b>" in row]
    assert any(cell in ("419", "419.0") for row in rows for cell in row)

    report = service.http.get(f"/v1/jobs/{job_id}/report")
    assert report.headers["content-type"] == "text/html; charset=utf-8"
    assert "&lt;b&gt;x&lt;/b&gt;" in report.text
    assert "<b>x</b>" not in report.text


@pytest.mark.skipif(not find_spec("gurobipy"), reason="gurobipy is not installed")
def test_a_case_past_gurobis_trial_licence_fails_once_and_says_why(service):
    job_id = service.submit(endless(), solver="gurobi", time_limit_s=5)
    job = service.ended(job_id)
    if job["state"] == "finished":
        pytest.skip("this machine has a full Gurobi licence")
    assert (job["state"], job["attempts"], job["error"]["code"]) == ("failed", 1, "solve_failed")
    assert "licen" in job["error"]["message"]
    assert "Gurobi" in problem(service.http.get(f"/v1/jobs/{job_id}/result"), 409)["detail"]


def test_no_process_of_the_api_loads_the_solver_stack(service):
    job_id = service.submit(tiny())
    service.http.post("/v1/schedules/verify", json={"case": tiny(), "result": service.result(job_id)})
    script = (
        "import sys, forebay.app.server, forebay.output.report, forebay.output.tidy, forebay.cli\n"
        "print([name for name in ('linopy', 'highspy', 'forebay.worker') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
    if sys.platform == "linux":

        def has_highs(process):
            return any("highs" in mapped.path for mapped in process.memory_maps())

        assert all(map(has_highs, service.members("worker")))
        assert not any(map(has_highs, service.members("api") + service.members("helper")))


@pytest.mark.parametrize(
    ("encode", "content_type"),
    [
        (str.encode, "application/x-www-form-urlencoded"),
        (lambda text: text.encode("utf-16"), "text/plain"),
        (lambda text: gzip.compress(text.encode("utf-8-sig")), "application/gzip"),
    ],
    ids=["curl -d", "utf-16", "gzip"],
)
def test_the_body_is_read_by_its_content(api_alone, encode, content_type):
    body = encode(json.dumps(tiny(name="Žilina & 100%"), ensure_ascii=False))
    job = api_alone.http.post("/v1/jobs", content=body, headers={"Content-Type": content_type}).json()
    stored = api_alone.http.get(f"/v1/jobs/{job['id']}/case").json()
    assert (stored["name"], stored["demand_mw"]) == ("Žilina & 100%", [200, 500])


def test_what_a_foreign_format_holds_in_excess_is_dropped_only_when_asked(api_alone):
    generator = {"Bus": "b1", "Production cost curve (MW)": [0, 300], "Production cost curve ($)": [0, 3000]}
    case = {
        "Parameters": {"Version": "0.3", "Time horizon (h)": 2},
        "Buses": {"b1": {"Load (MW)": 100}, "b2": {"Load (MW)": 50}},
        "Generators": {"g1": generator | {"Initial status (h)": 5, "Initial power (MW)": 100}},
        "Reserves": {"r": {"Type": "flexiramp", "Amount (MW)": 1}},
    }
    assert "flexiramp" in str(problem(api_alone.http.post("/v1/jobs", json=case), 422)["errors"])
    stored = api_alone.http.get(f"/v1/jobs/{api_alone.submit(case, drop_unsupported=True)}/case").json()
    assert stored["demand_mw"] == [150, 150]
    assert "flexiramp" in str(stored["import_warnings"])
