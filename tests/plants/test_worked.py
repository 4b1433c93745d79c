"""Plants whose best schedules are worked out by hand."""

import json
import re
from pathlib import Path

import pytest

from forebay import CaseError, load_case, solve

from ..engine.parts import case_of, lake, psh_unit, solved, with_options
from .parts import at_prices, basin, holding, into_basin, pump, reserve, turbine

LOW_HEAD = turbine(gen=(0, 40), gen_efficiency=0.5)
HIGH_HEAD = [{"from_mwh": 100, "gen_max_mw": 100, "gen_efficiency": 1}]

# The case and its profit. `presolved` can express these.
BY_TOTALS = {
    "a turbine does not pump at a negative price": (at_prices([-50, 30], holding(20, turbine())), 20 * 30),
    "a pump and a turbine share a reservoir": (
        at_prices([10, 50], lake(pump(), turbine("u2"))),
        40 * 50 - 50 * 10,
    ),
    "a release passes a turbine that is off": (
        at_prices([-5, 40], holding(100, turbine(gen=(30, 100)), reservoir={"min_release_mw": 10})),
        90 * 40,
    ),
    "what is drawn counts as released": (
        at_prices([5, 40], holding(100, turbine(), reservoir={"min_release_mw": 10})),
        10 * 5 + 90 * 40,
    ),
    "a quarter of the water is a period later": (
        at_prices(
            [50, 10, 40],
            holding(100, turbine(), flows_to=into_basin(0.5, 1.25)),
            basin(0, turbine(), max_mwh=0),
        ),
        100 * 50 + 37.5 * 10 + 12.5 * 40,
    ),
    "a small basin limits the pump": (
        at_prices([10, 50], lake(psh_unit(pump=(0, 50)), flows_to=into_basin(0.5, 9)), basin(8)),
        16 * 50 - 20 * 10,
    ),
    "a full basin spills what arrives": (
        at_prices([50], holding(100, turbine(), flows_to=into_basin()), basin(5, max_mwh=10)),
        100 * 50,
    ),
    "spill flows down too": (
        at_prices(
            [50],
            holding(
                0, turbine(gen=(0, 10)), reservoir={"max_mwh": 0, "inflow_mw": 70}, flows_to=into_basin()
            ),
            basin(0, turbine()),
        ),
        (10 + 70) * 50,
    ),
    "water on its way has the final value of where it goes": (
        at_prices(
            [15],
            holding(100, turbine(), reservoir={"final_value_per_mwh": 20}, flows_to=into_basin(0.5, 3)),
            basin(final_value_per_mwh=12, in_transit=[{"mwh": 30, "until_hours": 3}]),
        ),
        100 * (15 - 20) + 50 * 12,
    ),
    "the first period keeps the head for the second": (
        at_prices([30, 50], holding(130, LOW_HEAD, head_bands=HIGH_HEAD)),
        30 * 30 + 100 * 50,
    ),
    "just under an edge the head is low": (
        at_prices([50], holding(99.99, LOW_HEAD, head_bands=HIGH_HEAD)),
        40 * 50,
    ),
    "a band from the lowest level leaves none below it": (
        at_prices([-10], lake(pump(mw=(0, 50)), head_bands=[{"from_mwh": 0, "pump_max_mw": 20}])),
        20 * 10,
    ),
    "a pump and a turbine burn energy in a short circuit": (
        at_prices([-10], lake(pump(), turbine("u2"), reservoir={"max_mwh": 0}, short_circuit=True)),
        (50 - 40) * 10,
    ),
}

BLOCK = (50, 50)
BY_UNITS = {
    "a run takes two hours": (
        at_prices([10, 100, 20, 10], holding(100, turbine(gen=(50, 100), min_run_hours=2))),
        50 * 100 + 50 * 20,
    ),
    "the horizon cuts a run short": (
        at_prices([-9, 30], holding(500, turbine(gen=BLOCK, min_run_hours=5))),
        1500,
    ),
    "no run starts that an outage would cut": (
        at_prices([90, 0], holding(500, turbine(gen=BLOCK, min_run_hours=2, available=[True, False]))),
        0,
    ),
    "an outage trips a run from before": (
        at_prices(
            [-10, -10, -10],
            holding(
                500,
                turbine(
                    gen=BLOCK,
                    min_run_hours=9,
                    initial_mode="gen",
                    initial_hours=1,
                    available=[True, False, True],
                ),
            ),
        ),
        -500,
    ),
    "a change of mode needs the rest": (
        at_prices([1, 90, 60], lake(psh_unit(min_rest_hours=1))),
        40 * 60 - 50,
    ),
    "twins owe different rests": (
        at_prices(
            [10, 20, 30],
            holding(500, *(turbine(f"u{n}", BLOCK, min_rest_hours=2, initial_hours=n) for n in range(3))),
        ),
        50 * (10 + 2 * 20 + 3 * 30),
    ),
    "one unit cannot do both in a short circuit": (
        at_prices(
            [-10],
            lake(
                *(psh_unit(f"u{n}", (0, 99)) for n in range(3)), reservoir={"max_mwh": 0}, short_circuit=True
            ),
        ),
        (100 - 80) * 10,
    ),
}


@pytest.mark.parametrize("name", BY_TOTALS)
@pytest.mark.parametrize("formulation", ["aggregated", "presolved"])
def test_the_profit_of_plants_that_every_formulation_takes(name, formulation):
    case, profit = BY_TOTALS[name]
    assert -solved(case, formulation=formulation).total_cost == pytest.approx(profit)


@pytest.mark.parametrize("name", BY_UNITS)
def test_the_profit_of_plants_that_presolved_refuses(name):
    case, profit = BY_UNITS[name]
    assert -solved(case).total_cost == pytest.approx(profit)
    with pytest.raises(CaseError, match=r"cannot express a (minimum run|minimum rest|short circuit)"):
        solve(with_options(case, formulation="presolved"))


def test_the_case_in_the_manual_costs_what_it_says():
    page = (Path(__file__).parents[2] / "docs" / "hydro.md").read_text(encoding="utf-8")
    case = load_case(json.loads(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1]))
    assert f"costs {solved(case).total_cost:,.0f}" in page


def test_auto_does_not_merge_units_with_minimum_times():
    def formulation(**fields):
        plant = holding(90, turbine(**fields), turbine("u2", (20, 30)))
        return solved(at_prices([5, 9], plant)).psh_plants[0].formulation

    assert (formulation(min_run_hours=1), formulation(min_run_hours=2)) == ("presolved", "aggregated")


def test_twins_take_turns_so_that_each_run_is_long_enough():
    units = [turbine(f"u{n}", BLOCK, min_run_hours=2, min_rest_hours=2) for n in range(2)]
    result = solved(case_of([50, 100, 50, 0, 50], [], holding(500, *units)), formulation="aggregated")
    assert [unit.gen_mw for unit in result.psh_plants[0].units] == [[50, 50, 0, 0, 50], [0, 50, 50, 0, 0]]


OFFLINE, DOWN = {"offline": True}, {"direction": "down"}
AT_REST = turbine(gen=(60, 100), offline_reserve_mw=30)
# The plants' output in their one period, the plants, the product, and the most that they can hold.
HELD = {
    "a turbine, down to its minimum": (70, [holding(500, turbine(gen=(20, 100)))], DOWN, 50),
    "a turbine, with little room": (70, [holding(980, turbine(), reservoir={"inflow_mw": 80})], DOWN, 10),
    "a pump, up to its maximum": (-20, [lake(pump(mw=(10, 50)))], DOWN, 30),
    "a pump, with little room": (-20, [holding(976, pump(mw=(10, 50)))], DOWN, 10),
    "a pump, with little water below": (
        -20,
        [lake(pump(mw=(10, 50)), flows_to=into_basin()), basin(20)],
        DOWN,
        5,
    ),
    "a fixed pump": (-50, [lake(pump())], {}, 0),
    "a pump that trips": (-50, [lake(pump(pump_trips=True))], {"response_minutes": 0}, 50),
    "a pump that feeds the release": (
        -50,
        [lake(pump(pump_trips=True), reservoir={"min_release_mw": 8})],
        {},
        40,
    ),
    "a unit at rest": (0, [holding(500, AT_REST)], OFFLINE, 30),
    "a unit at rest, for a spinning product": (0, [holding(500, AT_REST)], {}, 0),
    "a unit at rest, downward": (0, [holding(500, psh_unit(offline_reserve_mw=30))], OFFLINE | DOWN, 0),
    "a unit at rest, with little water": (0, [holding(12, AT_REST)], OFFLINE, 12),
    "a unit at rest, with little room below": (
        0,
        [holding(500, AT_REST, flows_to=into_basin()), basin(993)],
        OFFLINE,
        7,
    ),
    "a unit that must rest": (
        0,
        [holding(500, AT_REST | {"min_rest_hours": 2, "initial_hours": 1})],
        OFFLINE,
        0,
    ),
    "a unit at rest while another pumps": (-50, [holding(500, AT_REST, pump("u2"))], OFFLINE, 0),
    "the same in a short circuit": (
        -50,
        [holding(500, AT_REST, pump("u2"), short_circuit=True)],
        OFFLINE,
        30,
    ),
    "one twin runs, two are at rest": (
        70,
        [holding(500, *(AT_REST | {"id": id} for id in "abc"))],
        OFFLINE,
        90,
    ),
}


@pytest.mark.parametrize("name", HELD)
def test_the_most_reserve(name):
    mw, plants, kind, most_mw = HELD[name]
    (product,) = solved(case_of([mw], [], *plants, reserves=[reserve(200, **kind)])).reserves
    assert sum(award.mw[0] for award in product.awards) == pytest.approx(most_mw, abs=1e-6)


def test_water_upstream_is_worth_both_falls():
    case = at_prices([50], holding(10, turbine(), flows_to=into_basin(0.5)), basin(10, turbine()))
    assert solved(case).prices.water_value_per_mwh == {
        "lake": [pytest.approx(75)],
        "basin": [pytest.approx(50)],
    }


RUNNING = turbine(gen=BLOCK, min_run_hours=3, initial_mode="gen", initial_hours=1)
IMPOSSIBLE = {
    "a release without the water": (
        at_prices([1, 1], holding(15, turbine(), reservoir={"min_release_mw": 10})),
        ["period 1: the level of lake cannot be kept above its minimum; 5 MWh", "least release kept, 20 MWh"],
    ),
    "a release of water that is kept upstream": (
        case_of([0], [], holding(50, turbine(gen=BLOCK), flows_to=into_basin()), basin(0, min_release_mw=2)),
        ["period 0: the release of basin is 2 MWh short"],
    ),
    "water that comes too late": (
        at_prices([1, 1], holding(500, turbine(), flows_to=into_basin(1, 1.5)), basin(final_min_mwh=80)),
        ["basin: the final level is 30 MWh out of reach"],
    ),
    "a run without the water": (
        at_prices([1, 1, 1], holding(70, RUNNING, reservoir={"max_mwh": [20, 99, 99]})),
        [
            "period 1: the level of lake .* 30 MWh are missing",
            "lake/u1: its minimum run keeps it in gen through period 1",
            "would be a schedule without the min_run_hours of lake/u1",
        ],
    ),
    "a run that outlasts the demand": (
        case_of([50, 0], [], holding(500, turbine(gen=(20, 50), min_run_hours=2))),
        ["would be a schedule without the min_run_hours of lake/u1", "period 1: .* exceeds demand by 20 MW"],
    ),
    "a rest that is not over": (
        case_of(
            [50, 50], [], holding(500, turbine(gen=BLOCK, min_rest_hours=1, initial_hours=0, min_run_hours=2))
        ),
        ["would be a schedule without the min_rest_hours of lake/u1", "period 0: demand exceeds .* by 50 MW"],
    ),
    "a basin too small to pump from": (
        at_prices(
            [1, 1], holding(0, pump(), reservoir={"final_min_mwh": 30}, flows_to=into_basin()), basin(5)
        ),
        ["lake: the final level is 30 MWh out of reach", "schedule if the reservoir below lake .* no limit"],
    ),
    "a head that falls too soon": (
        case_of(
            [80, 80], [], holding(200, turbine(gen=(0, 50)), head_bands=[{"from_mwh": 200, "gen_max_mw": 80}])
        ),
        ["would be a schedule if lake always had the highest head", "period 1: demand exceeds .* by 30 MW"],
    ),
}


@pytest.mark.parametrize("name", IMPOSSIBLE)
def test_an_infeasible_plant_says_why(name):
    case, patterns = IMPOSSIBLE[name]
    result = solve(case)
    assert result.status == "infeasible"
    for reason, pattern in zip(result.diagnosis, patterns, strict=True):
        assert re.search(pattern, reason.message)
