"""What release bcf8d8d wrote opens whole."""

import json
import shutil

import pytest

from forebay import Client, Result, carry_over, load_case, roll, solve, verify

from .support import BENCH, PARTS, V2, missing, read, run, stored, tidy_numbers, unreadable


@pytest.mark.parametrize("suffix", ["json", "xlsx", "zip"])
@pytest.mark.parametrize("name", ["network", "owner"])
def test_a_case_opens_whole(name, suffix):
    case = load_case(V2 / f"{name}.{suffix}")
    assert missing(stored(f"{name}-read.json", V2), case.model_dump(mode="json")) == []


@pytest.mark.parametrize(
    ("name", "file"), [("network", "network-result"), ("owner", "owner-result"), ("owner", "rolled")]
)
def test_a_result_opens_whole_verifies_and_carries_over(name, file):
    case, old = load_case(V2 / f"{name}.xlsx"), stored(f"{file}.json", V2)
    result = Result.model_validate(old)
    assert missing(old, result.model_dump(mode="json")) == []
    verdict = verify(case, result)
    assert verdict.violations == []
    assert verdict.total_cost == pytest.approx(old["total_cost"])
    undated = load_case(stored(f"{name}.json", V2) | {"start": None, "times": None})
    carried = carry_over(case, result, undated, periods=2).psh_plants[0].reservoir
    assert carried.initial_mwh == pytest.approx(old["psh_plants"][0]["level_mwh"][1])


@pytest.mark.parametrize("name", ["network", "owner"])
def test_a_case_costs_what_it_did_and_takes_its_old_result_as_a_start(name):
    case, old = load_case(V2 / f"{name}.xlsx"), Result.model_validate(stored(f"{name}-result.json", V2))
    new = solve(case, warm_start=old)
    assert new.status == "optimal"
    assert new.total_cost == pytest.approx(old.total_cost, rel=case.options.gap)
    assert not [warning for warning in new.warnings if "warm" in warning.message.lower()]
    assert unreadable("Result", new.model_dump(mode="json")) == []


def test_a_checkpoint_is_resumed_or_else_solved_again_with_a_warning(tmp_path):
    case, old, solved = load_case(V2 / "owner.json"), stored("rolled.json", V2), []
    new = roll(case, checkpoint=shutil.copy(V2 / "roll.checkpoint", tmp_path), on_window=solved.append)
    is_warned = any("roll.checkpoint" in warning.message for warning in new.warnings)
    assert [window.first_period for window in solved] == ([0, 4] if is_warned else [4])
    assert verify(case, new).violations == []
    # A window may end in another of its equally good states, which the next one then starts from.
    assert new.total_cost == pytest.approx(old["total_cost"], rel=0.01)
    assert unreadable("Result", new.model_dump(mode="json")) == []


def test_a_benchmark_resumes_from_its_records(tmp_path):
    shutil.copy(V2 / "network.json", tmp_path / "case.json")
    file, old = tmp_path / "bench-results" / "results.json", stored("bench.json", V2)
    run(tmp_path, *BENCH, "--watch-schedules")

    # Records from other hardware or versions are refused by design, so these pose as measured here.
    here = json.loads(file.read_text())["environment"]
    old["environment"] = {name: here[name] for name in old["environment"]}
    file.write_text(json.dumps(old))
    run(tmp_path, *BENCH, "--contender", "usual", "--watch-schedules")
    assert missing(old, json.loads(file.read_text())) == []


def test_a_finished_job_is_read_whole(upgraded_v2):
    http, old = upgraded_v2.http, stored("store.json", V2)
    path = f"/v1/jobs/{old['finished']['id']}"
    assert missing(old["finished"], http.get(path).json()) == []
    for route in ("result", "history", *(f"parts/{part}" for part in PARTS)):
        assert missing(old[route], http.get(f"{path}/{route}").json(), route) == []
    del old["overview"]["status_meaning"]  # Prose may be reworded.
    assert missing(old["overview"], http.get(f"{path}/overview").json()) == []
    assert missing(stored("network.json", V2), http.get(f"{path}/case").json()) == []
    table = (V2 / "result.csv").read_text(encoding="utf-8")
    assert missing(tidy_numbers(table), tidy_numbers(http.get(f"{path}/result.csv").text)) == []
    assert "<svg" in http.get(f"{path}/report").text


def test_an_idempotency_key_still_finds_its_job(upgraded_v2):
    with Client(upgraded_v2.url) as client:
        job = client.submit(V2 / "network.json", labels=["monday"], idempotency_key="monday")
    assert job.id == stored("store.json", V2)["finished"]["id"]


def test_a_queued_job_is_solved(upgraded_v2):
    old = stored("store.json", V2)["queued"]
    assert (old["state"], upgraded_v2.ended(old["id"])["state"]) == ("queued", "finished")
    result = read(upgraded_v2.http.get(f"/v1/jobs/{old['id']}/result"), "Result")
    assert result["total_cost"] == pytest.approx(stored("owner-result.json", V2)["total_cost"], rel=1e-4)
