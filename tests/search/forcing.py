"""Ways to send a small case through the steps that are meant for large ones."""

import math
import time
from contextlib import contextmanager

import pytest

from forebay import verify
from forebay.case.derived.scale import Scale
from forebay.engine import flow
from forebay.engine.build import build_model
from forebay.engine.clock import Budget, Clock
from forebay.engine.compiled.machine_code import load_or_compile
from forebay.engine.entry import solve_with
from forebay.engine.search import state
from forebay.engine.search.bounds.column_generation import ColumnGeneration
from forebay.engine.search.plan import PLAN
from forebay.engine.search.scheduler import Plan, Scheduler
from forebay.engine.search.state import Search
from forebay.engine.search.steps import Bound
from forebay.engine.search.tuning import Tuning

from ..engine.parts import EVERY_STEP, with_options


def switched(forced="", without=""):
    """There are prices however small the case is."""
    return Tuning(
        forced=frozenset(["column_generation", *forced.split()]), without=frozenset(without.split())
    )


STAGES = {
    "neighbourhoods": switched("dive rounding reduced_costs", without="restricted_lp"),
    "held_neighbourhoods": switched(
        "dive reduced_costs held_outputs explicit_units", without="restricted_lp"
    ),
    "windows": switched("restricted_lp"),
    "wide_windows": switched("restricted_lp wider_lp fix_and_optimise"),
    "stretches": switched("restricted_lp stretches wider_lp"),
    "held_windows": switched("restricted_lp held_outputs", without="tree_proof"),
    "fallback_first": switched("restricted_lp fallback"),
    "annealing": switched("restricted_lp first_annealing annealing"),
    "every_step": EVERY_STEP,
}


@contextmanager
def two_cores():
    """Also on a machine with one core, a solve may then have two threads."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(state, "usable_cores", lambda: 2)
        yield patch


def solve_watched(case, tuning=None, **options):
    """The result, and the highest bound that was claimed: a result's own is capped at its cost."""
    claims, prove = [-math.inf], Search.prove

    def note(search, bound):
        claims.append(search.model.units.money(bound) if math.isfinite(bound) else bound)
        prove(search, bound)

    with two_cores() as patch:
        patch.setattr(Search, "prove", note)
        return solve_with(with_options(case, **options), tuning or Tuning()), max(claims)


def plain_optimum(case):
    """Infinite where there is no schedule."""
    result, _ = solve_watched(case, formulation="standard", extra_stages=False, gap=1e-8)
    assert result.status in ("optimal", "infeasible")
    return result.total_cost if result.has_schedule else math.inf


def check_against(optimum, case, tuning=None, **options):
    result, bound = solve_watched(case, tuning, **options)
    if optimum == math.inf:
        assert result.status == "infeasible"
        return result
    rounding, gap = 2e-7 * abs(optimum) + 1e-4, options.get("gap", case.options.gap)
    assert bound <= optimum + rounding
    assert result.status == "optimal"
    assert verify(case, result).violations == []
    assert optimum - rounding <= result.total_cost <= optimum + gap * abs(result.total_cost) + rounding
    assert result.settlement.lost_opportunity_total >= 0
    assert ("column_generation" in steps_of(result)) == options.get("extra_stages", True)
    return result


def steps_of(result):
    return {step.name: step for step in result.stats.steps}


def search_of(case, tuning=None):
    """In the case's own units, and on this thread."""
    return Search(build_model(case, scale=Scale()), tuning or Tuning(), Clock(600))


def search_only_by(monkeypatch, body):
    """Every solve's plan is then one step, which calls `body` with the search."""
    step = type("Only", (Bound,), {"name": "only", "raise_bound": lambda step, _: body(step.search)})
    monkeypatch.setattr(flow, "PLAN", Plan([step]))


def ample():
    return Budget(time.monotonic() + 600, lambda: False)


def after(case, *steps, tuning=STAGES["windows"]):
    """A search that has its first prices and has then taken these steps, and a scheduler that takes more."""
    load_or_compile()
    search = search_of(case, tuning)
    scheduler = Scheduler(search, PLAN)
    for step in (ColumnGeneration, *steps):
        assert scheduler.take(step) or search.done
    return search, scheduler
