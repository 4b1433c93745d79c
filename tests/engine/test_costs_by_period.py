"""A result's costs by member and period, worked out by hand, and the verifier's check of them."""

import pytest

from forebay import solve, verify
from forebay.output.tidy import result_csv

from .parts import case_of, limit, term, thermal

PEAKER = thermal("peaker", 50, startup_cost=7, initial={"on": False})
CAP = limit(term("base"), max=140, over="horizon", penalty_per_unit=2)
CASE = case_of([50, 150], [thermal("base", 10, must_run=True), PEAKER], constraints=[CAP])


@pytest.fixture
def result():
    return solve(CASE)


def test_a_solve_says_who_costs_what_and_when(result):
    starts = next(item for item in result.costs if item.part == "thermal_starts")
    assert (starts.id, starts.total) == ("peaker", 7)
    assert [tuple(dict(item).values()) for item in result.costs if item is not starts] == [
        ("thermal_running", "thermal", "base", [500, 1000], 0),
        ("thermal_running", "thermal", "peaker", [0, 2500], 0),
        ("constraint_penalties", None, None, [], 20),
    ]


@pytest.mark.parametrize(
    ("spoil", "rule"),
    [
        (lambda costs: costs.pop(), "costs"),
        (lambda costs: setattr(costs[0], "by_period", [500, 1001]), "costs"),
        (lambda costs: setattr(costs[0], "part", "no such part"), "costs"),
        (lambda costs: setattr(costs[0], "by_period", [1500]), "shape"),
        (lambda costs: setattr(costs[0], "over_horizon", 1e308), "shape"),
    ],
)
def test_the_verifier_holds_the_items_to_the_schedule(result, spoil, rule):
    spoil(result.costs)
    assert {violation.rule for violation in verify(CASE, result).violations} == {rule}


def test_a_result_from_before_the_items_verifies_and_gives_the_same_csv(result):
    older = result.model_copy(update={"costs": []})
    assert verify(CASE, older).valid
    assert result_csv(CASE, older) == result_csv(CASE, result)
