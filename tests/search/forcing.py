"""Ways to send a small case through the stages that are meant for large ones."""

import math
from contextlib import contextmanager

import pytest

from forebay import verify
from forebay.case.scale import Scale
from forebay.engine.build import build_model
from forebay.engine.clock import Clock
from forebay.engine.compiled.machine_code import load_or_compile
from forebay.engine.entry import solve_with
from forebay.engine.search import incumbent, thresholds
from forebay.engine.search.core_bound import CoreBound
from forebay.engine.search.decomposition import Decomposition
from forebay.engine.search.incumbent import Search
from forebay.engine.search.tuning import Tuning

from ..engine.parts import with_options

_WINDOWS = {"TINY": 0, "LONG_HORIZON": 1, "FIRST_WINDOW": (2, 2), "LEAST_MARGIN": 1}
_CORES = {"TINY": 0, "LARGE": 0, "FEWEST_INTEGERS_FOR_WINDOWS": math.inf}
STAGES = {
    "cores": _CORES,
    "held_cores": _CORES | {"HUGE": 1, "ROUNDS_BEFORE_WRITING_OUT": 1},
    "small": _WINDOWS,
    "core_lp": _WINDOWS | {"SMALL": 0},
    "held_core_lp": _WINDOWS | {"SMALL": 0, "WORTH_HOLDING": 0},
    "pressed_for_time": {"TINY": 0, "LONG_HORIZON": 1, "seconds_for_windows": lambda *_: math.inf},
}


@contextmanager
def forced(stage):
    """Also on a machine with one core, a solve may then have two threads."""
    load_or_compile()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(incumbent, "usable_cores", lambda: 2)
        for name, value in STAGES[stage].items():
            patch.setattr(thresholds, name, value)
        yield patch


def solve_watched(case, **options):
    """The result, and the highest bound that was claimed: a result's own is capped at its cost."""
    claims, prove = [-math.inf], Search.prove

    def note(search, bound, row_duals=None):
        claims.append(search.model.units.money(bound) if math.isfinite(bound) else bound)
        prove(search, bound, row_duals)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Search, "prove", note)
        return solve_with(with_options(case, **options), Tuning()), max(claims)


def plain_optimum(case):
    """Infinite where there is no schedule."""
    result, _ = solve_watched(case, formulation="standard", extra_stages=False, gap=1e-8)
    assert result.status in ("optimal", "infeasible")
    return result.total_cost if result.has_schedule else math.inf


def check_against(optimum, case, **options):
    result, bound = solve_watched(case, **options)
    if optimum == math.inf:
        assert result.status == "infeasible"
        return result
    rounding, gap = 2e-7 * abs(optimum) + 1e-4, options.get("gap", case.options.gap)
    assert bound <= optimum + rounding
    assert result.status == "optimal"
    assert verify(case, result).violations == []
    assert optimum - rounding <= result.total_cost <= optimum + gap * abs(result.total_cost) + rounding
    assert result.settlement.lost_opportunity_total >= 0
    assert ("bound" in result.stats.seconds) == options.get("extra_stages", True)
    return result


def search_of(case):
    """In the case's own units, and on this thread."""
    return Search(build_model(case, scale=Scale()), case.options, Tuning(), Clock(600))


def rough_search(case):
    """A search and its core LP, as they stand after the first prices."""
    load_or_compile()
    search = search_of(case)
    relaxation = Decomposition(search, is_lean=True).rough_bound(300, thresholds.ROUGH_STALL, is_lean=True)
    return search, CoreBound(search, relaxation)
