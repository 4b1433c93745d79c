import pytest

from . import test_batteries_and_bids as storage
from .samples import COSTS, assert_misshapen, check, found

COAL = {"id": "coal", "quantity": "mw"}  # 70, 60, 70 and 60 MW: 130 MWh.


def limited(*terms, **fields):
    return {"constraints": [{"id": "cap", "terms": list(terms), **fields}]}


def stated(value, missed):
    return {"constraints": [{"id": "cap", "value": value, "missed": missed}]}


def assert_sums_to(check, term, by_period, over_horizon):
    assert check(limited(term, min=by_period, max=by_period)).valid
    assert check(limited(term, min=over_horizon, max=over_horizon, over="horizon")).valid
    above = found(check(limited(term, max=[value - 1 for value in by_period])))
    assert above == [("constraint", "cap", period, 1) for period in range(len(by_period))]
    below = found(check(limited(term, min=over_horizon + 2, over="horizon")))
    assert below == [("constraint", "cap", None, 2)]


@pytest.mark.parametrize(
    ("id", "quantity", "by_period", "over_horizon"),
    [
        ("gas", "mw", [0, 20, 30, 0], 25),
        ("gas", "on", [0, 1, 1, 0], 1),
        ("gas", "start", [0, 1, 0, 0], 1),
        ("coal", "start", [0, 0, 0, 0], 0),
        ("wind", "mw", [10] * 4, 20),
        ("lake", "mw", [-40, 0, 16, 0], -12),
        ("lake/u1", "mw", [-40, 0, 16, 0], -12),
        ("u1", "on", [1, 0, 1, 0], 1),
        ("u1", "start", [1, 0, 1, 0], 2),
        ("u2", "on", [0, 0, 0, 0], 0),
    ],
)
def test_what_a_term_stands_for(id, quantity, by_period, over_horizon):
    assert_sums_to(check, {"id": id, "quantity": quantity}, by_period, over_horizon)


def test_a_battery_counts_its_net_output_and_a_bid_what_it_is_served():
    assert_sums_to(storage.check, {"id": "cell", "quantity": "mw"}, [-20, 10, 0], -5)
    assert_sums_to(storage.check, {"id": "smelter", "quantity": "mw"}, [5, 4, 0], 4.5)


@pytest.mark.parametrize(
    ("quantity", "by_period", "over_horizon"), [("on", [2, 1, 2, 0], 2.5), ("start", [1, 0, 2, 0], 3)]
)
def test_a_plant_counts_its_units_and_a_change_of_mode_is_a_start(quantity, by_period, over_horizon):
    def check_two_units(changes):
        idling = {"u2/gen_min_mw": 0, "u2/pump_min_mw": 0, "u2/initial_mode": "pump"}
        return check(idling | changes, {"u2/mode": ["pump", "pump", "gen", "off"]})

    assert_sums_to(check_two_units, {"id": "lake", "quantity": quantity}, by_period, over_horizon)


def test_terms_add_up_with_their_factors():
    terms = COAL | {"factor": [1, 2, 0, -1]}, {"id": "gas", "quantity": "on", "factor": 5}
    assert check(limited(*terms, max=125), stated([70, 125, 5, -60], [0] * 4)).valid
    assert found(check(limited(*terms, min=-59))) == [("constraint", "cap", 3, 1)]


@pytest.mark.parametrize(
    ("limits", "value", "missed", "penalty"),
    [
        ({"min": 61, "max": 66}, [70, 60, 70, 60], [4, 1, 4, 1], 30),
        ({"max": 110, "over": "horizon"}, [130], [20], 60),
    ],
)
def test_a_soft_constraint_pays_for_what_it_misses(limits, value, missed, penalty):
    soft = limited(COAL, penalty_per_unit=3, **limits)
    assert check(soft).total_cost == pytest.approx(3638 + penalty)
    assert check(
        soft, stated(value, missed) | {"cost_breakdown": COSTS | {"constraint_penalties": penalty}}
    ).valid
    assert found(check(soft, {"cost_breakdown": COSTS})) == [("cost_breakdown", None, None, penalty)]


def test_stated_figures_are_checked():
    soft = limited(COAL, max=66, penalty_per_unit=3)
    assert found(check(soft, stated([70, 61, 70, 60], [4, 0, 0, 0]))) == [
        ("constraint_value", "cap", 1, 1),
        ("constraint_missed", "cap", 2, 4),
    ]


@pytest.mark.parametrize("factor", [1e-9, 1, 1e9])
def test_the_tolerance_follows_the_factors(factor):
    term = COAL | {"factor": factor}
    assert check(limited(term, max=69.999995 * factor)).valid
    assert not check(limited(term, max=69.9999 * factor)).valid
    assert not check(limited(term | {"quantity": "on"}, max=0.9999 * factor)).valid


def test_a_large_factor_on_a_unit_that_is_off_hides_nothing():
    switch = {"id": "gas", "quantity": "on", "factor": -1e9}
    assert found(check(limited(COAL, switch, max=69))) == [("constraint", "cap", 0, 1)]


@pytest.mark.parametrize(
    ("case_changes", "result_changes"),
    [
        ({}, stated([0] * 4, [0] * 4)),
        (limited(COAL, max=999), stated([130], [0])),
        (limited(COAL, max=999, over="horizon"), stated([130], [0] * 4)),
    ],
)
def test_a_misshapen_result_is_a_violation_not_a_crash(case_changes, result_changes):
    assert_misshapen(check(case_changes, result_changes))
