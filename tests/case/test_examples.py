"""The generator, the files in examples/ and the case in the manual."""

import json
import re
from pathlib import Path

import pytest

from forebay import Case, CaseError, Result, load_case
from forebay.case.examples.system import example_case
from forebay.case.warnings import case_warnings

from ..engine.enumeration import dispatch_cost
from ..engine.parts import solved

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"


def test_the_day_ahead_example_is_the_generators_default():
    assert load_case(EXAMPLES / "day-ahead.json") == example_case()


def test_the_seed_decides_the_case():
    assert example_case(seed=3) == example_case(seed=3)
    assert example_case(seed=3).thermal_units != example_case(seed=4).thermal_units


def test_the_plant_is_worth_using():
    assert (
        solved(example_case(), threads=1).total_cost
        < solved(example_case(psh_units=0), threads=1).lower_bound
    )


@pytest.mark.parametrize(
    ("thermal", "psh_units", "periods"), [(0, 0, 1), (0, 2, 24), (1, 12, 5), (1000, 12, 48)]
)
def test_any_size_is_generated_without_a_warning(thermal, psh_units, periods):
    case = example_case(thermal, psh_units, periods)
    units = [unit for plant in case.psh_plants for unit in plant.units]
    assert (len(case.thermal_units), len(units), case.periods) == (thermal, psh_units, periods)
    assert case_warnings(case) == []


@pytest.mark.parametrize("thermal", [0, 1, 2, 3, 4, 5, 7, 10, 25])
def test_running_every_unit_is_always_a_schedule(thermal):
    for seed in range(3):
        case = example_case(thermal, psh_units=0, periods=30, seed=seed)
        for unit in case.thermal_units:
            assert unit.initial.on or unit.initial.hours >= unit.min_down_hours
            unit.cost.quadratic = 0
        assert dispatch_cost(case, [[True] * case.periods] * thermal, []) < float("inf")


def test_impossible_sizes_are_all_named():
    with pytest.raises(CaseError, match=r"(?s)thermal.*psh_units.*periods"):
        example_case(-1, -1, 0)


def test_the_market_example_clears_with_every_kind_of_offer():
    result = solved(load_case(EXAMPLES / "market.json"), threads=1)
    assert result.warnings == []
    assert max(result.psh_plants[0].pump_mw) > 0 < max(result.psh_plants[0].gen_mw)
    assert max(result.renewable_units[0].curtailed_mw) > 0
    assert max(result.prices.reserve_per_mwh["spinning"]) > 0


def test_the_example_plants_can_be_added_to_a_case():
    case = load_case(EXAMPLES / "day-ahead.json", plants=EXAMPLES / "plants.json")
    assert [len(plant.units) for plant in case.psh_plants] == [3, 4]
    assert case_warnings(case) == []


@pytest.mark.parametrize("name", ["case.md", "network.md"])
def test_the_case_in_the_manual_costs_what_it_says(name):
    page = (ROOT / "docs" / name).read_text(encoding="utf-8")
    case = load_case(json.loads(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1]))
    assert f"costs {solved(case).total_cost:,.0f}" in page


@pytest.mark.parametrize("model", [Case, Result])
def test_the_manual_names_every_field(model):
    page = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))
    named = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", page))))
    schema = model.model_json_schema()
    fields = {name for part in (schema, *schema["$defs"].values()) for name in part.get("properties", ())}
    assert fields - named == set()
