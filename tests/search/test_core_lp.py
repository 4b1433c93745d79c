"""A core's LP leaves most of the problem out, and its duals must still prove only what is true."""

import numpy as np
import pytest

from forebay.engine.search import thresholds

from ..engine.parts import solved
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
    lp.tighten(300)
    assert lp.core is not None
    assert rough <= search.bound == lp.relaxation.bound <= allowed

    on = np.array([unit.on for unit in best.thermal_units])
    was_on = np.column_stack([[unit.initial.on for unit in case.thermal_units], on[:, :-1]])
    taken = np.stack([~on, on, on & ~was_on, ~on & was_on], axis=1)
    assert lp.relaxation.bound + lp.relaxation.regrets[taken].max() <= allowed
