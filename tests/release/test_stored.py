"""What release 7973f59 wrote opens whole."""

import json
import shutil

import pytest

from forebay import Client, Result, carry_over, load_case, solve, verify

from .support import BENCH, CASE, COST, KEY, V1, missing, run, stored, tidy_numbers, unreadable


@pytest.mark.parametrize("name", ["case.json", "case.xlsx", "case.zip"])
def test_a_case_opens_whole(name):
    assert missing(stored("case-read.json"), load_case(V1 / name).model_dump(mode="json")) == []


def test_a_folder_of_csv_files_opens_whole(tmp_path):
    shutil.unpack_archive(V1 / "case.zip", tmp_path)
    assert missing(stored("case-read.json"), load_case(tmp_path).model_dump(mode="json")) == []


def test_a_result_opens_whole_verifies_and_carries_over():
    case, result = load_case(V1 / "case.json"), Result.model_validate(stored("result.json"))
    assert missing(stored("result.json"), result.model_dump(mode="json")) == []
    verdict = verify(case, result)
    assert verdict.violations == []
    assert verdict.total_cost == pytest.approx(result.total_cost)
    carried = carry_over(case, result, load_case(stored("case.json") | {"start": None}))
    assert carried.thermal_units[0].initial.mw == pytest.approx(result.thermal_units[0].mw[-1])
    assert carried.psh_plants[0].reservoir.initial_mwh == pytest.approx(result.psh_plants[0].level_mwh[-1])


def test_a_case_costs_what_it_did_and_takes_its_old_result_as_a_start():
    case, old = load_case(V1 / "case.json"), Result.model_validate(stored("result.json"))
    new = solve(case, warm_start=old)
    assert new.status == "optimal"
    assert new.total_cost == pytest.approx(old.total_cost, rel=case.options.gap)
    assert not [warning for warning in new.warnings if "warm" in warning.message.lower()]
    assert unreadable("Result", new.model_dump(mode="json")) == []


def test_a_benchmark_resumes_from_its_records(tmp_path):
    (tmp_path / "case.json").write_text(json.dumps(CASE))
    file = tmp_path / "bench-results" / "results.json"
    run(tmp_path, *BENCH)
    fresh, old = json.loads(file.read_text()), stored("bench.json")
    assert fresh["runs"][0]["outcome"]["cost"] == pytest.approx(COST, rel=0.001)

    # Records from other hardware or versions are refused by design, so these pose as measured here.
    old["environment"] = {name: fresh["environment"][name] for name in old["environment"]}
    file.write_text(json.dumps(old))
    run(tmp_path, *BENCH)
    assert missing(old, json.loads(file.read_text())) == []


def test_a_finished_job_is_read_whole_by_its_owner(keyed, upgraded):
    old = stored("store.json")
    job, path = old["finished"], f"/v1/jobs/{old['finished']['id']}"
    assert missing(job, keyed.http.get(path).json()) == []
    assert missing([job], keyed.http.get("/v1/jobs?label=monday&state=finished").json()["jobs"]) == []
    assert missing(old["result"], keyed.http.get(f"{path}/result").json()) == []
    assert missing(stored("case.json"), keyed.http.get(f"{path}/case").json()) == []
    assert "<svg" in keyed.http.get(f"{path}/report").text
    assert upgraded.http.get(path).status_code == 404


def test_a_finished_job_has_the_same_tidy_table(keyed):
    old = (V1 / "result.csv").read_text(encoding="utf-8")
    new = keyed.http.get(f"/v1/jobs/{stored('store.json')['finished']['id']}/result.csv").text
    assert new.splitlines()[0] == old.splitlines()[0]
    assert missing(tidy_numbers(old), tidy_numbers(new)) == []


def test_an_idempotency_key_still_finds_its_job(keyed):
    with Client(keyed.url, api_key=KEY) as client:
        job = client.submit(V1 / "case.json", labels=["monday"], priority="high", idempotency_key="monday")
    assert job.id == stored("store.json")["finished"]["id"]


def test_a_queued_job_is_solved(upgraded):
    old = stored("store.json")["queued"]
    job = upgraded.ended(old["id"])
    assert (old["state"], job["state"], job["attempts"]) == ("queued", "finished", 1)
    assert (job["labels"], job["created_at"]) == (["tuesday"], old["created_at"])
    assert upgraded.result(old["id"])["total_cost"] == pytest.approx(COST, rel=0.001)
