import pytest

from forebay import solve
from forebay.case.examples.system import example_case
from forebay.rolling.notes import shifted

from .parts import base_and_peaker, case_of, lake, psh_unit, running, thermal, with_options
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
CAUSES = {
    "too little demand": ["Demand would be within reach without the must_run of a."],
    "a ramp": ["There would be a schedule without the ramp limits of a."],
    "a ramp from the initial output": ["Demand would be within reach without the ramp limits of a."],
}


@pytest.mark.parametrize("name", IMPOSSIBLE)
def test_an_infeasible_case_says_why(name):
    case, (period, id, amount), words = IMPOSSIBLE[name]
    result = solve(case)
    assert result.status == "infeasible"
    assert (result.total_cost, result.gap, result.thermal_units, result.prices) == (None, None, [], None)
    *causes, reason = result.diagnosis
    assert [cause.message for cause in causes] == CAUSES.get(name, [])
    assert words in reason.message
    assert (reason.id, reason.amount) == (id, amount and pytest.approx(amount))
    assert period is None or reason.period == period


def messages(case):
    return [reason.message for reason in solve(case).diagnosis]


def test_lines_that_are_too_weak_lead_and_each_is_named_once():
    case = with_options(example_case(thermal=12, psh_units=1, periods=6, buses=12), threads=1)
    for line in case.network.lines:
        line.limit_mw, line.emergency_limit_mw = 40, None
    found = solve(case).diagnosis
    lines = {line.id for line in case.network.lines}
    assert all(reason.id in lines and "limit of 40 MW" in reason.message for reason in found[:3])
    assert len(found) <= 14
    named = [reason.id for reason in found if reason.id in lines]
    assert len(named) == len(set(named))


def test_a_findings_periods_are_grouped():
    (reason,) = solve(case_of([110, 130, 120, 50, 105], [thermal("a", 10)])).diagnosis
    assert reason.message == "periods 0 to 2 and 4: demand exceeds what can be delivered by up to 30 MW"
    assert (reason.period, reason.periods, reason.amount) == (0, [0, 1, 2, 4], 30)
    later = shifted(reason, 24)
    assert later.message.startswith("periods 24 to 26 and 28: demand")
    assert (later.period, later.periods) == (24, [24, 25, 26, 28])
    assert messages(case_of([110, 50] * 9, [thermal("a", 10)]))[0].startswith(
        "periods 0, 2, 4, 6, 8 and 4 more: "
    )


def test_demand_leads_the_reserve_and_the_level_that_it_uses_up():
    plant = lake(reservoir={"initial_mwh": 60, "final_mwh": 60})
    case = case_of([140, 140], [thermal("a", 10)], plant, reserves=[reserve(5, "a")])
    assert [reason.id for reason in solve(case).diagnosis] == [None, "lake", "spin"]


def test_a_link_that_is_too_narrow_leads():
    network = {
        "buses": [{"id": "hill"}, {"id": "town", "demand_share": 1}],
        "links": [{"id": "cable", "from_bus": "hill", "to_bus": "town", "min_mw": 0, "max_mw": 30}],
    }
    cause, missed = messages(case_of([50, 80], [thermal("a", 10, bus="hill")], network=network))
    assert cause == "Demand would be within reach if the link cable could carry more."
    assert missed.startswith("periods 0 to 1: demand in the island of bus town")
