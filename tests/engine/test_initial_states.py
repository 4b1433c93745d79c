"""States as a control room has them. Coal costs 10 and the peaker 50; demand is 100 MW."""

import pytest

from forebay import carry_over
from forebay.engine import solve_with
from tests.engine.parts import EVERY_STEP

from .parts import case_of, running, solved, thermal

ON, OFF = True, False
# Coal's fields, its output by period, and words of the one warning.
STATES = {
    "tripped in its minimum run": (
        {"initial": running(90, 1), "min_up_hours": 8, "available": OFF},
        [0, 0, 0],
        "minimum up time",
    ),
    "tripped above its shut-down limit": (
        {"initial": running(90), "shutdown_limit_mw": 40, "available": OFF},
        [0, 0, 0],
        "shut-down limit",
    ),
    "an outage that it cannot ramp down for": (
        {
            "initial": running(100),
            "shutdown_limit_mw": 20,
            "ramp_down_mw_per_hour": 10,
            "available": [ON, ON, OFF],
        },
        [100, 100, 0],
        "ramp down",
    ),
    "only the minimum run gives way where the limit can be kept": (
        {"initial": running(100, 1), "min_up_hours": 8, "shutdown_limit_mw": 40, "available": [ON, ON, OFF]},
        [100, 40, 0],
        "overrides the minimum up time",
    ),
    "a unit that can never stop": (
        {"initial": running(100), "min_mw": 50, "shutdown_limit_mw": 50 - 1e-3, "available": [ON, OFF, OFF]},
        [100, 0, 0],
        "overrides the shut-down limit",
    ),
    "back after a trip, under its own rules": (
        {
            "initial": running(90, 1),
            "min_up_hours": 8,
            "min_down_hours": 2,
            "startup_limit_mw": 30,
            "available": [OFF, ON, ON],
        },
        [0, 0, 30],
        "minimum up time",
    ),
    "an outage that it can ramp down for": (
        {
            "initial": running(100),
            "shutdown_limit_mw": 40,
            "ramp_down_mw_per_hour": 30,
            "available": [ON, ON, OFF],
        },
        [70, 40, 0],
        None,
    ),
    "metered above its maximum": (
        {
            "initial": running(104),
            "shutdown_limit_mw": 40,
            "ramp_down_mw_per_hour": 30,
            "available": [ON, ON, OFF],
        },
        [70, 40, 0],
        "taken as 100 MW",
    ),
    "on at an unknown output": ({"initial": running(None), "ramp_up_mw_per_hour": 1}, [100, 100, 100], None),
    "on at an unknown output, and out": (
        {"initial": running(None), "min_mw": 20, "shutdown_limit_mw": 20, "available": OFF},
        [0, 0, 0],
        None,
    ),
}


@pytest.mark.parametrize("name", STATES)
def test_an_initial_state(name):
    fields, output_mw, words = STATES[name]
    case = case_of([100] * 3, [thermal("coal", 10, **fields), thermal("peaker", 50)])
    for result in (solved(case), solve_with(case, EVERY_STEP)):
        assert result.status == "optimal"
        assert result.thermal_units[0].mw == pytest.approx(output_mw)
        assert result.total_cost == pytest.approx(50 * 300 - 40 * sum(output_mw))
        about = [
            item.message for item in result.warnings if item.pointer.endswith(("available", "initial/mw"))
        ]
        assert [words in message for message in about] == [True] * bool(words)


def test_the_day_after_a_trip_counts_its_hours_off():
    case = case_of(
        [100] * 3, [thermal("coal", 10, **STATES["tripped in its minimum run"][0]), thermal("peaker", 50)]
    )
    initial = carry_over(case, solved(case), case).thermal_units[0].initial
    assert (initial.on, initial.hours) == (False, 3)
