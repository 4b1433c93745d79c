"""The shipped examples cost what they are known to, whatever versions are installed."""

from pathlib import Path

import pytest

from forebay import load_case, solve, verify
from forebay.engine import warm_up

EXAMPLES = Path(__file__).parents[1] / "examples"


# HiGHS proved the market's optimum and Gurobi the owner's, each on the whole model. The day ahead's cost is
# that of a verified schedule within 0.1% of its optimum.
@pytest.mark.parametrize(
    ("name", "known_cost", "gap"),
    [("market", 353_762.80, 1e-5), ("owner", -315_146.43, 1e-5), ("day-ahead", 917_965.00, 1e-3)],
)
def test_an_example_has_its_known_cost(name, known_cost, gap):
    warm_up()
    case = load_case(EXAMPLES / f"{name}.json", options={"gap": gap})
    result = solve(case)
    assert (result.status, result.warnings) == ("optimal", [])
    assert result.total_cost == pytest.approx(known_cost, rel=gap)
    assert result.lower_bound <= known_cost + 0.5
    assert verify(case, result).valid
