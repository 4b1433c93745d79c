import json
from dataclasses import replace

import highspy
import pytest

from forebay import solve, verify
from forebay.bench.instances import stretched
from forebay.bench.names import Split, UnsupportedError
from forebay.bench.peers.textbook import solve_textbook
from forebay.bench.peers.textbook_scope import require_modelled
from forebay.bench.recipe import Recipe
from forebay.bench.sets import VARIED_SUITES, recipes
from forebay.bench.varied import varied
from forebay.case import case_document, parse_case

from ..engine.parts import base_and_peaker, case_of, thermal
from ..engine.test_scenarios import SCENARIOS
from ..engine.worked import PER_UNIT, PLANTS, THERMAL


@pytest.fixture(autouse=True)
def fresh_thread_pool():
    """HiGHS keeps one pool for each process, and refuses another size once it has started."""
    highspy.Highs.resetGlobalScheduler(True)


def assert_optimum(case, cost):
    result = solve_textbook(case)
    verification = verify(case, result)
    assert (result.status, verification.violations) == ("optimal", [])
    assert (result.lower_bound, verification.total_cost) == pytest.approx((cost, cost), rel=1e-6)


def is_modelled(case):
    try:
        require_modelled(case)
    except UnsupportedError:
        return False
    return True


@pytest.mark.parametrize("path", [p for p in SCENARIOS if p.stem != "quadratic-split"], ids=lambda p: p.stem)
def test_linear_scenarios_come_out_exactly(path):
    scenario = json.loads(path.read_text())
    case = parse_case(scenario["case"], {"threads": 1})
    result = solve_textbook(case)
    assert result.status == scenario["expect"]["status"]
    if result.has_schedule:
        verification = verify(case, result)
        assert verification.violations == []
        assert verification.total_cost == pytest.approx(scenario["expect"]["total_cost"])


def test_worked_cases_come_out_exactly_or_are_refused():
    solved = 0
    for case, cost, *_ in (THERMAL | PLANTS | PER_UNIT).values():
        # The worked cases hold these two on only to pin their prices; with no minimum that costs nothing.
        document = case_document(case)
        for unit in document.get("thermal_units", []):
            if unit in base_and_peaker():
                del unit["must_run"]
        case = parse_case(document)
        if is_modelled(case) and "quadratic" not in json.dumps(document):
            assert_optimum(case, cost)
            solved += 1
    assert solved >= 15


@pytest.mark.parametrize("seed", [0, 3, 4, 6, 7, 8])
def test_it_finds_the_engines_optimum_on_varied_cases(seed):
    recipe = Recipe(
        str(seed),
        thermal=4,
        period_minutes=(60, 120, 90)[seed % 3],
        ramps=("slow", "all", "some", "slow")[seed % 4],
        costs="piecewise",
        start_tiers=seed % 2 == 0,
        reserve_share=0.08 * (seed % 3 > 0),
        wind_share=0.6 * (seed % 4 > 1),
        plants=("none", "identical", "mixed")[seed % 3],
    )
    case = stretched(varied(recipe).case, 8 if recipe.plants != "none" else None)
    case = parse_case(case_document(case), {"gap": 1e-8, "threads": 1, "extra_stages": False})
    assert_optimum(case, solve(case).total_cost)


def test_four_even_tangents_underestimate_the_cost():
    # Tangents at 0, 30, 60 and 90 MW give 1,800 at 45 MW, where the curve is at 2,025.
    case = case_of([45], [thermal("a", 0, max_mw=90, cost={"quadratic": 1})])
    result = solve_textbook(case)
    assert (result.lower_bound, verify(case, result).total_cost) == pytest.approx((1800, 2025))


@pytest.mark.parametrize("suite", VARIED_SUITES)
def test_it_takes_whatever_the_suites_generate(suite):
    for index in range(4):
        recipe = replace(recipes(suite, Split.TUNE, index)[0], thermal=12, period_minutes=60, days=1)
        assert is_modelled(varied(recipe).case)


BENT = {"points": [{"mw": 0, "cost": 0}, {"mw": 50, "cost": 900}, {"mw": 100, "cost": 1000}]}


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (THERMAL["reserve takes capacity"][0], "eligible"),
        (THERMAL["a priced shortfall"][0], "penalties"),
        (PLANTS["a minimum level by period"][0], "min_mwh by period"),
        (PLANTS["changeover is rounded up"][0], "changeover_hours"),
        (case_of([5, 5], [thermal("a", 1, max_mw=[9, 8])]), "max_mw by period"),
        (case_of([5, 5], [thermal("a", [1, 2])]), "linear by period"),
        (case_of([5], [thermal("a", 1, shutdown_cost=3)]), "shutdown_cost"),
        (case_of([5], [thermal("a", 1, cost=BENT)]), "not convex"),
        (case_of([5], [thermal("a", 1, initial={"on": True})]), "unknown"),
        (
            case_of([5], [thermal("a", 1)], reserves=[{"id": id, "requirement_mw": 1} for id in "xy"]),
            "second",
        ),
    ],
)
def test_what_it_cannot_express_is_refused_by_name(case, words):
    with pytest.raises(UnsupportedError, match=words):
        require_modelled(case)
