"""From the owner's template to a workbook."""

import json
from pathlib import Path

import openpyxl
import pytest

from forebay import load_case

EXAMPLE = Path(__file__).parents[2] / "examples" / "owner.json"


@pytest.mark.parametrize("name", ["plant.json", "plant.xlsx", "plant.zip", "plant"])
def test_the_template_is_the_example_in_every_format(forebay, name):
    assert forebay("example", "--owner", "-o", name).exit_code == 0
    assert load_case(name) == load_case(EXAMPLE)


def test_its_prices_alone_set_the_horizon(forebay):
    document = json.loads(forebay("example", "--owner").stdout)
    document["markets"][0]["price_per_mwh"] = [30] * 100
    assert load_case(document).periods == 100


def test_flags_of_the_other_example_are_refused(forebay):
    run = forebay("example", "--owner", "--thermal", "8")
    assert (run.exit_code, "--thermal cannot be combined" in run.stderr) == (2, True)


def test_it_solves_as_it_is_into_a_workbook(forebay):
    run = forebay("solve", str(EXAMPLE), "--threads", "1", "-o", "result.xlsx", "-o", "result.json")
    assert run.exit_code == 0
    result = json.loads(Path("result.json").read_text())
    assert result["warnings"] == []
    profit = dict(openpyxl.load_workbook("result.xlsx")["Summary"].values)["Profit"]
    assert 0 < profit == pytest.approx(-result["total_cost"])
    assert f"profit {profit:,.2f}" in run.stdout


def test_a_result_replaces_a_result_but_no_template(forebay):
    forebay("example", "--owner", "-o", "plant.xlsx")
    run = forebay("solve", "case.json", "-o", "plant.xlsx")
    assert (run.exit_code, "holds a case" in run.stderr) == (2, True)
    assert [forebay("solve", "case.json", "-o", "result.xlsx").exit_code for _ in range(2)] == [0, 0]
