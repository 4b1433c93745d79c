import json
from pathlib import Path

import pytest

from forebay import solve, verify
from forebay.case import parse_case

from .parts import FORMULATIONS

FOLDER = Path(__file__).parents[1] / "scenarios"
SCENARIOS = sorted(FOLDER.glob("*.json"))
BY_TOPIC = sorted(FOLDER.glob("*/*.json"))


def test_the_scenarios_are_found():
    assert len(SCENARIOS) >= 12
    assert len(BY_TOPIC) >= 13


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_scenario(path, formulation):
    check_scenario(path, formulation)


@pytest.mark.parametrize("path", BY_TOPIC, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_scenario_of_a_topic(path):
    check_scenario(path, "aggregated")


def check_scenario(path, formulation):
    scenario = json.loads(path.read_text())
    case, expected = (
        parse_case(scenario["case"], {"formulation": formulation, "threads": 1}),
        scenario["expect"],
    )
    result = solve(case)
    assert result.status == expected["status"], scenario["why"]
    if result.has_schedule:
        assert result.total_cost == pytest.approx(expected["total_cost"], rel=1e-6), scenario["why"]
        assert verify(case, result).valid
        assert [plant.formulation for plant in result.psh_plants] == [formulation] * len(case.psh_plants)
    if "energy_prices" in expected:
        assert result.prices.energy_per_mwh == pytest.approx(expected["energy_prices"], rel=1e-6, abs=1e-5)
    for id, prices in expected.get("constraint_prices", {}).items():
        assert result.prices.constraints[id] == pytest.approx(prices)
    for bus, prices in expected.get("nodal_prices", {}).items():
        assert result.prices.nodal_per_mwh[bus] == pytest.approx(prices)
    if "congestion_rent" in expected:
        assert result.settlement.congestion_rent == pytest.approx(expected["congestion_rent"])
    if "lost_opportunity_total" in expected:
        lost = result.settlement.lost_opportunity_total
        assert lost == pytest.approx(expected["lost_opportunity_total"], rel=1e-6, abs=1e-3)
    if "warned" in expected:
        assert bool(result.warnings) == expected["warned"]
