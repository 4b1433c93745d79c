"""Tiny benchmarks in real processes. They check answers, never times."""

import json
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import psutil
import pytest

from forebay import CaseError
from forebay.bench.processes import Request, judged, run_in_fresh_process
from forebay.bench.records import Outcome, Records, Settings
from forebay.bench.trial import measure
from forebay.case.examples.system import example_case

ROUND_TRIP = json.loads((Path(__file__).parents[1] / "scenarios" / "round-trip-loss.json").read_text())


def outcome_of(request):
    """Of a trial in this process."""
    return judged(request, measure(request, on_start=lambda: None))


def bench(folder, *arguments):
    command = [
        sys.executable,
        "-m",
        "forebay",
        "bench",
        "case.json",
        "--out",
        "out",
        "--gap",
        "1e-6",
        *arguments,
    ]
    finished = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert finished.returncode == 0, finished.stderr + finished.stdout
    runs = json.loads((folder / "out" / "results.json").read_text())["runs"]
    return finished.stdout, {run["contender"]: run["outcome"] for run in runs}


def test_a_tiny_benchmark_finds_the_known_optimum_and_resumes(tmp_path):
    (tmp_path / "case.json").write_text(json.dumps(ROUND_TRIP["case"]))
    printed, first = bench(tmp_path)
    assert set(first) == {"forebay", "textbook"}
    for outcome in first.values():
        assert (outcome["status"], outcome["verified"]) == ("optimal", True)
        assert outcome["cost"] == pytest.approx(ROUND_TRIP["expect"]["total_cost"])
        assert outcome["true_gap"] <= 1e-6
    assert "highspy" in printed
    assert (tmp_path / "out" / "cases.md").read_text(encoding="utf-8").startswith(printed.strip())
    assert (tmp_path / "out" / "cases.png").read_bytes().startswith(b"\x89PNG")

    _, second = bench(tmp_path, "-c", "textbook", "-c", "standard-no-symmetry")
    assert {name: second[name] for name in first} == first
    assert second["standard-no-symmetry"]["cost"] == pytest.approx(ROUND_TRIP["expect"]["total_cost"])


def test_a_results_steps_are_kept_and_its_cost_is_the_verifiers():
    request = Request(
        contender="forebay",
        settings=Settings(gap=0, time_limit_s=60, threads=1),
        case_json=json.dumps(ROUND_TRIP["case"]),
    )
    answer = measure(request, on_start=lambda: None)
    answer["result"]["total_cost"], answer["result"]["stats"]["steps"] = 1, [{"name": "dive", "calls": 3}]
    outcome = Outcome.model_validate_json(judged(request, answer).model_dump_json())
    assert [(step.name, step.calls) for step in outcome.steps] == [("dive", 3)]
    assert (outcome.verified, outcome.cost) == (False, pytest.approx(ROUND_TRIP["expect"]["total_cost"]))


def test_the_hand_over_is_timed_by_phase():
    settings = Settings(gap=0, time_limit_s=60, threads=1)
    request = Request(contender="build", settings=settings, case_json=example_case().model_dump_json())
    outcome = outcome_of(request)
    assert (outcome.status, set(outcome.phase_seconds)) == ("built", {"validate", "build", "hand_over"})


def pglib_unit(name, price, max_mw):
    return {
        "name": name,
        "must_run": 0,
        "power_output_minimum": 10,
        "power_output_maximum": max_mw,
        "piecewise_production": [{"mw": mw, "cost": price * mw} for mw in (10, max_mw)],
        "startup": [{"lag": 1, "cost": 100}],
        **dict.fromkeys(
            ("ramp_up_limit", "ramp_down_limit", "ramp_startup_limit", "ramp_shutdown_limit"), max_mw
        ),
        **dict.fromkeys(("time_up_minimum", "time_down_minimum", "time_down_t0"), 1),
        **dict.fromkeys(("power_output_t0", "unit_on_t0", "time_up_t0"), 0),
    }


@pytest.mark.skipif(find_spec("egret") is None, reason="needs the bench extra")
def test_egret_solves_a_pglib_file(tmp_path):
    units = {"base": pglib_unit("base", 10, 100), "peaker": pglib_unit("peaker", 50, 200)}
    day = {"time_periods": 2, "demand": [50, 150], "reserves": [0, 0], "renewable_generators": {}}
    (tmp_path / "case.json").write_text(json.dumps(day | {"thermal_generators": units}))
    _, outcomes = bench(tmp_path, "-c", "egret")
    assert outcomes["egret"]["status"] == "optimal"
    assert outcomes["egret"]["cost"] == pytest.approx(150 * 10 + 50 * 50 + 2 * 100)


def test_an_overrun_is_killed_from_outside():
    settings = Settings(gap=0, time_limit_s=60, threads=1)
    request = Request(contender="standard", settings=settings, case_json=example_case(50).model_dump_json())
    children = set(psutil.Process().children())
    assert run_in_fresh_process(request, kill_after_s=0.2).status == "killed"
    assert set(psutil.Process().children()) <= children


def test_runs_from_another_machine_are_not_mixed_in(tmp_path):
    path = tmp_path / "results.json"
    records = Records.open(path)
    records.environment.cores += 1
    path.write_text(records.model_dump_json())
    with pytest.raises(CaseError, match="other hardware"):
        Records.open(path)
