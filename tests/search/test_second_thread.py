"""The thread that solves windows beside the search: how it ends, and what it hands in."""

import threading
import time
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from forebay import solve, verify
from forebay.case.generator import example_case
from forebay.engine.search.cores import Cores
from forebay.engine.search.mip import close_gap
from forebay.engine.search.window_passes import WindowPasses
from forebay.engine.search.windows import Windows
from forebay.engine.solvers import highs

from ..engine.parts import case_of, thermal, with_options
from .forcing import check_against, forced, plain_optimum, rough_search


def day(**options):
    return with_options(
        example_case(thermal=6, psh_units=2, periods=12), **{"threads": 2, "gap": 1e-5} | options
    )


@pytest.fixture
def threads():
    """Those that have begun to pass windows beside the search. None may outlive the solve."""
    seen, work = [], WindowPasses._work

    def noted(passes, core):
        seen.append(threading.current_thread())
        work(passes, core)

    with forced("core_lp") as patch:
        patch.setattr(WindowPasses, "_work", noted)
        yield seen
    assert len(seen) == 1
    seen[0].join(5)
    assert not seen[0].is_alive()


def wait_until(condition):
    give_up = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.005)


def until_told_to_stop(windows, *_, **__):
    wait_until(windows._should_stop)


@pytest.mark.slow
def test_two_threads_reach_the_optimum(threads):
    check_against(plain_optimum(day()), day())


def test_the_search_does_not_wait_for_the_thread(threads, monkeypatch):
    monkeypatch.setattr(WindowPasses, "improve", lambda passes: None)
    monkeypatch.setattr(WindowPasses, "_build", lambda *_: None)
    monkeypatch.setattr(Windows, "build", until_told_to_stop)
    assert solve(day()).status == "optimal"


def test_a_fault_in_the_thread_is_raised(threads, monkeypatch):
    def fail(*_, **__):
        raise MemoryError

    monkeypatch.setattr(WindowPasses, "improve", lambda passes: None)
    monkeypatch.setattr(WindowPasses, "_build", lambda *_: None)
    monkeypatch.setattr(Windows, "build", fail)
    with pytest.raises(MemoryError):
        solve(day())


def test_a_fault_in_the_search_ends_the_thread(threads, monkeypatch):
    monkeypatch.setattr(WindowPasses, "improve", lambda passes: 1 / 0)
    monkeypatch.setattr(WindowPasses, "_build", lambda *_: None)
    monkeypatch.setattr(Windows, "build", until_told_to_stop)
    with pytest.raises(ZeroDivisionError):
        solve(day())


@pytest.mark.parametrize("ended_by", ["caller", "time_limit"])
def test_a_solve_that_is_cut_short_keeps_the_threads_schedule(ended_by, threads, monkeypatch):
    has_schedule = threading.Event()

    def only_wait(passes):
        search = passes._search
        wait_until(lambda: search.latest)
        has_schedule.set()
        if ended_by == "time_limit":
            search.clock.started -= search.seconds_left
        wait_until(lambda: search.interrupted)

    monkeypatch.setattr(WindowPasses, "improve", only_wait)
    monkeypatch.setattr(WindowPasses, "_build", lambda *_: None)
    monkeypatch.setattr(Cores, "prove", lambda cores: pytest.fail("it was not cut short"))
    result = solve(day(), should_stop=has_schedule.is_set if ended_by == "caller" else None)
    assert result.status == "feasible"
    assert verify(day(), result).violations == []


def test_windows_leave_the_matrix_that_they_share_as_it_is():
    """Scipy sorts a matrix in place at the first `abs`, and lets another thread read it meanwhile."""
    search, lp = rough_search(day(threads=1))
    core = lp.solved()
    mirrored = core.program.matrix[:, ::-1].sorted_indices()
    matrix = sparse.csr_array(
        (mirrored.data, core.program.columns - 1 - mirrored.indices, mirrored.indptr), mirrored.shape
    )
    assert not matrix.has_sorted_indices
    core = replace(core, program=replace(core.program, matrix=matrix))
    before = matrix.indices.copy()
    Windows(search, core, lambda: False).build(6, None)
    assert np.array_equal(matrix.indices, before)


def blocks():
    """Any one unit meets the demand, `a` for least. The prices prove 600 of its 1,000."""
    units = [thermal(id, 0) | {"cost": {"no_load": cost}} for id, cost in (("a", 1000), ("b", 1100))]
    return rough_search(case_of([60], units))[0]


def with_on(search, *on):
    x = np.zeros(search.model.program.columns)
    x[search.thermal.on.column] = x[search.thermal.start.column] = on
    return x


def test_a_schedule_that_does_not_hold_hides_no_other_and_is_forgotten():
    """One from an old core may break a row that came since."""
    search = blocks()
    search.hand_in(with_on(search, 1, 0))
    search.hand_in(with_on(search, 0, 0))
    search.collect()
    assert search.cost == search.latest.cost == pytest.approx(1000)
    search.hand_in(with_on(search, 0, 0))
    search.collect()
    assert search.latest is search.best
    assert not search.is_within_gap


def test_time_is_kept_for_dispatching_and_pricing_the_first_schedule_that_is_handed_in():
    search = blocks()
    search.clock.seconds = {"build": 1.0}
    before = search.seconds_to_finish
    search.hand_in(with_on(search, 1, 0))
    assert search.seconds_to_finish > before + 10


def test_a_proof_goes_on_after_schedules_that_only_seemed_to_end_it(monkeypatch):
    search, solve_mip, requests = blocks(), highs.solve_mip, []

    def overtaken_twice(program, request):
        requests.append(request)
        if len(requests) > 2:
            return solve_mip(program, request)
        search.hand_in(with_on(search, 0, 0))
        assert request.should_stop(-np.inf)
        return highs.Outcome(None, -np.inf, finished=False)

    monkeypatch.setattr(highs, "solve_mip", overtaken_twice)
    close_gap(search, search.model.program)
    assert search.cost == pytest.approx(1000)
    assert search.done
    assert not any(request.careful for request in requests)
