import pytest

from .samples import check, found


def broken_rules(mw, initial, outages=(), **fields):
    """For one unit of 20 to 100 MW that is on at the start, in half-hour periods."""
    unit = {"id": "coal", "min_mw": 20, "max_mw": 100, "cost": {}, "initial": {"on": True} | initial}
    unit["available"] = [period not in outages for period in range(len(mw))]
    case = {"period_minutes": 30, "demand_mw": mw, "thermal_units": [unit | fields]}
    result = {"status": "feasible", "thermal_units": [{"id": "coal", "on": [x > 0 for x in mw], "mw": mw}]}
    return [(rule, period, amount) for rule, _, period, amount in found(check(case=case, result=result))]


def test_no_ramp_leads_from_an_unknown_output():
    ramps = {"ramp_up_mw_per_hour": 10, "ramp_down_mw_per_hour": 10}
    assert broken_rules([100, 94], {}, **ramps) == [("ramp_down", 1, 1)]
    assert broken_rules([20, 26], {}, **ramps) == [("ramp_up", 1, 1)]


def test_an_unknown_output_stops_from_the_minimum():
    assert broken_rules([0], {"reserve_mw": 5}, shutdown_limit_mw=25) == []
    assert broken_rules([0], {"reserve_mw": 5}, shutdown_limit_mw=24) == [("shutdown_limit", 0, 1)]


def test_an_output_above_the_maximum_counts_as_the_maximum():
    assert broken_rules([95], {"mw": 104}, ramp_down_mw_per_hour=10) == []
    assert broken_rules([94], {"mw": 104}, ramp_down_mw_per_hour=10) == [("ramp_down", 0, 1)]
    assert broken_rules([0], {"mw": 104}, shutdown_limit_mw=100) == []


def test_without_a_shutdown_limit_any_state_can_stop():
    assert broken_rules([0], {"mw": 100, "reserve_mw": 30}) == []


YOUNG = {"hours": 1, "mw": 80}
LONG_RUN = {"min_up_hours": 4}
STOP_AT_50 = {"shutdown_limit_mw": 50}
SLOW = STOP_AT_50 | {"ramp_down_mw_per_hour": 20}


@pytest.mark.parametrize(
    ("mw", "initial", "outage", "fields"),
    [
        ([0], YOUNG, 0, LONG_RUN | STOP_AT_50),
        ([80, 80, 0], YOUNG, 2, LONG_RUN),
        ([0], {"mw": 45, "reserve_mw": 10}, 0, STOP_AT_50),
        ([80, 80, 0], YOUNG, 2, SLOW),
        ([80, 0], {}, 1, {"shutdown_limit_mw": 10}),
        ([80, 80, 0], YOUNG, 2, SLOW | {"shutdown_limit_mw": 60 - 5e-8}),
    ],
)
def test_a_trip_overrides_the_rules_that_it_could_not_meet(mw, initial, outage, fields):
    assert broken_rules(mw, initial, [outage], **fields) == []
    assert broken_rules(mw, initial, **fields) != []


@pytest.mark.parametrize(
    ("mw", "initial", "outages", "fields", "broken"),
    [
        pytest.param([80, 0, 0], YOUNG, [2], LONG_RUN, [("min_up", 1, 2.5)], id="stops before the outage"),
        pytest.param(
            [80, 80, 0], YOUNG, [2], LONG_RUN | STOP_AT_50, [("shutdown_limit", 2, 30)], id="no ramp"
        ),
        pytest.param([80, 80, 80, 0], YOUNG, [3], SLOW, [("shutdown_limit", 3, 30)], id="time to ramp down"),
        pytest.param(
            [80, 0], {"hours": 1}, [1], LONG_RUN | SLOW, [("shutdown_limit", 1, 30)], id="unknown output"
        ),
        pytest.param([80, 60, 0], YOUNG, [2], SLOW, [("ramp_down", 1, 10)], id="ramps still hold"),
        pytest.param(
            [20, 0],
            {"mw": 5},
            [1],
            {"shutdown_limit_mw": 10},
            [("shutdown_limit", 1, 10)],
            id="could stop at once",
        ),
        pytest.param([0, 80, 0], YOUNG, [0, 2], LONG_RUN, [("min_up", 2, 3.5)], id="a second outage"),
        pytest.param(
            [0, 80, 0], YOUNG, [2], LONG_RUN, [("min_up", 0, 3), ("min_up", 2, 3.5)], id="a later run"
        ),
        pytest.param(
            [80, 0], {"on": False, "hours": 1}, [1], LONG_RUN, [("min_up", 1, 3.5)], id="off at first"
        ),
    ],
)
def test_an_outage_overrides_nothing_else(mw, initial, outages, fields, broken):
    assert broken_rules(mw, initial, outages, **fields) == broken


def test_under_a_maximum_that_is_a_list_the_initial_output_is_as_given():
    assert broken_rules([95], {"mw": 104}, max_mw=[100], ramp_down_mw_per_hour=10) == [("ramp_down", 0, 4)]


def test_an_unknown_output_stops_from_the_first_periods_minimum():
    assert broken_rules([0, 0], {}, min_mw=[20, 60], shutdown_limit_mw=25) == []
    assert broken_rules([0, 0], {}, min_mw=[60, 20], shutdown_limit_mw=25) == [("shutdown_limit", 0, 35)]


def test_trips_under_a_minimum_that_moves():
    assert broken_rules([70, 60, 0], {"mw": 60}, [2], min_mw=[70, 20, 20], **SLOW) == []
    assert broken_rules([70, 60, 0], {"mw": 60}, [2], min_mw=[60, 20, 20], **SLOW) == [
        ("shutdown_limit", 2, 10)
    ]
    # It could have stopped in period 1, though not in 0 or 2.
    assert broken_rules([60, 60, 0], {"mw": 60}, [2], min_mw=[20, 60, 20], **SLOW) == [
        ("shutdown_limit", 2, 10)
    ]
