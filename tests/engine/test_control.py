"""Time limits, stopping, progress and warm starts."""

import threading
import time

import pytest

from forebay import solve, verify
from forebay.case.examples.system import example_case
from forebay.engine.hull import steps
from forebay.engine.solvers import highs
from tests.search.forcing import search_only_by

from .parts import base_and_peaker, case_of, solved, with_options


def endless_case(**options):
    """No solver proves a gap of zero on this soon."""
    return with_options(example_case(thermal=40, psh_units=4, periods=36), gap=0, threads=1, **options)


def small_case(**options):
    return with_options(example_case(thermal=5, psh_units=2, periods=8), threads=1, **options)


def assert_no_schedule(result):
    assert result.status == "no_solution"
    assert (result.total_cost, result.gap, result.thermal_units, result.psh_plants) == (None, None, [], [])


def assert_unproven_schedule(case, result):
    assert result.status == "feasible"
    assert verify(case, result).valid
    if result.lower_bound is not None:
        assert result.gap == pytest.approx((result.total_cost - result.lower_bound) / result.total_cost)


def test_no_time_at_all_is_no_solution():
    assert_no_schedule(solve(endless_case(time_limit_s=0.001)))


def test_a_time_limit_is_never_optimal_or_infeasible():
    case = endless_case(time_limit_s=2)
    result = solve(case)
    if result.has_schedule:
        assert_unproven_schedule(case, result)
    else:
        assert_no_schedule(result)


def test_stopping_at_once_is_no_solution():
    assert_no_schedule(solve(endless_case(), should_stop=lambda: True))


def test_stopping_keeps_the_best_schedule():
    case, schedules, progress = endless_case(), [], []
    result = solve(
        case, on_schedule=schedules.append, on_progress=progress.append, should_stop=lambda: bool(schedules)
    )
    assert_unproven_schedule(case, result)
    assert_unproven_schedule(case, schedules[0])
    assert result.total_cost <= schedules[0].total_cost + 0.01
    assert result.prices is not None
    elapsed = [step.elapsed_s for step in progress]
    assert elapsed
    assert elapsed == sorted(elapsed)


def test_a_warm_start_is_never_made_worse():
    best = solved(small_case(gap=1e-5))
    result = solve(small_case(gap=0.05), warm_start=best)
    assert result.warnings == []
    assert result.total_cost <= best.total_cost + 0.01


def test_a_warm_start_for_other_demand_leaves_the_optimum_alone():
    earlier, case = solved(small_case()), small_case(gap=1e-5)
    case.demand_mw = [mw * 0.97 for mw in case.demand_mw]
    result = solve(case, warm_start=earlier)
    assert result.status == "optimal"
    assert result.total_cost == pytest.approx(solved(case).total_cost, rel=2e-5)


@pytest.mark.parametrize("misfit", ["horizon", "fleet", "outage", "no schedule"])
def test_a_warm_start_that_no_longer_fits_is_a_warning(misfit):
    case = small_case()
    sizes = {"horizon": (5, 2, 6), "fleet": (3, 2, 8)}.get(misfit, (5, 2, 8))
    earlier = solve(
        with_options(example_case(*sizes), threads=1), should_stop=lambda: misfit == "no schedule"
    )
    if misfit == "outage":
        assert earlier.thermal_units[0].on[3]
        case.thermal_units[0].available = [period != 3 for period in range(8)]
        case.penalties.shortfall_per_mwh = 500
    result = solve(case, warm_start=earlier)
    assert result.status == "optimal"
    assert ["warm start" in warning.message for warning in result.warnings] == [True]


def test_solving_leaves_the_case_alone_and_repeats_itself():
    case = small_case()
    first, second = solve(case), solve(case)
    assert case == small_case()
    assert first.model_dump(exclude={"stats"}) == second.model_dump(exclude={"stats"})


def assert_priced(case, result):
    assert result.status == "feasible"
    assert verify(case, result).valid
    assert result.prices.energy_per_mwh == pytest.approx([10, 50])
    assert result.settlement is not None
    assert not any("no prices" in warning.message for warning in result.warnings)


def only_glimpses(monkeypatch, then):
    """A search that sees a schedule in a running solver, and has no time to dispatch it."""

    def glimpse(search):
        x = highs.Lp(search.model.program, 1, lambda: False).solve(60).x
        search.note(x, search.model.program.objective(x))
        then(search)

    search_only_by(monkeypatch, glimpse)
    return case_of([50, 150], base_and_peaker())


def test_a_schedule_that_was_never_dispatched_is_priced_after_a_stop(monkeypatch):
    case = only_glimpses(monkeypatch, lambda search: setattr(search.clock, "stop_search", True))
    assert_priced(case, solve(case))


def test_a_schedule_is_priced_though_the_search_took_all_the_time(monkeypatch):
    case = only_glimpses(monkeypatch, lambda _: time.sleep(0.5))
    assert_priced(case, solve(with_options(case, time_limit_s=0.5)))


def test_a_schedule_is_priced_though_the_solver_ignores_the_stop(monkeypatch):
    hangs, released = threading.Event(), threading.Event()
    case = only_glimpses(monkeypatch, lambda _: (hangs.set(), released.wait(60)))
    try:
        assert_priced(case, solve(case, should_stop=hangs.is_set))
    finally:
        released.set()


def test_a_stop_during_the_lost_opportunity_keeps_the_prices(monkeypatch):
    hangs, released = threading.Event(), threading.Event()
    case = only_glimpses(monkeypatch, lambda search: search.dispatch(search.latest.x))
    monkeypatch.setattr(steps, "add_lost_opportunity", lambda *_: hangs.set() or released.wait(60) * [])
    try:
        result = solve(case, should_stop=hangs.is_set)
    finally:
        released.set()
    assert_priced(case, result)
    assert result.settlement.lost_opportunity_total is None
    assert ["Lost opportunity is not stated" in warning.message for warning in result.warnings] == [True]
