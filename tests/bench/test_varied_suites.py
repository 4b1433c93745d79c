import json
import sys
from threading import Barrier

import pytest
from typer import Typer
from typer.testing import CliRunner

from forebay import CaseError, load_case
from forebay.bench import runner, suites
from forebay.bench.copies import multiplied
from forebay.bench.names import Split, Suite
from forebay.bench.processes import Request, run_in_fresh_process
from forebay.bench.records import Outcome, Settings
from forebay.bench.suites import Choices, plan
from forebay.case.examples.system import example_case
from forebay.cli.commands.bench import bench

from ..engine.parts import case_of, lake, thermal
from .test_running import ROUND_TRIP, outcome_of
from .test_scores import SETUP, run, summary


def command(*arguments):
    app = Typer()
    app.command()(bench)
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def row(text, start):
    (line,) = (line for line in text.splitlines() if line.startswith(f"| {start} "))
    return [cell.strip() for cell in line.split("|")][2:-1]


def test_the_measured_set_is_the_default_and_has_ten_cases():
    planned = plan(Suite.HOURLY, Choices(thermal=[8]))
    assert [(instance.name, name) for instance, name in planned.runs] == [
        (f"hourly-measured-{index:02}", name) for index in range(10) for name in ("forebay", "textbook")
    ]
    assert (planned.settings.threads, planned.settings.gap) == (2, 0.001)


def test_written_cases_are_those_that_run_and_replace_no_other(tmp_path):
    flags = ("--suite", "scaling-units", "--split", "tune", "--fleets", 1, "--write-cases", tmp_path)
    assert command(*flags, "--thermal", 3).exit_code == 0
    files = sorted(tmp_path.iterdir())
    assert [len(load_case(path).thermal_units) for path in files] == [3, 30]
    planned = plan(Suite.SCALING_UNITS, Choices(split=Split.TUNE, fleets=1, thermal=[3]))
    assert [path.read_text() for path in files] == [instance.case_json for instance, _ in planned.runs]
    files[0].write_text("mine")
    assert "already holds another case" in command(*flags, "--thermal", 3).stderr
    assert files[0].read_text() == "mine"


@pytest.mark.parametrize(
    ("suite", "choices", "words"),
    [
        (Suite.WEEKS, Choices(contenders=["release"]), "needs --release-python"),
        (Suite.WEEKS, Choices(periods=[24]), "sets its own periods"),
        (Suite.CASES, Choices(split=Split.TUNE), "--split is for"),
        (Suite.WEEKS, Choices(jobs=2, threads=2), "need 4 cores, not 2"),
        (Suite.THREADS, Choices(jobs=2), "need 4 cores, not 2"),
    ],
)
def test_choices_that_do_not_fit_are_refused(suite, choices, words, monkeypatch):
    monkeypatch.setattr(suites, "usable_cores", lambda: 2)
    with pytest.raises(CaseError, match=words):
        plan(suite, choices)


def test_a_fleet_of_copies_is_taken_apart_and_multiplied():
    fleet = [thermal(f"{price}{copy}", price) for price in (10, 20) for copy in "ab"]
    case = case_of([100, 200], fleet, reserves=[{"id": "spin", "requirement_mw": [10, 20]}])
    larger = multiplied(case, 10, "four.json")
    assert [unit.cost.linear for unit in larger.thermal_units] == [10] * 5 + [20] * 5
    assert (larger.demand_mw, larger.reserves[0].requirement_mw) == ([250, 500], [25, 50])
    with pytest.raises(CaseError, match="copies of 2 thermal units, which cannot make 5"):
        multiplied(case, 5, "four.json")
    with pytest.raises(CaseError, match="as it has psh_plants"):
        multiplied(case_of([100], fleet, lake()), 8, "four.json")


def test_jobs_run_side_by_side_on_one_thread_and_resume(tmp_path, monkeypatch):
    both, requests = Barrier(2), []

    def made_up(request, kill_after_s, stop):
        requests.append(request)
        both.wait(timeout=30)
        return Outcome(status="optimal", seconds=20 if request.python else 4, true_gap=0)

    monkeypatch.setattr(runner, "run_in_fresh_process", made_up)
    monkeypatch.setattr(suites, "usable_cores", lambda: 2)
    flags = ("--suite", "identical", "--split", "tune", "--fleets", 2, "--jobs", 2, "-o", tmp_path)
    for _ in range(2):
        printed = command(*flags, "--release-python", sys.executable).stdout
        assert "The set to tune on. Gap 0.01%, time limit 60 s, threads 1, 2 runs side by side." in printed
        assert "| 2     | 0              | 5.00×" in printed
        assert len(requests) == 4
    (tmp_path / "other").touch()
    command(*flags, "--release-python", tmp_path / "other")
    assert [request.python for request in requests[4:]] == [tmp_path / "other"] * 2


def test_one_thread_runs_against_two():
    planned = plan(Suite.THREADS, Choices(fleets=1, thermal=[2]))
    assert [planned.settings_for(name).threads for _, name in planned.runs] == [2, 1]


def test_another_forebay_runs_through_its_public_api_and_is_verified_here():
    settings = Settings(gap=1e-6, time_limit_s=60, threads=1, watches_schedules=True)
    request = Request(
        contender="release",
        settings=settings,
        case_json=json.dumps(ROUND_TRIP["case"]),
        python=sys.executable,
    )
    outcome = run_in_fresh_process(request, kill_after_s=60)
    assert (outcome.status, outcome.verified) == ("optimal", True)
    assert outcome.cost == outcome.schedules[-1][1] == pytest.approx(ROUND_TRIP["expect"]["total_cost"])


@pytest.mark.parametrize("watches_schedules", [False, True])
def test_better_schedules_are_noted_in_order(watches_schedules):
    settings = Settings(gap=0.01, time_limit_s=60, threads=1, watches_schedules=watches_schedules)
    request = Request(contender="usual", settings=settings, case_json=example_case(4, 0).model_dump_json())
    outcome = outcome_of(request)
    seconds, costs = map(list, zip(*outcome.schedules, strict=True))
    assert (seconds, costs) == (sorted(seconds), sorted(costs, reverse=True))
    assert seconds[-1] <= outcome.seconds
    assert costs[-1] == pytest.approx(outcome.cost)


def test_the_worst_case_stands_beside_the_mean():
    ours = [run("a", "forebay", 3), run("b", "forebay", 8)]
    text = summary(Suite.THREADS, *ours, run("a", "one-thread", 1), run("b", "one-thread", 17))
    assert row(text, "forebay")[:3] == ["2/2", "5.00", "8.00"]
    assert text.count("| 2     | 0              | 1.00×    | 0.33×          | a  |") == 1
    assert row(text, "one-thread, where it took over 5 s") == ["1", "0", "2.12×", "2.12×", "b"]


def test_first_schedules_are_held_against_the_best_bound_of_any_run():
    text = summary(
        Suite.FIRST_SCHEDULE,
        run("a", "standard", 9, lower_bound=50, schedules=[(3, 125), (8, 101)]),
        run("b", "standard", 24, "no_solution", schedules=[]),
        run("a", "textbook", 9, lower_bound=100),
    )
    first = text[text.index("| First schedule of") :]
    # The square roots of 4 × 25 and of 9 × 25, less 1.
    assert row(first, "standard") == ["1/2 in 9.00 s", "never", "20.00%", "20.00%", "1/2 in 14.00 s", "never"]
    assert "textbook" not in first


def test_steps_are_summed_with_their_gains_as_shares_of_each_cost():
    dive = {"name": "dive", "calls": 2, "seconds": 1.5}
    text = summary(
        Suite.WEEKS,
        run("a", "forebay", cost=100, steps=[dive | {"cost_gain": 1}]),
        run("b", "forebay", cost=-5000, steps=[dive | {"cost_gain": 100, "bound_gain": 5}]),
        run("c", "forebay", cost=7, steps=[dive]),
        run("a", "textbook"),
    )
    steps = text[text.index("| Steps of") :]
    assert row(steps, "forebay") == ["dive", "6", "4.50", "2/3", "3.000%", "0.100%"]
    assert "textbook" not in steps


def test_growth_pairs_each_case_with_its_larger_self():
    longer = SETUP.model_copy(update={"periods": 240})
    runs = [run(case, "forebay", 1, peak_memory_mb=100) for case in "ab"]
    for case, seconds, memory in (("a", 4, 200), ("b", 16, 800)):
        larger = run(case, "forebay", seconds, setup=longer, peak_memory_mb=memory)
        runs.append(larger.model_copy(update={"case_sha256": f"{case}10"}))
    text = summary(Suite.SCALING_PERIODS, *runs)
    assert row(text[text.index("| Growth of") :], "forebay")[2:] == ["8.00×", "16.00×", "b", "4.00×", "8.00×"]
