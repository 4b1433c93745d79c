"""Passes of windows only supply schedules, and do so without any other step."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from forebay.bench.recipe import Recipe
from forebay.bench.varied import varied
from forebay.case import parse_case
from forebay.case.examples.system import example_case
from forebay.engine.search.bounds.restricted_lp import RestrictedLpBound, WiderLp
from forebay.engine.search.heuristics.fallback import Fallback
from forebay.engine.search.heuristics.fix_and_optimise import FixAndOptimise
from forebay.engine.search.heuristics.relax_and_fix import FirstPass, RelaxAndFix
from forebay.engine.search.heuristics.stretch import Stretch
from forebay.engine.search.neighbourhoods.rounding import Rounding
from forebay.engine.search.restriction import open_cells

from ..engine.parts import battery, with_options
from ..engine.random_composed import composed_case
from .forcing import STAGES, after, ample, solve_watched, switched


def day(seed, **sizes):
    return with_options(example_case(**{"psh_units": 2, "seed": seed} | sizes), threads=1, gap=1e-4)


@pytest.mark.parametrize("kind", [FirstPass, RelaxAndFix])
@pytest.mark.parametrize("seed", range(2))
def test_a_pass_gives_a_schedule_and_changes_nothing_else(seed, kind):
    search, _ = after(day(seed), RestrictedLpBound, WiderLp, tuning=STAGES["wide_windows"])
    program, bound = search.model.program, search.bound
    (x,) = kind(search).schedules(ample())
    assert program.holds(x)
    search.note(x, program.objective(x))
    assert all(map(program.holds, FixAndOptimise(search).schedules(ample())))
    assert (search.model.program, search.bound, search.best) == (program, bound, None)
    assert bound <= search.dispatch(x).cost <= program.objective(x) * (1 + 1e-6) <= bound * 1.05


@pytest.mark.parametrize(("minutes", "days"), [(5, 1), (30, 3)])
def test_a_pass_in_stretches_needs_no_lp_of_the_whole_horizon(minutes, days):
    recipe = Recipe("stretches", 5, minutes, days, "some", reserve_share=0.05, plants="identical")
    case = with_options(varied(recipe).case, threads=1)
    search, scheduler = after(case, tuning=STAGES["stretches"])
    program, bound = search.model.program, search.bound
    assert scheduler.take(FirstPass)
    assert (search.restricted_lp, search.model.program, search.bound) == (None, program, bound)
    assert search.best.x[search.other_integers].any()
    scheduler.take(RestrictedLpBound)
    assert search.bound <= search.cost <= search.bound * 1.05


@pytest.mark.parametrize(
    "rules",
    [{"cyclic": True, "initial_mwh": None}, {"charge_max_mw": 3, "final_mwh": 450}],
    ids=["cyclic", "slow"],
)
def test_stretches_keep_a_battery_on_course_for_its_end(rules):
    case = day(0, thermal=8, psh_units=0, periods=216).model_dump()
    case["batteries"] = [battery(**{"max_mwh": 500, "initial_mwh": 0} | rules)]
    search, _ = after(parse_case(case), RestrictedLpBound, FirstPass, tuning=STAGES["stretches"])
    assert search.bound <= search.cost <= search.bound * 1.02


def test_a_stretch_keeps_its_past_and_holds_the_plants_steady():
    search, _ = after(day(0, thermal=6, periods=36), RestrictedLpBound, FirstPass)
    past, period = search.best.x, search.model.period_of_column
    stretch = Stretch(range(8, 28), 12, past, search.relaxed, np.full(36, 100.0), np.arange(36) % 4 == 0)
    lp = stretch.lp(search, ample())
    x, is_decided = lp.expanded(lp.solution.x), (period < 8) | (search.model.program.integer & (period < 12))
    assert x[is_decided] == pytest.approx(past[is_decided], abs=1e-6)
    assert x[period >= 28] == pytest.approx(search.relaxed[period >= 28])
    by_period = np.array([x[search.other_integers & (period == each)] for each in range(12, 28)])
    assert np.ptp(by_period.reshape(4, 4, -1), axis=1) == pytest.approx(0, abs=1e-6)
    assert np.ptp(by_period, axis=0).any()


def test_fix_and_optimise_improves_on_a_dear_schedule():
    search, scheduler = after(day(1, thermal=20), Fallback, tuning=STAGES["fallback_first"])
    search.best = search.latest = replace(search.best, is_fallback=False)
    waste = search.cost - search.bound
    assert scheduler.take(RestrictedLpBound)
    assert scheduler.take(FixAndOptimise)
    assert search.cost - search.bound < 0.9 * waste


@pytest.mark.parametrize("failures", [1, 2, 3])
def test_a_pass_goes_on_from_a_dead_end_and_keeps_what_it_had_decided(failures, monkeypatch):
    search, scheduler = after(day(0, thermal=20, periods=36), RestrictedLpBound)
    decide, states, left = RelaxAndFix._decided, [], iter(range(failures))

    def failing_late(step, lp, judge, state, periods, effort):
        states.append((periods.start, lp.expanded(state.x)))
        return (
            None
            if 30 in periods and next(left, None) is not None
            else decide(step, lp, judge, state, periods, effort)
        )

    monkeypatch.setattr(RelaxAndFix, "_decided", failing_late)
    scheduler.take(FirstPass)
    assert next(left, None) is None
    assert not search.needs_schedule
    assert search.cost <= search.bound * 1.02
    assert [first for first, _ in states].count(0) == 1
    first, x = states[1]
    early = search.model.program.integer & (search.model.period_of_column < first)
    assert search.best.x[early] == pytest.approx(x[early], abs=1e-6)


def test_a_dead_end_in_every_window_still_leaves_a_schedule(monkeypatch):
    monkeypatch.setattr(RelaxAndFix, "_decided", lambda *_: None)
    search, scheduler = after(day(0, thermal=20), RestrictedLpBound, FirstPass)
    assert search.best is None
    scheduler.run(until=lambda: search.best is not None)
    assert search.bound <= search.cost <= search.bound * 1.1


def test_rounding_leaves_the_plants_to_the_solver():
    search, _ = after(day(1, thermal=20), Rounding, tuning=switched("restricted_lp rounding"))
    assert search.bound <= search.cost <= search.bound * 1.05
    assert search.best.x[search.other_integers].any()


def test_units_stand_in_for_idle_plants_without_a_mip_solver():
    search, _ = after(day(1, thermal=20), Fallback, tuning=STAGES["fallback_first"])
    assert search.bound <= search.cost <= search.bound * 1.1
    assert not search.best.x[search.other_integers].any()
    assert search.nodes == 0


def test_a_fallback_does_not_widen_a_restriction():
    search, scheduler = after(day(1, thermal=20), tuning=STAGES["fallback_first"])
    before = open_cells(search, search.relaxed, 0)
    assert scheduler.take(Fallback)
    assert open_cells(search, search.relaxed, 0) == before
    search.best = replace(search.best, is_fallback=False)
    assert open_cells(search, search.relaxed, 0) > before


def test_a_pass_that_is_told_to_stop_yields_nothing():
    search, _ = after(day(0), RestrictedLpBound)
    assert list(RelaxAndFix(search).schedules(replace(ample(), should_stop=lambda: True))) == []


def test_a_schedule_that_breaks_a_lazy_row_is_dispatched_and_not_lost(monkeypatch):
    search, scheduler = after(
        day(0, periods=12, buses=6), RestrictedLpBound, WiderLp, tuning=STAGES["wide_windows"]
    )
    monkeypatch.setattr(search.model, "admits", lambda x: False)
    scheduler.take(RelaxAndFix)
    assert search.best is not None


def test_windows_leave_the_matrix_that_they_share_as_it_is():
    """Scipy sorts a matrix in place at the first `abs`, and lets another thread read it meanwhile."""
    search, _ = after(day(0, thermal=6, periods=12), RestrictedLpBound)
    lp = search.restricted_lp
    mirrored = lp.program.matrix[:, ::-1].sorted_indices()
    matrix = sparse.csr_array(
        (mirrored.data, lp.program.columns - 1 - mirrored.indices, mirrored.indptr), mirrored.shape
    )
    assert not matrix.has_sorted_indices
    search.restricted_lp = replace(lp, program=replace(lp.program, matrix=matrix))
    before = matrix.indices.copy()
    assert list(FirstPass(search).schedules(ample()))
    assert np.array_equal(matrix.indices, before)


@pytest.mark.parametrize("stage", STAGES)
def test_one_thread_gives_the_same_result_every_time(stage):
    case = composed_case(list(STAGES).index(stage) + 3, thermal=4)
    first, second = (solve_watched(case, STAGES[stage], gap=1e-3, threads=1)[0] for _ in range(2))
    assert first.status == "optimal"
    assert first.model_dump(exclude={"stats"}) == second.model_dump(exclude={"stats"})
    assert first.stats.nodes == second.stats.nodes
