"""The restricted LP leaves most of the problem out, and its duals must still prove only what is true."""

import numpy as np
import pytest

from forebay import solve
from forebay.bench.names import Split, Suite
from forebay.bench.sets import recipes
from forebay.bench.varied import varied
from forebay.engine.search.bounds.restricted_lp import RestrictedLpBound
from forebay.engine.search.bounds.rounding_cuts import RoundingCuts
from forebay.engine.search.bounds.stabilising_columns import StabilisingColumns

from ..engine.parts import solved, with_options
from ..engine.random_composed import composed_case
from .forcing import STAGES, after


@pytest.mark.parametrize("stage", ["windows", "held_windows"])
@pytest.mark.parametrize("seed", [1, 4, 5, 7, 8])
def test_neither_the_bound_nor_a_reduced_cost_rules_out_the_optimum(seed, stage):
    case = composed_case(seed, thermal=5, periods=4)
    best = solved(case, extra_stages=False)
    search, scheduler = after(case, tuning=STAGES[stage])
    rough, allowed = search.bound, best.total_cost + 1e-7 * abs(best.total_cost)
    for step in (RestrictedLpBound, RoundingCuts, StabilisingColumns):
        scheduler.take(step)
    assert search.restricted_lp
    assert rough <= search.bound == search.dual.value <= allowed

    on = np.array([unit.on for unit in best.thermal_units])
    was_on = np.column_stack([[unit.initial.on for unit in case.thermal_units], on[:, :-1]])
    taken = np.stack([~on, on, on & ~was_on, ~on & was_on], axis=1)
    assert search.dual.value + search.dual.reduced_costs[taken].max() <= allowed


@pytest.mark.parametrize("index", [0, 5])
def test_stabilising_columns_raise_the_bound_of_an_lp_that_is_too_narrow(index):
    (recipe,) = recipes(Suite.SMALL_FLEETS, Split.TUNE, index)
    case = with_options(varied(recipe).case, threads=1)
    search, scheduler = after(case, RestrictedLpBound, RoundingCuts)
    before = search.bound
    assert scheduler.take(StabilisingColumns)
    assert before < search.bound <= solve(with_options(case, gap=0.05)).total_cost
