"""The annealing's own dispatch is held to the model's LP, and its schedules to the plain optimum."""

import math
from random import Random

import numpy as np
import pytest

from forebay import verify
from forebay.bench.recipe import Recipe
from forebay.bench.varied import varied
from forebay.case import parse_case
from forebay.engine.annealing.annealer import Annealer, Cycle
from forebay.engine.annealing.system import can_express, idle_modes, modes_of, point_of, tables_of
from forebay.engine.entry import solve_with
from forebay.engine.search.heuristics.annealing import Annealing, FirstAnnealing
from forebay.engine.search.rounding import rounded_up

from ..engine.parts import case_of, lake, limit, psh_unit, running, term, thermal, with_options
from ..engine.random_cases import FEATURES, feasible_case
from ..engine.random_offers import with_offers
from ..plants.random_hydro import HYDRO, HYDRO_UNFORCED, add_hydro
from .forcing import STAGES, after, check_against, plain_optimum, steps_of

ANNEALING = STAGES["annealing"]
LIMITS = frozenset({"moving_limits", "moving_costs", "negative_minimum", "shutdown_costs", "slow_units"})


def plain_case(seed, offers=LIMITS, features=FEATURES, hydro=HYDRO):
    """One bus without constraints, with every limit of a unit or a plant that the annealing knows."""
    case = feasible_case(seed, thermal=4, psh_units=2, periods=10, features=features)
    document = with_offers(case, seed, features=offers, keep_feasible=True).model_dump(exclude_none=True)
    add_hydro(Random(seed), document, hydro - {"cascade", "head", "short_circuit"})
    return with_options(parse_case(document | {"constraints": []}), threads=1, gap=1e-7)


def annealer_of(search, modes=None, seed=0):
    model, doubt = search.model, search.dual.reduced_costs[:, :2].max(axis=1)
    tables = tables_of(model, search.dual.row_duals, doubt, search.relaxed)
    start = idle_modes(model, rounded_up(search)) if modes is None else modes
    return Annealer(*tables, start, search.bound, seed)


def cooled(search, moves=6000, seed=0):
    annealer = annealer_of(search, seed=seed)
    annealer.cool(Cycle(moves, range(search.model.case.periods), 1), lambda: False)
    return annealer


def test_whatever_misses_nothing_in_its_own_dispatch_is_a_schedule_of_the_model():
    found = 0
    for seed in range(120):
        case = plain_case(seed, features=FEATURES - {"reserves", "psh_reserves"} if seed % 2 else FEATURES)
        if len(case.reserves) > 1:
            case = parse_case(case.model_dump() | {"reserves": case.model_dump()["reserves"][:1]})
        search, _ = after(case, tuning=ANNEALING)
        if search.dual and can_express(search.model) and (annealer := cooled(search)).best_cost < math.inf:
            found += 1
            assert search.dispatch(
                point_of(search.model, annealer.best, annealer.spills(), search.relaxed)
            ), seed
    assert found >= 45


@pytest.mark.parametrize("seed", range(3))
def test_the_cost_that_it_keeps_move_by_move_is_that_of_a_fresh_dispatch(seed):
    recipe = Recipe(
        f"annealing {seed}", 6, 15, 1, "slow", start_tiers=True, reserve_share=0.05, plants="mixed"
    )
    search, _ = after(varied(recipe).case, tuning=ANNEALING)
    annealer = cooled(search, moves=40_000)
    fresh = annealer_of(search, annealer.best)
    fresh.cool(Cycle(0, range(0), 0), lambda: False)
    assert annealer.best_cost == pytest.approx(fresh.best_cost, rel=1e-6)
    schedule = search.dispatch(point_of(search.model, annealer.best, annealer.spills(), search.relaxed))
    assert schedule.cost == pytest.approx(annealer.best_cost, rel=0.01)
    rows = len(annealer.best) - 2
    again = modes_of(search.model, schedule.x, threads=1)
    assert np.array_equal(again[:rows], annealer.best[:rows])


def test_a_pump_that_the_fleet_cannot_ramp_to_starts_with_a_thermal_unit():
    """Only water can serve the peak, and only the start of `helper` makes room for the pump at once."""
    slow = {"ramp_up_mw_per_hour": 10, "ramp_down_mw_per_hour": 100}
    units = [
        thermal("base", 10, 120, must_run=True, initial=running(100), **slow),
        thermal("helper", 40, 45, 45, startup_cost=100, available=[True] * 8 + [False] * 4),
    ]
    case = case_of([100] * 8 + [110, 120, 160, 160], units, lake(psh_unit(gen=(20, 50), pump_start_cost=10)))
    search, scheduler = after(case, FirstAnnealing, tuning=ANNEALING)
    scheduler.take(Annealing)
    assert search.cost == pytest.approx(plain_optimum(case))
    modes = modes_of(search.model, search.best.x, threads=1)
    assert np.argmax(modes[1] == 1) == np.argmax(modes[2] == -1) > 0


def test_a_day_in_five_minutes_gets_a_verified_schedule_without_any_lp_of_the_whole():
    recipe = Recipe("five minutes", 8, 5, 1, "slow", reserve_share=0.05, plants="mixed")
    case = with_options(varied(recipe).case, threads=1, gap=0.08)
    result = solve_with(case)
    assert (result.status, list(steps_of(result))) == ("optimal", ["column_generation", "first_annealing"])
    assert verify(case, result).violations == []
    assert max(result.psh_plants[0].pump_mw) > 0


def test_a_full_reservoir_spills_what_its_turbine_cannot_take():
    plant = lake(psh_unit(gen=(20, 50)), reservoir={"max_mwh": 100, "initial_mwh": 60, "inflow_mw": 80})
    case = case_of([100] * 6, [thermal("coal", 10, min_mw=60, startup_cost=50)], plant)
    search, _ = after(case, tuning=ANNEALING)
    annealer = cooled(search)
    assert annealer.spills()[0].tolist() == [False] + [True] * 5
    x = point_of(search.model, annealer.best, annealer.spills(), search.relaxed)
    assert search.dispatch(x).cost == pytest.approx(50 + 6 * 60 * 10)


def test_the_same_seed_gives_the_same_schedule():
    search, _ = after(varied(Recipe("again", 10, 30, 1, "all", plants="mixed")).case, tuning=ANNEALING)
    first, same, other = (cooled(search, 2000, seed).best for seed in (1, 1, 2))
    assert np.array_equal(first, same)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 6])
def test_the_search_reaches_the_plain_optimum_from_its_schedules(seed):
    case = plain_case(
        seed,
        offers=LIMITS | {"downward", "response", "offline", "nesting", "small_suppliers"},
        hydro=HYDRO_UNFORCED,
    )
    formulation, threads = ("standard", "aggregated")[seed % 2], 1 + seed // 4
    result = check_against(plain_optimum(case), case, ANNEALING, formulation=formulation, threads=threads)
    assert "first_annealing" in steps_of(result)


@pytest.mark.parametrize(("most_mw", "finds_one"), [(60, True), (20, False)])
def test_it_only_gives_a_first_schedule_under_a_rule_that_it_does_not_see(most_mw, finds_one):
    units = [thermal("coal", 10, min_mw=30), thermal("gas", 30, min_mw=10, startup_cost=50)]
    case = case_of([50, 50], units, constraints=[limit(term("coal"), max=most_mw)])
    search, scheduler = after(case, tuning=ANNEALING)
    search.bound = -math.inf
    assert scheduler.take(FirstAnnealing)
    assert (search.best is not None, scheduler.take(Annealing)) == (finds_one, False)
