import json
import re
import tempfile
from pathlib import Path

import pytest

from forebay import engine


def test_the_summary_shows_each_unit(forebay):
    run = forebay("solve", "case.json")
    assert run.exit_code == 0
    assert re.search(r"^coal +██ +200\.0 +1", run.stdout, re.MULTILINE)
    assert re.search(r"^u1 +PG +40\.0 +50\.0 +2", run.stdout, re.MULTILINE)
    assert "optimal" in run.stdout
    assert "total cost 3,000.00" in run.stdout


def test_json_is_alone_on_standard_output_and_every_file_is_written(forebay):
    run = forebay(
        "solve",
        "-",
        "--json",
        "-o",
        "r.json",
        "-o",
        "r.csv",
        "-o",
        "r.HTML",
        input=Path("case.json").read_text(),
    )
    assert json.loads(run.stdout)["total_cost"] == pytest.approx(3000)
    assert Path("r.json").read_text() == run.stdout
    assert "1,psh_unit,lake,u1,,generating,1" in Path("r.csv").read_text()
    assert "3,000.00" in Path("r.HTML").read_text(encoding="utf-8")
    assert sorted(path.name for path in Path().iterdir()) == ["case.json", "r.HTML", "r.csv", "r.json"]


def test_flags_beat_variables_which_beat_the_case(forebay, changed_case):
    def formulation(*flags, **variables):
        run = forebay(
            "solve", changed_case(options={"formulation": "standard"}), "--json", *flags, env=variables
        )
        return json.loads(run.stdout)["psh_plants"][0]["formulation"]

    assert formulation("--no-extra-stages") == "standard"
    assert formulation(FOREBAY_FORMULATION="presolved") == "presolved"
    assert formulation("--formulation", "aggregated", FOREBAY_FORMULATION="presolved") == "aggregated"


def test_a_flag_chooses_the_pricing_rule(forebay, changed_case):
    run = forebay("solve", changed_case(), "--json", "--pricing", "convex_hull")
    assert json.loads(run.stdout)["prices"]["pricing"] == "convex_hull"


def test_an_infeasible_case_exits_with_3_and_says_why(forebay, changed_case):
    run = forebay("solve", changed_case(demand_mw=[50, 999]), "-o", "r.html")
    assert run.exit_code == 3
    assert "period 1" in run.stdout
    assert "period 1" in Path("r.html").read_text(encoding="utf-8")


def test_the_summary_does_not_hide_unserved_demand_behind_optimal(forebay, changed_case):
    run = forebay("solve", changed_case(demand_mw=[230], penalties={"shortfall_per_mwh": 1000}))
    assert "Demand not served: 30.0 MWh" in run.stdout


def test_running_out_of_time_exits_with_4(forebay):
    run = forebay("solve", "case.json", "--time-limit", "1e-9", "--json")
    assert (run.exit_code, json.loads(run.stdout)["status"]) == (4, "no_solution")


def test_bad_input_exits_with_2_and_lists_every_fault(forebay, changed_case):
    run = forebay("solve", changed_case(demand_mw=[1, "x"], nmae="a"), "--gap", "-1", "--json")
    assert (run.exit_code, run.stdout) == (2, "")
    assert all(words in run.stderr for words in ("/demand_mw/1", "did you mean name?", "/options/gap"))


@pytest.mark.parametrize(
    ("output", "words"), [("r.txt", "must end in"), ("none/r.json", "no folder"), ("case.json", "an input")]
)
def test_a_bad_output_path_is_refused_before_solving(forebay, monkeypatch, output, words):
    monkeypatch.setattr(engine, "solve", lambda *_, **__: pytest.fail("solved"))
    run = forebay("solve", "case.json", "-o", output)
    assert run.exit_code == 2
    assert words in run.stderr


def test_the_result_is_rescued_when_its_folder_vanishes_during_the_solve(forebay, monkeypatch, tmp_path):
    def solve_and_remove(*arguments, solve=engine.solve, **more):
        Path("out").rmdir()
        return solve(*arguments, **more)

    Path("out").mkdir()
    monkeypatch.setattr(engine, "solve", solve_and_remove)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    run = forebay("solve", "case.json", "-o", "out/r.json")
    (rescued,) = tmp_path.glob("forebay-result-*.json")
    assert run.exit_code == 1
    assert str(rescued) in run.stderr
    assert json.loads(rescued.read_text())["status"] == "optimal"


def test_a_warm_start_that_no_longer_fits_is_a_warning(forebay, changed_case):
    forebay("solve", "case.json", "-o", "r.json")
    run = forebay("solve", changed_case(demand_mw=[50, 150, 20]), "--warm-start", "r.json")
    assert run.exit_code == 0
    assert re.search("Warning: .*warm", run.stdout)


def test_ids_are_never_markup_or_control_sequences(forebay, changed_case):
    name = "[/bold]:smile:\x1b[2J\n"
    unit = {"id": name, "min_mw": 0, "max_mw": 200, "cost": {"linear": 1}}
    solved = forebay("solve", changed_case(name=name, thermal_units=[unit]))
    refused = forebay("solve", changed_case(**{name: 1}))
    assert solved.stdout.count("[/bold]:smile:\\x1b[2J\\n") == 2
    assert "bold]:smile:\\x1b[2J\\n" in refused.stderr
    assert "\x1b" not in solved.output + refused.output


def test_an_unexpected_error_is_a_line_not_a_traceback(forebay, monkeypatch):
    monkeypatch.setattr(engine, "solve", lambda *_, **__: 1 / 0)
    run = forebay("solve", "case.json", env={"FOREBAY_DEBUG": None})
    assert run.exit_code == 1
    assert run.stderr.startswith("Error: unexpected ZeroDivisionError")
