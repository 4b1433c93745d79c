"""Cases that are made from a case, at the edges of what a case may state."""

from forebay.case.derived.relaxed import relaxed_cases

from ..engine.parts import battery, case_of, lake, solved, thermal


def test_a_battery_without_a_power_limit_can_fill_from_below_zero():
    endless = battery(charge_max_mw=1e6, max_mwh=10, initial_mwh=-30, charge_efficiency=1)
    result = solved(case_of([10], [thermal("g", 2)], batteries=[endless]))
    assert result.total_cost == 2 * (10 + 30)


def test_shares_that_cancel_keep_their_demand():
    buses = [{"id": "a", "demand_share": 100}, {"id": "b", "demand_share": -100}]
    case = case_of([1], network={"buses": buses})
    assert [bus.demand_mw for bus in case.network.buses] == [[100], [-100]]


def test_a_plant_and_a_battery_of_one_name_both_start_within_their_limits():
    plant = lake(reservoir={"min_mwh": 20, "initial_mwh": 5})
    case = case_of([10], [], plant, batteries=[battery("lake", initial_mwh=130)])
    relaxed = dict(relaxed_cases(case))["if lake started within its limits"]
    assert (relaxed.psh_plants[0].reservoir.initial_mwh, relaxed.batteries[0].initial_mwh) == (20, 100)
