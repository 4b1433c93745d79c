"""Each rule of the network, on a triangle whose flows are worked out by hand."""

import math
from functools import partial

import pytest

from . import samples
from .samples import COSTS, assert_misshapen, found


def line(id, reactance_pu=0.1, **fields):
    return {"id": id, "from_bus": id[0], "to_bus": id[1], "reactance_pu": reactance_pu} | fields


def source(id, **fields):
    return {"id": id, "max_mw": 500} | fields


# a sends 90 and then 60 MW to c: two thirds along ac, a third by way of b. d is fed by a link from c.
CASE = {
    "period_minutes": 30,
    "demand_mw": [90, 60],
    "renewable_units": [source("wind", bus="a")],
    "network": {
        "buses": [{"id": "a"}, {"id": "b"}, {"id": "c", "demand_mw": [80, 50]}, {"id": "d", "demand_mw": 10}],
        "lines": [line("ab"), line("cb"), line("ac")],
        "links": [{"id": "cd", "from_bus": "c", "to_bus": "d", "min_mw": -20, "max_mw": 20}],
    },
}
RESULT = {
    "status": "feasible",
    "renewable_units": [{"id": "wind", "mw": [90, 60]}],
    "links": [{"id": "cd", "flow_mw": [10, 10]}],
}
AB, CB, AC = (f"network/lines/{index}/" for index in range(3))
OUTAGES = "network/contingencies"
PRICED_MISSES = {"penalties": {"shortfall_per_mwh": 100, "surplus_per_mwh": 6}}
check = partial(samples.check, case=CASE, result=RESULT)


def stating(**flows_mw):
    return {"lines": [{"id": id, "flow_mw": mw} for id, mw in flows_mw.items()]}


def with_line(extra):
    return {"network/lines": [line("ab"), line("cb"), line("ac"), extra]}


def outage(*lines):
    return {OUTAGES: [{"id": "storm", "lines": list(lines)}]}


@pytest.mark.parametrize(
    ("changes", "flows_mw"),
    [
        ({}, {"ab": [30, 20], "cb": [-30, -20], "ac": [60, 40]}),
        ({AB + "available": [True, False]}, {"ab": [30, 0], "cb": [-30, 0], "ac": [60, 60]}),
        (with_line(line("ca")), {"ab": [18, 12], "ac": [36, 24], "ca": [-36, -24]}),
        ({CB + "reactance_pu": -0.05}, {"ab": [60, 40], "ac": [30, 20]}),
        ({CB + "reactance_pu": -0.1}, {"ab": [90, 60], "ac": [0, 0]}),
        ({CB + "reactance_pu": 2e-9}, {"cb": [-45, -30], "ac": [45, 30]}),
        # 0.03 rad on a base of 200 drives 200 × 0.03 / 0.3 = 20 MW around the loop.
        (
            {AC + "phase_shift_deg": math.degrees(0.03), "network/base_mva": 200},
            {"ab": [50, 40], "ac": [40, 20]},
        ),
    ],
    ids=["plain", "line out", "parallel", "negative", "no net reactance", "tiny", "shifted"],
)
def test_stated_flows_are_held_to_the_power_flow(changes, flows_mw):
    assert found(check(changes, stating(**flows_mw))) == []
    first, second = flows_mw["ac"]
    assert found(check(changes, stating(ac=[first, second + 0.001]))) == [("line_flow", "ac", 1, 0.001)]


@pytest.mark.parametrize(
    ("setting", "field", "kept", "broken", "violation"),
    [
        ({}, AC + "limit_mw", [60, 40], [60, 39], ("line_limit", "ac", 1, 1)),
        ({}, CB + "limit_mw", 30, 28, ("line_limit", "cb", 0, 2)),
        ({OUTAGES: "all"}, CB + "limit_mw", 90, 87, ("emergency_limit", "cb", 0, 3)),
        ({OUTAGES: "all"}, AB + "emergency_limit_mw", [90, 60], [90, 56], ("emergency_limit", "ab", 1, 4)),
        (
            outage("ab") | {AC + "limit_mw": 60},
            AC + "emergency_limit_mw",
            90,
            85,
            ("emergency_limit", "ac", 0, 5),
        ),
        ({}, "network/links/0/max_mw", 10, [10, 9], ("link_range", "cd", 1, 1)),
        ({}, "network/links/0/min_mw", 10, [12, 0], ("link_range", "cd", 0, 2)),
    ],
)
def test_a_limit_is_kept_at_its_edge_and_broken_past_it(setting, field, kept, broken, violation):
    assert found(check(setting | {field: kept})) == []
    assert found(check(setting | {field: broken})) == [violation]


def test_a_violation_names_line_period_and_the_worst_outage():
    # Losing ab leaves 45 MW on ac, and losing its twin 60.
    changes = with_line(line("ca")) | {OUTAGES: "all", AC + "limit_mw": 44}
    assert [violation.message for violation in check(changes).violations] == [
        "ac, period 0: after outage 'ca', the flow is 16 MW above the emergency limit"
    ]


def test_failed_lines_carry_nothing():
    assert check(outage("ac") | {AC + "emergency_limit_mw": 0}).valid
    twins = with_line(line("ca")) | {AC + "emergency_limit_mw": 0, AB + "limit_mw": 89}
    assert found(check(twins | outage("ac", "ca", "ac"))) == [("emergency_limit", "ab", 0, 1)]


def test_an_outage_is_skipped_in_the_periods_when_it_would_split_an_island():
    assert check(outage("ab", "cb") | {AC + "emergency_limit_mw": 0}).valid
    changes = outage("ab") | {CB + "available": [False, True], AC + "emergency_limit_mw": 50}
    assert found(check(changes)) == [("emergency_limit", "ac", 1, 10)]


def test_an_outages_lines_that_are_out_anyway_are_ignored():
    spare = with_line(line("ca", available=False))
    both = spare | outage("ca", "ab") | {AC + "emergency_limit_mw": 89}
    assert found(check(both)) == [("emergency_limit", "ac", 0, 1)]
    alone = spare | outage("ca") | {AC + "emergency_limit_mw": 59}
    assert found(check(alone)) == [("emergency_limit", "ac", 0, 1)]


def test_an_outage_of_a_line_with_next_to_no_reactance_is_exact():
    changes = outage("ac") | {AC + "reactance_pu": 2e-9, AB + "emergency_limit_mw": 89}
    assert found(check(changes)) == [("emergency_limit", "ab", 0, 1)]


def test_an_overload_is_paid_once_on_the_worst_excess():
    # Period 0 is 10 MW over before and 15 after either outage; period 1 is over only before, by 4.
    limits = {AC + "limit_mw": [50, 36], AC + "emergency_limit_mw": 75}
    priced = limits | {OUTAGES: "all", AC + "overload_per_mwh": 8}
    stated = stating(ac=[60, 40]) | {"lines/0/overload_mw": [15, 4]}
    costs = dict.fromkeys(COSTS, 0)
    verification = check(priced, stated | {"cost_breakdown": costs | {"overloads": 76}})
    assert (found(verification), verification.total_cost) == ([], pytest.approx(8 * 19 / 2))
    assert found(check(priced, {"cost_breakdown": costs})) == [("cost_breakdown", None, None, 76)]
    assert found(check(priced, stated | {"lines/0/overload_mw": [10, 4]})) == [("line_overload", "ac", 0, 5)]


def test_islands_balance_separately():
    verification = check({}, {"links/0/flow_mw": [10, 7]})
    assert found(verification) == [("balance", "a", 1, 3), ("balance", "d", 1, 3)]
    assert "below demand" in verification.violations[1].message


def test_an_imbalance_is_not_put_on_a_slack_bus():
    stated, buses = stating(ac=[0, 0]) | {"wind/mw": [99, 60]}, CASE["network"]["buses"]
    assert found(check({}, stated)) == found(check({"network/buses": buses[::-1]}, stated))


def test_the_buses_loads_are_the_truth():
    assert check({"demand_mw": [90.00008, 60]}).valid
    assert found(check({"demand_mw": [90.00008, 60]}, {"wind/mw": [90.00008, 60]})) == [
        ("balance", "a", 0, 8e-5)
    ]


def test_a_resource_needs_no_bus_on_a_network_of_one():
    alone = {"network": {"buses": [{"id": "a", "demand_share": 1}]}, "wind/bus": None}
    assert check(alone, {"links": []}).valid
    assert found(check(alone, {"links": [], "wind/mw": [90, 59]})) == [("balance", None, 1, 1)]


# d sheds all its load in period 0, and b dumps 3 MW in period 1.
MISSING = {
    "wind/mw": [80, 63],
    "links/0/flow_mw": [0, 10],
    "buses": [{"id": "d", "shortfall_mw": [10, 0]}, {"id": "b", "surplus_mw": [0, 3]}],
    "shortfall_mw": [10, 0],
    "surplus_mw": [0, 3],
}


def test_shortfall_and_surplus_act_at_their_buses():
    verification = check(PRICED_MISSES, MISSING | stating(ab=[80 / 3, 22]))
    assert (found(verification), verification.total_cost) == ([], (100 * 10 + 6 * 3) / 2)
    assert found(check({}, MISSING)) == [("shortfall", None, 0, 10), ("surplus", None, 1, 3)]


@pytest.mark.parametrize(
    ("changes", "violation"),
    [
        ({"shortfall_mw": [9, 0]}, ("bus_total", None, 0, 1)),
        ({"surplus_mw": []}, ("bus_total", None, 1, 3)),
        ({"buses/0/shortfall_mw": [12, 0]}, ("bus_shortfall", "d", 0, 2)),
        ({"buses/1/shortfall_mw": [0, 1]}, ("bus_shortfall", "b", 1, 1)),
        ({"buses/0/shortfall_mw": [10, -1]}, ("bus_shortfall", "d", 1, 1)),
        ({"buses/1/surplus_mw": [-2, 3]}, ("bus_surplus", "b", 0, 2)),
    ],
)
def test_a_wrong_miss_is_rejected(changes, violation):
    assert violation in found(check(PRICED_MISSES, MISSING | changes))


def test_a_constraint_sees_flows_before_any_outage():
    terms = [{"id": "cb", "quantity": "flow_mw", "factor": -2}, {"id": "cd", "quantity": "flow_mw"}]

    def limited(**fields):
        return found(check({OUTAGES: "all", "constraints": [{"id": "cut", "terms": terms} | fields]}))

    assert limited(min=[70, 50], max=[70, 50]) == limited(over="horizon", min=60, max=60) == []
    assert limited(max=69) == [("constraint", "cut", 0, 1)]
    assert limited(over="horizon", min=62) == [("constraint", "cut", None, 2)]


@pytest.mark.parametrize("reactances", [(0.25, 0.25, -0.5), (0.1, 0.2, -0.3), (0.013, 0.7, -0.713)])
def test_a_singular_network_is_a_violation(reactances):
    changes = {place + "reactance_pu": value for place, value in zip((AB, CB, AC), reactances, strict=True)}
    priced = {"id": "cut", "terms": [{"id": "ab", "quantity": "flow_mw"}], "min": 1, "penalty_per_unit": 1}
    verification = check(changes | {AC + "available": [False, True], "constraints": [priced]})
    assert (found(verification), verification.total_cost) == ([("singular_network", None, 1, None)], 0)


def test_an_outage_that_leaves_a_singular_network_is_a_violation():
    changes = with_line(line("ca", -0.2)) | {AB + "limit_mw": 500} | outage("ac")
    verification = check(changes)
    assert found(verification) == [("singular_network", None, period, None) for period in (0, 1)]
    assert "'storm'" in verification.violations[0].message


@pytest.mark.parametrize(
    "changes",
    [
        {"links": []},
        {"links/0/flow_mw": [10]},
        stating(zz=[0, 0]),
        stating(ab=[30]),
        stating(ab=[30, 1e300]),
        stating(ab=[30, 20]) | {"lines/0/overload_mw": [0]},
        {"buses": [{"id": "z"}]},
        {"buses": [{"id": "a"}, {"id": "a"}]},
        {"buses": [{"id": "a", "surplus_mw": [0]}]},
    ],
    ids=str,
)
def test_a_misshapen_result_is_a_violation_not_a_crash(changes):
    assert_misshapen(check({}, changes))
