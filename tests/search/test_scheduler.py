"""What the scheduler promises a step, shown with steps of the tests' own on a case that is worked by hand."""

import math
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from forebay import solve, verify
from forebay.case.examples.system import example_case
from forebay.engine import flow, solve_with
from forebay.engine.search.bounds.proof import Proof
from forebay.engine.search.plan import PLAN
from forebay.engine.search.restriction import Restriction
from forebay.engine.search.scheduler import Plan, Repeat, Scheduler
from forebay.engine.search.steps import Bound, Heuristic, Neighbourhood
from forebay.engine.search.tuning import Tuning
from forebay.engine.solvers import highs

from ..engine.parts import case_of, thermal, with_options
from .forcing import STAGES, check_against, plain_optimum, search_of, steps_of, two_cores

NO_LOAD = {"a": 1000, "b": 1100, "c": 1300}


@pytest.fixture(autouse=True)
def _two_cores():
    with two_cores():
        yield


def blocks(**options):
    """Any one unit meets the demand, at its no-load cost."""
    units = [thermal(id, 0) | {"cost": {"no_load": cost}} for id, cost in NO_LOAD.items()]
    return with_options(case_of([60], units), **{"threads": 1} | options)


def with_on(search, ids, *, dispatched=False):
    x, units = np.zeros(search.model.program.columns), search.thermal
    on = np.array([[id in ids] for id in NO_LOAD])
    units.commit(x, on)
    x[units.above_min.column] = dispatched * on.ravel() * 60 / search.model.units.scale.mw
    return x


def heuristic(body, name="guess"):
    return type(
        name, (Heuristic,), {"name": name, "schedules": lambda step, budget: body(step.search, budget)}
    )


def bound(body, name="claim"):
    return type(name, (Bound,), {"name": name, "raise_bound": lambda step, budget: body(step.search, budget)})


def guessing(*commitments, dispatched=False, name="guess"):
    return heuristic(
        lambda search, _: (with_on(search, ids, dispatched=dispatched) for ids in commitments), name
    )


def run(plan, tuning=None, **options):
    search = search_of(blocks(**options), tuning)
    with Scheduler(search, plan) as scheduler:
        scheduler.run()
    return search, {step.name: step for step in scheduler.stats}


def wait_until(condition):
    give_up = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.005)


def until_over(_, budget):
    wait_until(budget.is_over)
    return ()


@pytest.mark.parametrize("dispatched", [False, True])
def test_each_gain_goes_to_the_step_that_made_it(dispatched):
    first = guessing("c", "", "b", dispatched=dispatched, name="first")
    second = guessing("c", "a", dispatched=dispatched, name="second")
    claims = bound(lambda search, _: [search.prove(value) for value in (500, 700, 600)])
    search, steps = run(Plan([first, claims, second, first]))
    assert (search.cost, search.bound) == (pytest.approx(1000), 700)
    assert {name: (step.calls, round(step.cost_gain), step.bound_gain) for name, step in steps.items()} == {
        "first": (2, 200, 0),
        "claim": (1, 0, 200),
        "second": (1, 100, 0),
    }


def test_nothing_runs_once_the_gap_is_met():
    search, steps = run(Plan([guessing("a"), bound(lambda search, _: search.prove(1000)), Proof]))
    assert search.done
    assert list(steps) == ["guess", "claim"]


def test_steps_are_switched_by_name():
    idle = type("Idle", (guessing("a", name="idle"),), {"is_worthwhile": lambda step: False})
    unfit = type("Unfit", (guessing("a", name="unfit"),), {"applies": lambda step: False})
    plan = Plan([guessing("b"), idle, unfit])
    assert list(run(plan)[1]) == ["guess"]
    tuning = Tuning(without=frozenset({"guess"}), forced=frozenset({"idle", "unfit"}))
    assert list(run(plan, tuning)[1]) == ["idle"]
    with pytest.raises(ValueError, match="No step is called gess"):
        run(plan, Tuning(without=frozenset({"gess"})))


def test_a_step_gets_its_share_of_the_time_that_is_left():
    seen = []
    step = bound(lambda search, budget: seen.append(budget.seconds / search.seconds_left))
    run(Plan([type("Quarter", (step,), {"time_share": 0.25})]))
    assert seen == [pytest.approx(0.25, rel=0.01)]


def test_rounds_are_repeated_while_they_gain_and_a_few_times_more():
    values = iter([100, 500, 800, 900])
    _, steps = run(Plan([guessing("a"), Repeat([bound(lambda search, _: search.prove(next(values, 0)))])]))
    assert steps["claim"].calls == 4 + 4


def test_a_neighbourhood_grows_while_the_solver_finishes_it():
    sizes = []

    class Widening(Neighbourhood):
        name = "widening"

        def restriction(self, size):
            sizes.append(size)
            shut = self.search.thermal.on.column[: 4 - len(sizes)]
            return Restriction(self.search.model.program.fixed(shut, 0.0)) if len(sizes) < 5 else None

    search, steps = run(Plan([Widening]))
    assert sizes == [1, 3, 9, 27, 81]
    assert (search.cost, search.bound) == (pytest.approx(1000), -math.inf)
    assert steps["widening"].cost_gain == pytest.approx(300)


def test_a_neighbourhood_stops_growing_once_it_is_too_large_to_bring_anything(monkeypatch):
    sizes = []

    class Whole(Neighbourhood):
        name = "whole"

        def restriction(self, size):
            sizes.append(size)
            return Restriction(self.search.model.program)

    monkeypatch.setattr(highs, "solve_mip", lambda *_: highs.Outcome(None, -math.inf, finished=False))
    run(Plan([guessing("b"), Whole]))
    assert sizes == [1]


def test_a_schedule_that_does_not_hold_hides_no_other_and_is_forgotten(monkeypatch):
    """One from an old LP may break a row that came since."""
    monkeypatch.setattr("forebay.engine.solvers.program.Program.holds", lambda *_: True)
    search, steps = run(Plan([guessing("a", ""), guessing("", name="again")]))
    assert search.latest is search.best
    assert search.cost == pytest.approx(1000)
    assert steps["again"].cost_gain == pytest.approx(0, abs=1e-6)


def test_time_is_kept_for_dispatching_and_pricing_the_first_schedule():
    search = search_of(blocks())
    search.clock.seconds = {"build": 1.0}
    before = search.seconds_to_finish
    search.note(with_on(search, "a", dispatched=True), 1000)
    assert search.seconds_to_finish > before + 10


class TestSecondThread:
    @pytest.fixture(autouse=True)
    def _none_outlives_the_search(self):
        before = set(threading.enumerate())
        yield
        wait_until(lambda: set(threading.enumerate()) <= before)

    def test_one_core_has_none(self):
        assert list(run(Plan([guessing("b")], meanwhile=[guessing("a", name="aside")]))[1]) == ["guess"]

    def test_the_search_does_not_wait_for_it(self):
        search, _ = run(Plan([guessing("b"), Proof], meanwhile=[heuristic(until_over, "aside")]), threads=2)
        assert search.done

    def test_its_schedule_ends_a_bound_that_is_enough_for_it(self):
        steps = [bound(lambda search, _: search.prove(1000)), bound(until_over, "waiting")]
        search, _ = run(Plan(steps, meanwhile=[guessing("a", dispatched=True)]), threads=2)
        assert search.done
        assert search.cost == pytest.approx(1000)

    def test_a_fault_in_it_is_raised(self):
        failed = threading.Event()

        def fail(*_):
            failed.set()
            raise MemoryError

        steps = [guessing("b"), bound(lambda *_: wait_until(failed.is_set))]
        with pytest.raises(MemoryError):
            run(Plan(steps, meanwhile=[heuristic(fail, "aside")]), threads=2)

    def test_a_fault_in_the_search_ends_it(self):
        with pytest.raises(ZeroDivisionError):
            run(Plan([guessing("b"), bound(lambda *_: 1 / 0)], [heuristic(until_over, "aside")]), threads=2)

    def test_a_proof_goes_on_after_schedules_that_only_seemed_to_end_it(self, monkeypatch):
        solve_mip, requests, wanted = highs.solve_mip, [], threading.Semaphore(0)

        def false_schedules(search, budget):
            for _ in range(2):
                if wanted.acquire(timeout=0.05):
                    yield with_on(search, "")
            return ()

        def overtaken_twice(program, request):
            requests.append(request)
            if len(requests) > 2:
                return solve_mip(program, request)
            wanted.release()
            wait_until(lambda: request.should_stop(-math.inf))
            return highs.Outcome(None, -math.inf, finished=False)

        def patient(search, budget):
            wait_until(lambda: wanted._value or budget.is_over())
            return false_schedules(search, budget)

        monkeypatch.setattr(highs, "solve_mip", overtaken_twice)
        monkeypatch.setattr("forebay.engine.solvers.program.Program.holds", lambda *_: True)
        steps = [bound(lambda search, _: search.prove(600)), Proof]
        search, _ = run(Plan(steps, meanwhile=[heuristic(patient)]), threads=2)
        assert search.cost == pytest.approx(1000)
        assert search.done
        assert [request.careful for request in requests] == [False] * 3

    @pytest.mark.parametrize("ended_by", ["caller", "time_limit"])
    def test_a_solve_that_is_cut_short_keeps_its_schedule(self, ended_by, monkeypatch):
        has_schedule = threading.Event()

        def only_wait(search, budget):
            wait_until(lambda: search.latest)
            has_schedule.set()
            if ended_by == "time_limit":
                search.clock.started -= search.seconds_left
            wait_until(budget.is_over)

        steps = [bound(lambda search, _: search.prove(0)), bound(only_wait, "waiting"), Proof]
        monkeypatch.setattr(flow, "PLAN", Plan(steps, meanwhile=[guessing("b", dispatched=True)]))
        result = solve(blocks(threads=2), should_stop=has_schedule.is_set if ended_by == "caller" else None)
        assert (result.status, result.total_cost) == ("feasible", pytest.approx(1100))
        assert verify(blocks(), result).violations == []

    @pytest.mark.slow
    def test_the_plan_reaches_the_optimum_on_two_threads(self):
        day = with_options(example_case(thermal=6, psh_units=2, periods=12), threads=2, gap=1e-5)
        check_against(plain_optimum(day), day, STAGES["windows"])


def test_a_heuristic_is_one_class_and_a_line_of_the_plan(monkeypatch):
    """Its gain is in the case's money, which the search itself has rescaled."""
    monkeypatch.setattr(flow, "PLAN", replace(PLAN, steps=[guessing("c", "b"), *PLAN.steps]))
    steps = steps_of(solve(blocks()))
    assert (steps["guess"].cost_gain, steps["proof"].cost_gain) == pytest.approx((200, 100))
    assert "guess" not in steps_of(solve_with(blocks(), Tuning(without=frozenset({"guess"}))))
