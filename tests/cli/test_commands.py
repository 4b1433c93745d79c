import json
from pathlib import Path

import highspy
import pytest

import forebay as package
from forebay import load_case

from ..formats.samples import plant
from ..formats.test_ucjl import instance


def test_version(forebay):
    assert forebay("--version").stdout == f"forebay {package.__version__}\n"


def test_verify_tells_valid_from_broken_from_unreadable(forebay):
    result = json.loads(forebay("solve", "case.json", "--json", "-o", "r.json").stdout)
    result["thermal_units"][0]["mw"][1] += 5
    Path("broken.json").write_text(json.dumps(result))
    valid, broken = (
        forebay("verify", "case.json", "r.json"),
        forebay("verify", "case.json", "broken.json", "--json"),
    )
    assert (valid.exit_code, broken.exit_code) == (0, 1)
    assert "total cost 3,000.00" in valid.stdout
    assert {violation["period"] for violation in json.loads(broken.stdout)["violations"]} >= {1}
    swapped = forebay("verify", "r.json", "case.json")
    assert (swapped.exit_code, swapped.stderr) == (2, "Error: r.json: this is a result, not a case\n")


def test_example_follows_its_flags(forebay):
    case = load_case(forebay("example", "--thermal", "3", "--psh-units", "2", "--periods", "5").stdout_bytes)
    assert (len(case.thermal_units), len(case.psh_plants[0].units), case.periods) == (3, 2, 5)
    assert forebay("example", "--seed", "1").stdout != forebay("example").stdout


@pytest.mark.parametrize("name", ["fleet.xlsx", "fleet.zip", "fleet"])
def test_a_template_holds_the_example_and_is_never_overwritten(forebay, name):
    assert forebay("example", "-o", name).exit_code == 0
    assert forebay("example", "--seed", "1", "-o", name).exit_code == 2
    assert forebay("convert", name).stdout == forebay("example").stdout


def test_convert_adds_plants_and_drops_features_only_when_told(forebay):
    Path("grid.json").write_text(
        json.dumps(instance(sections={"Reserves": {"r": {"Type": "flexiramp", "Amount (MW)": 1}}}))
    )
    Path("plants.json").write_text(json.dumps([plant()]))
    refused = forebay("convert", "grid.json")
    assert refused.exit_code == 2
    assert "flexiramp" in refused.stderr
    converted = forebay("convert", "grid.json", "--plants", "plants.json", "--drop-unsupported")
    assert "flexiramp" in converted.stderr
    result = json.loads(forebay("solve", "-", "--json", input=converted.stdout).stdout)
    assert result["psh_plants"][0]["id"] == "lake"
    assert "flexiramp" in result["warnings"][0]["message"]


def test_carry_starts_the_next_case_from_the_kept_periods(forebay, changed_case):
    forebay("solve", "case.json", "-o", "r.json")
    run = forebay("carry", "case.json", "r.json", changed_case(demand_mw=[70]), "--periods", "1")
    carried = load_case(run.stdout_bytes)
    assert carried.demand_mw == [70]
    assert carried.thermal_units[0].initial.mw == pytest.approx(100)
    assert carried.psh_plants[0].reservoir.initial_mwh == pytest.approx(40)
    assert carried.psh_plants[0].units[0].initial_mode == "pump"


@pytest.mark.parametrize("name", ["model.mps", "model.lp"])
def test_an_exported_model_has_the_cases_optimum(forebay, name):
    assert forebay("export", "case.json", name).exit_code == 0
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(name)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(3000)


def test_export_refuses_an_unknown_suffix(forebay):
    assert forebay("export", "case.json", "model.txt").exit_code == 2
