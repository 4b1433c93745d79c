"""Stop costs, units that take power, and cyclic batteries: their checks, and what they carry over."""

from functools import partial

import pytest

from forebay import Result, carry_over
from forebay.case import parse_case

from . import samples
from .samples import COSTS, edited, found

# The levels are 30 + 0.8 × 25 = 50, then 50 − 20 = 30, where they began.
CASE = {
    "demand_mw": [-55, 5],
    "thermal_units": [
        {
            "id": "coal",
            "min_mw": -40,
            "max_mw": -10,
            "cost": {"linear": 2},
            "initial": {"on": True, "mw": -20},
            "shutdown_cost": 70,
        }
    ],
    "batteries": [
        {
            "id": "cell",
            "charge_max_mw": 25,
            "discharge_max_mw": 25,
            "max_mwh": 100,
            "cyclic": True,
            "charge_efficiency": 0.8,
            "discharge_efficiency": 1,
        }
    ],
    "reserves": [{"id": "spin", "requirement_mw": 0}],
}
RESULT = {
    "status": "feasible",
    "thermal_units": [{"id": "coal", "on": [True, True], "mw": [-30, -15]}],
    "batteries": [{"id": "cell", "charge_mw": [25, 0], "discharge_mw": [0, 20], "level_mwh": [50, 30]}],
    "reserves": [{"id": "spin", "awards": [{"id": "coal", "mw": [0, 5]}]}],
}
check = partial(samples.check, case=CASE, result=RESULT)
STOPPED = {"coal/on/1": False, "coal/mw/1": 0, "spin/awards": []}


def test_the_schedule_is_valid_and_pays_no_stop():
    assert (found(check()), check().total_cost) == ([], -90)


@pytest.mark.parametrize(
    ("changes", "violation"),
    [
        ({"coal/min_mw": -29}, ("min_output", "coal", 0, 1)),
        ({"coal/max_mw": -17}, ("max_output", "coal", 1, 2)),
        ({"coal/max_mw": -12}, ("reserve_headroom", "coal", 1, 2)),
        ({"coal/ramp_down_mw_per_hour": 7}, ("ramp_down", "coal", 0, 3)),
        ({"coal/ramp_up_mw_per_hour": 16}, ("ramp_up", "coal", 1, 4)),
        ({"cell/charge_efficiency": 1}, ("energy_balance", "cell", 0, 5)),
    ],
)
def test_a_broken_limit_is_rejected(changes, violation):
    assert violation in found(check(changes))


def test_a_cyclic_battery_starts_from_any_level_but_must_return_to_it():
    assert check({}, {"cell/level_mwh": [90, 70]}).valid
    ends_high = {"cell/discharge_mw/1": 18, "cell/level_mwh/1": 32}
    assert found(check({"demand_mw/1": 3}, ends_high)) == [("energy_balance", "cell", 0, 2)]


@pytest.mark.parametrize(
    "trip", [{}, {"coal/available": [True, False], "coal/min_up_hours": 9, "coal/initial/hours": 1}]
)
def test_a_stop_is_paid_for_even_in_a_trip(trip):
    costs = dict.fromkeys(COSTS, 0) | {"thermal_running": -60}
    case = {"demand_mw/1": 20} | trip
    assert found(check(case, STOPPED | {"cost_breakdown": costs | {"thermal_stops": 70}})) == []
    assert found(check(case, STOPPED | {"cost_breakdown": costs})) == [("cost_breakdown", None, None, 70)]


def test_a_stop_in_the_first_period_is_paid_for_once():
    off = STOPPED | {"coal/on/0": False, "coal/mw/0": 0}
    assert check({"demand_mw": [-25, 20]}, off).total_cost == 70
    assert check({"demand_mw": [-25, 20], "coal/initial": {"on": False}}, off).total_cost == 0


@pytest.mark.parametrize(
    ("rule", "final"),
    [({}, (50, None)), ({"cell/final_mwh": 10}, (10, None)), ({"cell/final_min_mwh": 0}, (None, 0))],
)
def test_a_cyclic_battery_is_carried_into_with_its_level_fixed(rule, final):
    tomorrow = carry_over(parse_case(CASE), Result(**RESULT), parse_case(edited(CASE, rule)), periods=1)
    (cell,) = tomorrow.batteries
    assert (cell.cyclic, cell.initial_mwh, cell.final_mwh, cell.final_min_mwh) == (False, 50, *final)


def test_a_negative_output_is_carried_over_with_its_reserve():
    initial = carry_over(parse_case(CASE), Result(**RESULT), parse_case(CASE)).thermal_units[0].initial
    assert (initial.on, initial.mw, initial.reserve_mw) == (True, -15, 5)
