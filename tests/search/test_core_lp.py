"""A core's LP leaves most of the problem out, and its duals must still prove only what is true."""

import numpy as np
import pytest

from forebay import solve
from forebay.case.generator import example_case
from forebay.engine.search import thresholds

from ..engine.parts import solved, with_options
from ..engine.random_composed import composed_case
from .forcing import rough_search


@pytest.mark.parametrize("holds_outputs", [False, True])
@pytest.mark.parametrize("seed", [1, 4, 5, 7, 8])
def test_neither_the_bound_nor_a_regret_rules_out_the_optimum(seed, holds_outputs, monkeypatch):
    monkeypatch.setattr(thresholds, "WORTH_HOLDING", 0 if holds_outputs else np.inf)
    case = composed_case(seed, thermal=5, periods=4)
    best = solved(case, extra_stages=False)
    search, lp = rough_search(case)
    rough, allowed = search.bound, best.total_cost + 1e-7 * abs(best.total_cost)
    assert lp.solved()
    lp.tighten()
    assert rough <= search.bound == lp.relaxation.bound <= allowed

    on = np.array([unit.on for unit in best.thermal_units])
    was_on = np.column_stack([[unit.initial.on for unit in case.thermal_units], on[:, :-1]])
    taken = np.stack([~on, on, on & ~was_on, ~on & was_on], axis=1)
    assert lp.relaxation.bound + lp.relaxation.regrets[taken].max() <= allowed


@pytest.mark.parametrize("seed", range(3))
def test_detours_raise_the_bound_of_a_core_that_is_too_narrow(seed, monkeypatch):
    for name in ("OPEN_SHARE", "SPARE_SHARE", "SPARE_PLANT_UNITS", "CORE_LP_SETTLED"):
        monkeypatch.setattr(thresholds, name, 0)
    monkeypatch.setattr(thresholds, "DEAREST_CUT", 10)
    case, bounds = with_options(example_case(thermal=14, psh_units=1, seed=seed), threads=1), []
    for rounds in (0, 8):
        monkeypatch.setattr(thresholds, "DETOUR_ROUNDS", rounds)
        search, lp = rough_search(case)
        assert lp.widened(0.1)
        lp.tighten()
        bounds.append(search.bound)
    assert bounds[0] < bounds[1] <= solve(case).total_cost
