"""Seeded random plants with every feature, held to answers that are found some other way."""

from random import Random

import pytest

from forebay import carry_over, solve, to_linopy, verify
from forebay.case import parse_case
from forebay.engine.entry import solve_with
from tests.engine.parts import EVERY_STEP

from ..engine.parts import solved, with_options
from ..engine.random_cases import feasible_case
from ..engine.test_chained_days import DAY, joined_result, window
from ..engine.test_properties import assert_reaches, optimum
from .oracle import least_cost
from .random_hydro import HYDRO_TOTALS_ONLY, HYDRO_UNFORCED, add_hydro, trading_case, trading_document


@pytest.mark.parametrize("seed", range(6, 15))
def test_binaries_and_counts_reach_the_oracles_optimum(seed):
    case = trading_case(seed, periods=4)
    cost = least_cost(case)
    for formulation in ("standard", "aggregated"):
        assert_reaches(solve(with_options(case, formulation=formulation)), cost)


@pytest.mark.parametrize("seed", range(100, 104))
def test_merged_intervals_reach_the_oracles_optimum(seed):
    case = trading_case(seed, periods=4, features=HYDRO_TOTALS_ONLY, totals_only=True)
    assert_reaches(solve(with_options(case, formulation="presolved")), least_cost(case))


@pytest.mark.parametrize("seed", range(201, 203))
def test_plants_beside_every_other_resource_and_rule(seed):
    document = feasible_case(seed, thermal=2, periods=4).model_dump(exclude_none=True)
    add_hydro(Random(seed), document, HYDRO_UNFORCED)
    case = parse_case(document)
    plain = optimum(solved(case, formulation="standard", extra_stages=False))
    assert_reaches(solve_with(case, EVERY_STEP), plain)


def unforced_case(seed, periods):
    """Its level limits do not move, and no run is owed at the start."""
    document = trading_document(seed, periods=periods)
    for plant in document["psh_plants"]:
        reservoir = plant["reservoir"]
        highest = reservoir["max_mwh"][-1] if isinstance(reservoir["max_mwh"], list) else reservoir["max_mwh"]
        reservoir |= {"min_mwh": 0, "max_mwh": highest, "final_min_mwh": None}
        for unit in (unit for unit in plant["units"] if unit["initial_mode"] != "off"):
            unit["initial_hours"] = None
    return parse_case(document)


@pytest.mark.parametrize("seed", range(302, 306))
def test_a_second_day_goes_on_exactly_as_the_whole_would(seed):
    whole = unforced_case(seed, 2 * DAY)
    first = solved(whole)
    second = solved(carry_over(whole, first, window(whole, DAY, DAY), periods=DAY))
    verification = verify(whole, joined_result([first, second]))
    assert verification.violations == []
    assert verification.total_cost == pytest.approx(first.total_cost, abs=1e-3)


@pytest.mark.parametrize("seed", range(400, 402))
def test_a_result_is_a_warm_start_and_verifies_without_its_optional_lists(seed):
    case = unforced_case(seed, 4)
    result = solved(case)
    assert solve(case, warm_start=result).warnings == result.warnings
    for plant in result.psh_plants:
        plant.spill_mwh = []
    assert verify(case, result).violations == []


def test_the_linopy_model_has_the_same_optimum():
    case = trading_case(9, periods=4)
    model = to_linopy(case)
    model.solve("highs", io_api="direct", output_flag=False, mip_rel_gap=1e-9)
    assert model.objective.value == pytest.approx(least_cost(case), abs=1e-3)
