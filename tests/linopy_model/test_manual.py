"""The manual's examples of the linopy model are run as they are written."""

import re
from pathlib import Path

import pytest

from forebay import load_case, solve

ROOT = Path(__file__).parents[2]


@pytest.fixture
def run(monkeypatch):
    monkeypatch.chdir(ROOT)

    def run(page, containing):
        blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
        (block,) = (block for block in blocks if containing in block)
        exec(block, names := {})
        return names

    return run


def test_the_readmes_researcher_gets_a_priced_result(run):
    result = run("README.md", "extend=")["result"]
    assert (result.status, sum(result.thermal_units[0].mw)) == ("optimal", pytest.approx(3000))
    assert result.prices.extension["ration"].values < 0
    assert len(result.prices.energy_per_mwh) == 12


def test_the_allowance_is_worth_what_a_tonne_costs(run):
    result = run("docs/linopy.md", "extend=")["result"]
    bought = result.extension.variables["bought_t"].values
    assert bought == pytest.approx(0.9 * sum(result.thermal_units[0].mw) - 3000)
    assert result.prices.extension["allowance"].values == pytest.approx(-15)


def test_highs_solves_the_model_with_tangents(run):
    model, case = run("docs/linopy.md", "to_linopy")["model"], load_case("examples/market.json")
    case.thermal_units[1].available = [period != 4 for period in range(12)]
    assert model.objective.value == pytest.approx(solve(case).total_cost, rel=1e-3)
