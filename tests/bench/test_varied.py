from dataclasses import replace

import numpy as np
import pytest

from forebay import Result, verify
from forebay.bench.names import Split, Suite
from forebay.bench.recipe import Recipe
from forebay.bench.sets import VARIED_SUITES, recipes
from forebay.bench.varied import varied
from forebay.bench.varied_series import load_shares


def witnessed(made):
    """The witness as a result: plants idle, wind unused, and all headroom held as reserve."""
    case, known = made.case, made.witness
    zeros = [0] * case.periods
    idle = {"gen_mw": zeros, "pump_mw": zeros}
    ids = [unit.id for unit in case.thermal_units]
    awards = [{"id": id, "mw": mw} for id, mw in zip(ids, known.headroom_mw.tolist(), strict=True)]
    return Result(
        status="feasible",
        thermal_units=[
            {"id": id, "on": on, "mw": mw}
            for id, on, mw in zip(ids, known.on.tolist(), known.mw.tolist(), strict=True)
        ],
        psh_plants=[
            idle
            | {
                "id": plant.id,
                "level_mwh": [plant.reservoir.initial_mwh] * case.periods,
                "units": [idle | {"id": unit.id, "mode": ["off"] * case.periods} for unit in plant.units],
            }
            for plant in case.psh_plants
        ],
        renewable_units=[{"id": unit.id, "mw": zeros} for unit in case.renewable_units],
        reserves=[{"id": product.id, "awards": awards} for product in case.reserves],
    )


@pytest.mark.parametrize("suite", [Suite.QUARTER_HOURS, Suite.SMALL_FLEETS, Suite.IDENTICAL, Suite.HOURLY])
def test_the_verifier_accepts_the_schedule_that_a_case_is_built_around(suite):
    for index in range(4):
        made = varied(recipes(suite, Split.TUNE, index)[0])
        assert verify(made.case, witnessed(made)).violations == []
        assert made.case.penalties.shortfall_per_mwh is made.case.penalties.surplus_per_mwh is None


@pytest.mark.parametrize("ramps", ["none", "some", "all", "slow"])
@pytest.mark.parametrize(("thermal", "minutes", "days"), [(1, 60, 1), (2, 30, 2), (8, 5, 1), (9, 60, 7)])
def test_the_smallest_fleets_are_feasible_too(ramps, thermal, minutes, days):
    for seed in "ab":
        made = varied(Recipe(seed, thermal, minutes, days, ramps, twins=seed == "a", reserve_share=0.1))
        assert verify(made.case, witnessed(made)).violations == []


@pytest.mark.parametrize("suite", VARIED_SUITES)
def test_the_two_sets_share_no_seed(suite):
    tune, measured = ({recipes(suite, split, index)[0].seed for index in range(50)} for split in Split)
    assert len(tune | measured) == 100


@pytest.mark.parametrize("split", Split)
def test_ten_cases_cover_every_trait_and_size(split):
    ten = [recipes(Suite.QUARTER_HOURS, split, index)[0] for index in range(10)]
    assert sorted(recipe.thermal for recipe in ten) == [20, 20, 30, 30, 50, 50, 70, 70, 100, 100]
    for trait, count in (("ramps", 4), ("costs", 3), ("plants", 2), ("twins", 2), ("reserve_share", 3)):
        assert len({getattr(recipe, trait) for recipe in ten}) == count
    firsts = [recipes(Suite.FIRST_SCHEDULE, split, index)[0] for index in range(10)]
    assert 9000 < max(recipe.thermal * recipe.periods for recipe in firsts) <= 10_000


def test_a_longer_horizon_keeps_the_fleet():
    day, longer = (varied(recipe).case for recipe in recipes(Suite.SCALING_PERIODS, Split.TUNE, 0))
    assert (day.periods, longer.periods) == (24, 240)
    for unit, same in zip(day.thermal_units, longer.thermal_units, strict=True):
        assert unit.model_dump(exclude={"initial"}) == same.model_dump(exclude={"initial"})


def test_identical_fleets_are_copies_of_ten_kinds_with_a_tenth_in_reserve():
    case = varied(recipes(Suite.IDENTICAL, Split.TUNE, 0, sizes=[40])[0]).case
    assert len(case.thermal_units) == 40
    assert len({unit.model_dump_json(exclude={"id"}) for unit in case.thermal_units}) == 10
    assert case.reserves[0].requirement_mw == pytest.approx(0.1 * np.array(case.demand_mw), abs=0.01)


def test_a_week_has_a_weekend_and_deep_nights():
    by_day = load_shares(Recipe("a", 10, days=7)).reshape(7, 24)
    peaks = np.sort(by_day.max(axis=1))
    assert peaks[1] < 0.93 * peaks[2:].mean()
    assert by_day.min() < 0.7


def test_plants_pump_at_a_fixed_speed_and_follow_the_size_of_the_system():
    for thermal in (10, 100):
        recipe = Recipe("a", thermal, plants="identical")
        for own, designs_differ in ((recipe, False), (replace(recipe, plants="mixed"), True)):
            case = varied(own).case
            units = [unit for plant in case.psh_plants for unit in plant.units]
            assert all(unit.pump_min_mw == unit.pump_max_mw and unit.pump_start_cost for unit in units)
            assert 0.05 < sum(unit.gen_max_mw for unit in units) / max(case.demand_mw) < 0.26
            assert (len({unit.gen_max_mw for unit in case.psh_plants[0].units}) > 1) == designs_differ
