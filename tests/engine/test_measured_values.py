"""What was measured is a fact: it is accepted with a warning, even where it breaks a limit."""

from random import Random

import pytest

from forebay import CaseError, carry_over, roll, solve, verify
from forebay.case import parse_case
from forebay.case.warnings import case_warnings
from forebay.engine.entry import solve_with
from tests.engine.parts import EVERY_STEP

from ..plants.oracle import least_cost
from ..plants.random_hydro import HYDRO_TOTALS_ONLY, trading_document
from .enumeration import cheapest_by_enumeration
from .parts import FORMULATIONS, battery, case_of, lake, psh_unit, running, solved, thermal, with_options
from .random_cases import LINEAR, random_case
from .random_extras import start_outside
from .test_properties import TINY, assert_reaches, optimum


def store(kind, **levels):
    """Either holds 20 to 100 MWh, and moves up to 50 MW without loss."""
    levels = {"min_mwh": 20, "max_mwh": 100} | levels
    if kind == "batteries":
        return {kind: [battery("lake", charge_efficiency=1, **levels)]}
    return {kind: [lake(psh_unit(pump=(0, 50), pump_efficiency=1), reservoir=levels)]}


def trading(prices, **fields):
    return case_of([0] * len(prices), markets=[{"id": "grid", "price_per_mwh": prices}], **fields)


def warned(found, pointer):
    return [warning.message for warning in found if warning.pointer.endswith(pointer)]


KINDS = pytest.mark.parametrize("kind", ["batteries", "psh_plants"])


@KINDS
@pytest.mark.parametrize(
    ("levels", "prices", "cost"),
    [
        ({"initial_mwh": 5, "final_mwh": 20}, [50, 20], 15 * 50),
        ({"initial_mwh": -1, "final_mwh": 0, "min_mwh": 0}, [50, 20], 50),
        ({"initial_mwh": -1, "final_mwh": 0, "min_mwh": 0, "max_mwh": 1e9}, [50, 20], 50),
        ({"initial_mwh": 130, "final_mwh": 100}, [10, 60], -30 * 10),
    ],
)
def test_limits_hold_from_the_end_of_period_0(kind, levels, prices, cost):
    case = trading(prices, **store(kind, **levels))
    result = solved(case)
    assert result.total_cost == pytest.approx(cost)
    (warning,) = warned(result.warnings, "initial_mwh")
    assert "from the end of period 0" in warning
    rolled = roll(case, step_hours=1, look_ahead_hours=0)
    assert verify(case, rolled).valid
    assert warned(rolled.warnings, "initial_mwh") == [warning]


@KINDS
@pytest.mark.parametrize(
    ("initial_mwh", "words"),
    [(0, "10 MWh are missing, as it starts 60"), (170, "20 MWh are too many, as it starts 70")],
)
def test_limits_that_the_machines_cannot_reach(kind, initial_mwh, words):
    (reason,) = solve(trading([50, 20], **store(kind, initial_mwh=initial_mwh, min_mwh=60))).diagnosis
    assert (reason.id, reason.period) == ("lake", 0)
    assert reason.message.endswith(f"{words} MWh outside its limits")


@KINDS
def test_limits_that_the_system_has_no_power_to_reach(kind):
    cause, missed = solve(case_of([95, 0], [thermal("a", 10)], **store(kind, initial_mwh=5))).diagnosis
    assert cause.message == "There would be a schedule if lake started within its limits."
    assert (missed.period, missed.amount) == (0, pytest.approx(10))


def test_period_0_has_the_head_of_the_level_that_was_measured():
    """Under the minimum the pump manages only 30 MW. From there up, it may take 50."""
    plant = lake(
        psh_unit(pump=(0, 30), pump_efficiency=1),
        reservoir={"min_mwh": 20, "initial_mwh": 5, "final_value_per_mwh": 10},
        head_bands=[{"from_mwh": 20, "pump_max_mw": 50}],
    )
    (schedule,) = solved(trading([1, 1], psh_plants=[plant])).psh_plants
    assert (schedule.head_band, schedule.level_mwh) == ([0, 1], pytest.approx([35, 85]))


def test_a_level_is_carried_into_a_cyclic_day_with_narrower_limits():
    today = trading([10], **store("batteries", initial_mwh=100, final_mwh=100))
    tomorrow = trading([10, 10], **store("batteries", initial_mwh=None, cyclic=True, max_mwh=80))
    result = solved(carry_over(today, solved(today), tomorrow))
    assert (result.total_cost, result.batteries[0].level_mwh[-1]) == pytest.approx((-200, 80))


def outside(seed, document):
    start_outside(Random(seed), document)
    return parse_case(document)


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 5, 7, 8, 10])
def test_a_start_outside_equals_enumeration(seed):
    thermal, psh_units, periods = TINY[1 + seed % 3]
    case = random_case(seed, thermal=thermal, psh_units=psh_units, periods=periods, features=LINEAR)
    case = outside(seed, case.model_dump())
    assert_reaches(solve(case), cheapest_by_enumeration(case))


@pytest.mark.parametrize("seed", range(12))
def test_a_start_outside_with_cascades_head_and_reserve_equals_the_oracle(seed):
    is_plain = seed % 3 == 0
    arguments = {"features": HYDRO_TOTALS_ONLY, "totals_only": True} if is_plain else {}
    case = outside(seed, trading_document(seed, periods=3, **arguments))
    cost = least_cost(case)
    for formulation in FORMULATIONS[: 2 + is_plain]:
        assert_reaches(solve(with_options(case, formulation=formulation)), cost)


@pytest.mark.parametrize("seed", range(4))
def test_a_start_outside_under_the_stages_and_hull_prices(seed):
    case = outside(seed, random_case(seed, periods=4).model_dump())
    plain = optimum(solve(with_options(case, formulation="standard", extra_stages=False)))
    assert_reaches(solve_with(with_options(case, pricing="convex_hull"), EVERY_STEP), plain)


def test_a_unit_that_was_derated_under_its_output_starts_from_its_maximum():
    unit = thermal("a", 50, 60, initial=running(100), ramp_down_mw_per_hour=10, must_run=True)
    result = solved(case_of([70], [unit, thermal("b", 10)]))
    assert result.thermal_units[0].mw == pytest.approx([50])
    assert "taken as 60 MW" in warned(result.warnings, "initial/mw")[0]


@pytest.mark.parametrize("state", [{"mw": -2}, {"mw": 4}, {"reserve_mw": 30}])
def test_what_a_meter_shows_of_a_unit_that_is_off_is_taken_as_nothing(state):
    limits = {"shutdown_limit_mw": 1, "ramp_down_mw_per_hour": 1, "min_mw": 1}
    units = [thermal("a", 50, initial={"on": False} | state, **limits), thermal("b", 10)]
    result = solved(case_of([70], units))
    assert result.total_cost == pytest.approx(700)
    assert "taken as 0" in warned(result.warnings, f"initial/{next(iter(state))}")[0]


def three_buses(total_mw, *demands):
    buses = [{"id": id} | demand for id, demand in zip("abc", demands, strict=True)]
    lines = [{"id": id, "from_bus": id[0], "to_bus": id[1], "reactance_pu": 0.1} for id in ("ab", "bc")]
    return case_of(total_mw, [thermal("g", 10, 2000, bus="a")], network={"buses": buses, "lines": lines})


@pytest.mark.parametrize(
    ("total_mw", "demands", "taken_mw"),
    [
        ([100], [{"demand_mw": 33.33}] * 3, [99.99]),
        ([100, 101], [{"demand_mw": [33, 34]}] * 3, [99, 102]),
        ([1000], [{"demand_mw": mw} for mw in (987.7, 12.35, 0.01234)], [1000.06234]),
        ([100, 200], [{"demand_share": 0.333}] * 3, [99.9, 199.8]),
        ([100], [{"demand_share": 0.333}] * 2 + [{"demand_mw": 33.3}], [99.9]),
    ],
)
def test_a_total_that_is_rounded_apart_takes_the_buses_sum(total_mw, demands, taken_mw):
    case = three_buses(total_mw, *demands)
    result = solved(case)
    assert case.demand_mw == pytest.approx(taken_mw)
    assert result.total_cost == pytest.approx(10 * sum(taken_mw))
    assert ["the buses' sum is taken" in warning.message for warning in result.warnings] == [True]
    assert case_warnings(parse_case(case.model_dump())) == result.warnings


@pytest.mark.parametrize(
    ("total_mw", "demands"),
    [
        ([100.5], [{"demand_mw": 33.33}] * 3),
        ([4], [{"demand_mw": 1}] * 3),
        ([90], [{"demand_share": 0.3}] * 3),
    ],
)
def test_a_total_that_rounding_does_not_explain_is_refused(total_mw, demands):
    with pytest.raises(CaseError, match="add up to"):
        three_buses(total_mw, *demands)
