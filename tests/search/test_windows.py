"""Windows only supply schedules, and do so without any other stage."""

import math

import pytest

from forebay.case.generator import example_case
from forebay.engine.search import thresholds
from forebay.engine.search.narrowing import open_cells
from forebay.engine.search.rounding import do_without_others, round_up_in_haste
from forebay.engine.search.window_passes import WindowPasses
from forebay.engine.search.windows import Windows

from ..engine.parts import with_options
from ..engine.random_composed import composed_case
from .forcing import STAGES, forced, rough_search, solve_watched


def day(seed, **sizes):
    return with_options(example_case(**{"psh_units": 2, "seed": seed} | sizes), threads=1, gap=1e-4)


@pytest.mark.parametrize("pivots", [None, 2000])
@pytest.mark.parametrize("seed", range(2))
def test_a_pass_gives_a_schedule_and_changes_nothing_else(seed, pivots):
    search, lp = rough_search(day(seed))
    windows = Windows(search, lp.widened(thresholds.CORE_GROWTH), lambda: False)
    program, bound = search.model.program, search.bound
    assert windows.build(6, pivots) is None
    built = windows.cost
    windows.sweep(6, 2000, 3)
    assert windows.cost <= built < math.inf
    assert (search.model.program, search.bound, search.best) == (program, bound, None)
    promised = search.latest.cost
    search.collect()
    assert bound <= search.cost <= promised * (1 + 1e-6)
    assert search.cost <= bound * 1.05


@pytest.mark.parametrize("failures", [1, 2, 3])
def test_a_pass_goes_on_from_a_dead_end_and_keeps_what_it_had_decided(failures, monkeypatch):
    search, lp = rough_search(day(0, thermal=20))
    decide, states, left = Windows._decided, {}, iter(range(failures))

    def failing_late(windows, state, first, end, effort):
        states.setdefault(first, []).append(windows._core.expanded(state.x))
        return (
            None
            if first < 20 <= end and next(left, None) is not None
            else decide(windows, state, first, end, effort)
        )

    monkeypatch.setattr(thresholds, "FIRST_WINDOW", (4, 4))
    monkeypatch.setattr(Windows, "_decided", failing_late)
    WindowPasses(search, lp).first_schedule()
    search.collect()
    assert not search.needs_schedule
    assert search.cost <= search.bound * 1.02
    assert len(states[0]) == 1
    early = search.model.program.integer & (search.model.period_of_column < 8)
    assert search.best.x[early] == pytest.approx(states[8][0][early], abs=1e-6)


def test_a_dead_end_in_every_window_still_leaves_a_schedule(monkeypatch):
    search, lp = rough_search(day(0, thermal=20))
    monkeypatch.setattr(Windows, "_decided", lambda *_: None)
    WindowPasses(search, lp).first_schedule()
    assert search.bound <= search.cost <= search.bound * 1.05


def test_rounding_up_in_haste_needs_no_solver(monkeypatch):
    search, lp = rough_search(day(1, thermal=20))
    monkeypatch.setattr(search, "solver", None)
    round_up_in_haste(search, lp.relaxation)
    assert search.bound <= search.cost <= search.bound * 1.1


def test_units_can_stand_in_for_idle_plants():
    search, lp = rough_search(day(1, thermal=20))
    do_without_others(search, lp.relaxation)
    assert search.bound <= search.cost <= search.bound * 1.1
    assert not search.best.x[search.other_integers].any()


def test_a_stopgap_does_not_widen_a_core():
    search, lp = rough_search(day(1, thermal=20))
    before = open_cells(search, lp.relaxation, 0)
    do_without_others(search, lp.relaxation)
    assert open_cells(search, lp.relaxation, 0) == before
    search.stopgap = None
    assert open_cells(search, lp.relaxation, 0) > before


def test_a_pass_that_is_told_to_stop_hands_nothing_in():
    search, lp = rough_search(day(0))
    Windows(search, lp.solved(), lambda: True).build(6, None)
    assert search.handed_in is None


def test_a_schedule_that_breaks_a_line_without_a_row_is_dispatched_before_the_core_is_widened(monkeypatch):
    search, lp = rough_search(day(0, periods=12, buses=6))
    assert lp.widened(thresholds.CORE_GROWTH)
    monkeypatch.setattr(search.model, "admits", lambda x: False)
    monkeypatch.setattr(lp, "widened", lambda factor: pytest.fail("the core has a schedule"))
    WindowPasses(search, lp).improve()
    assert search.best is not None


@pytest.mark.parametrize("stage", STAGES)
def test_one_thread_gives_the_same_result_every_time(stage):
    case = composed_case(list(STAGES).index(stage) + 3, thermal=4)
    with forced(stage):
        first, second = (solve_watched(case, gap=1e-3, threads=1)[0] for _ in range(2))
    assert first.status == "optimal"
    assert first.model_dump(exclude={"stats"}) == second.model_dump(exclude={"stats"})
    assert first.stats.nodes == second.stats.nodes
