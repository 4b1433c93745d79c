import pytest

from forebay import solve

from .parts import base_and_peaker, case_of, lake, psh_unit, running, thermal
from .worked import reserve

# The case, then the period, id and amount of a reason, and words from its message.
IMPOSSIBLE = {
    "too much demand": (
        case_of([50, 192], [thermal("a", 10)], lake(reservoir={"initial_mwh": 500})),
        (1, None, 42),
        "period 1: demand exceeds what can be delivered by 42 MW",
    ),
    "too little demand": (
        case_of([80, 25], [thermal("a", 10, min_mw=60, must_run=True)]),
        (1, None, 35),
        "35 MW",
    ),
    "a ramp": (
        case_of([20, 20, 90], [thermal("a", 10, min_mw=5, ramp_up_mw_per_hour=30, must_run=True)]),
        (2, None, 40),
        "40 MW",
    ),
    "a final level": (
        case_of([0, 0], base_and_peaker(), lake(reservoir={"final_mwh": 260})),
        (None, "lake", 180),
        "lake: the final level is 180 MWh out of reach",
    ),
    "a level limit": (
        case_of([0, 0], base_and_peaker(), lake(reservoir={"min_mwh": [0, 100]})),
        (1, "lake", 20),
        "20 MWh",
    ),
    "reserve": (
        case_of([90], [thermal("a", 10)], reserves=[reserve(25, "a")]),
        (0, "spin", 15),
        "15 MW",
    ),
    "a unit that must run but may not start": (
        case_of(
            [50],
            [
                thermal("a", 10, must_run=True, min_down_hours=5, initial={"on": False, "hours": 1}),
                thermal("b", 20),
            ],
        ),
        (0, "a", None),
        "a must run, but its minimum down time keeps it off",
    ),
    "an outage within the run that must_run begins": (
        case_of([90, 0], [thermal("a", 10, min_up_hours=2, must_run=[True, False], available=[True, False])]),
        (1, "a", None),
        "a is not available, but its minimum up time keeps it on",
    ),
    "an outage of a unit that can never stop": (
        case_of(
            [90, 0],
            [
                thermal(
                    "a", 10, min_mw=9, shutdown_limit_mw=5, must_run=[True, False], available=[True, False]
                )
            ],
        ),
        (1, "a", None),
        "a is not available, but its shut-down limit keeps it on",
    ),
    "a unit that must run but can never start": (
        case_of([50], [thermal("a", 10, min_mw=40, startup_limit_mw=30, must_run=True), thermal("b", 20)]),
        (0, "a", None),
        "a must run, but its start-up limit keeps it off",
    ),
    "a ramp from the initial output": (
        case_of([90], [thermal("a", 10, initial=running(20), ramp_up_mw_per_hour=30, startup_limit_mw=0)]),
        (0, None, 40),
        "40 MW",
    ),
    "only whole units: demand between off and the minimum": (
        case_of([60, 10], [thermal("a", 10, min_mw=50)]),
        (1, None, 10),
        "10 MW",
    ),
    "only whole units: a level between two fixed pumps": (
        case_of([0], base_and_peaker(), lake(psh_unit(), psh_unit("u2"), reservoir={"final_mwh": 45})),
        (None, "lake", 5),
        "5 MWh",
    ),
}


@pytest.mark.parametrize("name", IMPOSSIBLE)
def test_an_infeasible_case_says_why(name):
    case, (period, id, amount), words = IMPOSSIBLE[name]
    result = solve(case)
    assert result.status == "infeasible"
    assert (result.total_cost, result.gap, result.thermal_units, result.prices) == (None, None, [], None)
    (reason,) = result.diagnosis
    assert words in reason.message
    assert (reason.id, reason.amount) == (id, amount and pytest.approx(amount))
    assert period is None or reason.period == period
