"""Bad batteries, bids and constraints, and a demand that is left out."""

import pytest

from forebay import Case, CaseError
from forebay.case import DemandBid, case_document, parse_case

from ..engine.parts import battery, bid, lake, limit, term, thermal
from .test_bad_input import assert_faults, faults_of


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"charge_efficiency": 90}, "charge_efficiency", "write 90% as 0.9"),
        ({"discharge_efficiency": [1, 0]}, "discharge_efficiency/1", "above 0"),
        ({"charge_efficiency": [1, 90]}, "charge_efficiency/1", "at most 1"),
        ({"charge_min_mw": [0, 60]}, "charge_min_mw/1", "above charge_max_mw"),
        ({"discharge_max_mw": -1}, "discharge_max_mw", "at least 0"),
        ({"final_mwh": 101}, "final_mwh", "outside the battery's limits"),
        ({"final_mwh": 5, "final_value_per_mwh": 5}, "final_value_per_mwh", "combined"),
        ({"self_discharge_per_hour": 2}, "self_discharge_per_hour", "at most 1"),
        ({"cost_per_mwh": [1, 2, 3]}, "cost_per_mwh", "3 values"),
    ],
)
def test_a_faulty_battery(fields, pointer, words):
    assert_faults(faults_of(batteries=[battery(**fields)]), {f"/batteries/0/{pointer}": words})


def test_faulty_bids():
    assert_faults(
        faults_of(demand_bids=[bid([1, 2, 3], -5), {"id": "smelter", "max_mw": 1}]),
        {
            "/demand_bids/0/max_mw": "at least 0",
            "/demand_bids/0/price_per_mwh": "3 values",
            "/demand_bids/1/id": "duplicate",
            "/demand_bids/1/price_per_mwh": "required",
        },
    )


@pytest.mark.parametrize(
    ("constraint", "pointer", "words"),
    [
        (limit(term("coal")), "max", "min, max or both"),
        (limit(max=1), "terms", "empty"),
        (limit(term("coal"), min=[0, 5], max=1), "min/1", "above max"),
        (limit(term("coal"), max=[1, 1], over="horizon"), "max", "one number"),
        (limit(term("coal"), max=1, over="day"), "over", "horizon"),
        (limit(term("coal"), max=1, penalty_per_unit=-1), "penalty_per_unit", "at least 0"),
        (limit(term("gas"), max=1), "terms/0/id", "not the id"),
        (limit(term("coal", kind="battery"), max=1), "terms/0/id", "any battery"),
        (limit(term("coal", kind="unit"), max=1), "terms/0/kind", "must be one of"),
        (limit(term("twin"), max=1), "terms/0/kind", "thermal or battery"),
        (limit(term("u1"), max=1), "terms/0/id", "plant/unit"),
        (limit(term("twin", "on", kind="battery"), max=1), "terms/0/quantity", "only mw"),
        (limit(term("coal", "mwh"), max=1), "terms/0/quantity", "'mw'"),
        (limit(term("coal", factor=[1]), max=1), "terms/0/factor", "1 values"),
        (limit(term(["coal"]), max=1), "terms/0/id", "text"),
        (limit("coal", max=1), "terms/0", "object"),
    ],
)
def test_a_faulty_constraint(constraint, pointer, words):
    faults = faults_of(
        thermal_units=[thermal("coal", 10), thermal("twin", 10)],
        batteries=[battery("twin")],
        psh_plants=[lake(), lake(id="tarn")],
        constraints=[constraint],
    )
    assert_faults(faults, {f"/constraints/0/{pointer}": words})


def test_a_demand_that_is_left_out_is_zero():
    case = parse_case({"demand_bids": [bid([1, 2, 3], 5)]})
    assert (case.demand_mw, case.demand_bids[0].max_mw) == ([0, 0, 0], 5)
    assert parse_case(case_document(case)) == case
    assert Case(demand_bids=[DemandBid(**bid([1, 2, 3], 5))]) == case


@pytest.mark.parametrize(
    ("bids", "fault"),
    [
        ([bid(1, 5)], "/demand_mw: is required"),
        ([bid(1, [5, 5]), bid(1, [5], "mill")], "/demand_bids/1/max_mw: .* demand_bids/0/max_mw has 2"),
    ],
)
def test_without_demand_one_list_must_set_the_horizon(bids, fault):
    with pytest.raises(CaseError, match=fault) as error:
        parse_case({"demand_bids": bids})
    assert len(error.value.faults) == 1
