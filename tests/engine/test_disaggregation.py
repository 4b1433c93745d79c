"""From a plant's totals to its units."""

from itertools import pairwise
from random import Random

import pytest

from .parts import case_of, lake, psh_unit, solved, thermal
from .random_cases import FEATURES, feasible_case

GEN_MW, PUMP_MW, UNITS = (20, 60), (25, 40), 4
NEW_FORMULATIONS = ["aggregated", "presolved"]


def forced_totals(seed):
    """The plant is alone, so its totals are the demand. Most can be made by several counts of units."""
    random = Random(seed)
    demand_mw = []
    for _ in range(4):
        choices = random.choice(
            [(25, 50, 70, 100, 130, 200), (20, 60, 85, 110, 170), (-30, -78, -110, -150, 0)]
        )
        demand_mw += [random.choice(choices) for _ in range(3)]
    running = random.sample(range(UNITS), random.randint(0, UNITS))
    units = [
        psh_unit(f"u{index}", GEN_MW, PUMP_MW, initial_mode="gen" if index in running else "off")
        for index in range(UNITS)
    ]
    return case_of(demand_mw, [], lake(*units, reservoir={"initial_mwh": 5000, "max_mwh": 10000}))


def fewest_starts(totals_mw, unit_range, running):
    fewest = {running: 0}
    for mw in totals_mw:
        counts = [n for n in range(UNITS + 1) if n * unit_range[0] <= mw <= n * unit_range[1]]
        fewest = {n: min(starts + max(n - before, 0) for before, starts in fewest.items()) for n in counts}
    return min(fewest.values())


def changes(unit, schedule, mode):
    """By period: 1 for a start in this mode, -1 for a stop."""
    return [(now == mode) - (before == mode) for before, now in pairwise([unit.initial_mode, *schedule.mode])]


@pytest.mark.parametrize("formulation", NEW_FORMULATIONS)
@pytest.mark.parametrize("seed", range(5))
def test_identical_units_start_as_seldom_as_possible(seed, formulation):
    case = forced_totals(seed)
    units, schedules = case.psh_plants[0].units, solved(case, formulation=formulation).psh_plants[0].units
    for mode, sign, unit_range in (("gen", 1, GEN_MW), ("pump", -1, PUMP_MW)):
        starts = sum(changes(*pair, mode).count(1) for pair in zip(units, schedules, strict=True))
        totals_mw = [max(sign * mw, 0) for mw in case.demand_mw]
        assert starts == fewest_starts(
            totals_mw, unit_range, sum(unit.initial_mode == mode for unit in units)
        )


@pytest.mark.parametrize("seed", range(6))
def test_no_unit_stops_while_its_twin_starts(seed):
    # A unit that a constraint names has no twin, and a swap is a start that a constraint may ask for.
    features = FEATURES - {"psh_outages", "psh_unit_terms", "psh_mode_terms"}
    case = feasible_case(seed, psh_units=5, periods=7, features=features, gap=0.01)
    by_design = {}
    schedules = solved(case, formulation="aggregated").psh_plants[0].units
    for unit, schedule in zip(case.psh_plants[0].units, schedules, strict=True):
        for mode in ("gen", "pump"):
            design = mode, unit.model_dump_json(exclude={"id", "initial_mode"})
            by_design.setdefault(design, []).append(changes(unit, schedule, mode))
    swaps = [
        step for twins in by_design.values() for step in zip(*twins, strict=True) if {1, -1} <= set(step)
    ]
    assert swaps == []


@pytest.mark.parametrize("formulation", NEW_FORMULATIONS)
def test_a_running_unit_is_not_swapped_for_a_different_one(formulation):
    units = [psh_unit(f"u{index}", gen=(20 + index, 60 + index)) for index in range(3)]
    units[1]["initial_mode"] = "gen"
    case = case_of([40, 55, 30, 45], [], lake(*units, reservoir={"initial_mwh": 500}))
    modes = [unit.mode for unit in solved(case, formulation=formulation).psh_plants[0].units]
    assert modes == [["off"] * 4, ["gen"] * 4, ["off"] * 4]


@pytest.mark.parametrize("seed", range(2))
def test_the_same_totals_give_the_same_units(seed):
    case = forced_totals(seed)
    # An idle unit changes the model that the solver sees, but not the totals.
    other = case_of(
        case.demand_mw, [thermal("idle", 99, min_mw=900, max_mw=900)], case.psh_plants[0].model_dump()
    )
    schedules = [
        solved(variant, formulation=formulation).psh_plants[0].units
        for variant in (case, other)
        for formulation in NEW_FORMULATIONS
    ]
    first, *others = ([unit.mode for unit in units] for units in schedules)
    assert others == [first] * 3
