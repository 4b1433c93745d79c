import json

import highspy
import pytest

from forebay import verify
from forebay.bench.names import UnsupportedError
from forebay.bench.textbook import require_paper_features, solve_textbook
from forebay.case import parse_case

from ..engine.parts import case_of, thermal
from ..engine.test_scenarios import SCENARIOS
from ..engine.worked import PER_UNIT, PLANTS, THERMAL


@pytest.fixture(autouse=True)
def fresh_thread_pool():
    """HiGHS keeps one pool for each process, and refuses another size once it has started."""
    highspy.Highs.resetGlobalScheduler(True)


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


def test_four_even_tangents_underestimate_the_cost():
    # Tangents at 0, 30, 60 and 90 MW give 1,800 at 45 MW, where the curve is at 2,025.
    case = case_of([45], [thermal("a", 0, max_mw=90, cost={"quadratic": 1})])
    result = solve_textbook(case)
    assert (result.lower_bound, verify(case, result).total_cost) == pytest.approx((1800, 2025))


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (THERMAL["reserve takes capacity"][0], "reserves"),
        (THERMAL["a start costs more after a longer stop"][0], "after_hours"),
        (PLANTS["a minimum level by period"][0], "level limits by period"),
        (PER_UNIT["start costs"][0], "gen_start_cost"),
    ],
)
def test_what_it_cannot_express_is_refused_by_name(case, words):
    with pytest.raises(UnsupportedError, match=words):
        require_paper_features(case)
