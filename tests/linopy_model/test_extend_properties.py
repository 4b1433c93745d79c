"""Random extensions of random cases, held to HiGHS on the same linopy model."""

import math
import re
from random import Random

import numpy as np
import pytest
import xarray as xr

from forebay import solve, to_linopy, verify
from forebay.engine import solve_with
from tests.engine.parts import with_options
from tests.engine.random_cases import LINEAR, feasible_case
from tests.search.forcing import STAGES

from .cases import composed_case, optimum_of

pytestmark = pytest.mark.filterwarnings("ignore::linopy.LinopySemanticsWarning")

_EXACT = r"thermal_(on|start|stop|above_min_mw)|(renewable|market|demand_bid)_mw|.*(level|spill)_mwh"
_EXACT += r"|.*(_reserve|_flow|_standby)_mw|psh.*(gen|pump|band\d)_(mw|count)"


def random_extension(seed):
    """Rows that can be missed at a price, a cost on a built-in variable, and whole variables."""

    def extend(model):
        random, draw = Random(seed), np.random.default_rng(seed)
        names = [name for name in model.variables if re.fullmatch(_EXACT, name)]
        period, cost = model.variables[names[0]].indexes["period"], 0

        def some_sum():
            variable = model.variables[name := random.choice(names)]
            factors = xr.DataArray(draw.choice([0, 1, 1, 2, -1], variable.shape), variable.coords)
            terms = variable.fillna(0) * factors * (1 if name.endswith(("mw", "mwh")) else 20)
            return (
                terms.sum([dim for dim in variable.dims if dim != "period"]) if variable.ndim > 1 else terms
            )

        for index in range(3):
            total, coords = some_sum() + some_sum(), [period]
            if random.random() < 0.4:
                total, coords = total.sum(), None
            steps = model.add_variables(
                0, random.choice([2, np.inf]), coords, f"steps{index}", integer=random.random() < 0.5
            )
            missed = model.add_variables(0, coords=coords, name=f"missed{index}")
            way = random.choice([1, -1])
            model.add_constraints(way * total - 7 * steps - missed <= way * random.choice([0, 15, 40]))
            cost += 40 * steps.sum() + random.choice([8, 300]) * missed.sum()
        model.objective += cost + random.choice([-2, 3]) * some_sum().sum()

    return extend


def check(case, extend, result):
    model = to_linopy(case)
    extend(model)
    if (optimum := optimum_of(model)) == math.inf:
        assert result.status == "infeasible"
        return
    assert (result.status, verify(case, result).violations) == ("optimal", [])
    assert result.total_cost == pytest.approx(optimum, rel=3e-6, abs=1e-3)
    assert result.lower_bound <= optimum + 2e-7 * abs(optimum) + 1e-4
    assert result.prices.extension.keys() == {"con0", "con1", "con2"}
    assert result.prices.pricing == case.options.pricing
    assert (result.prices.dual_value or -math.inf) <= optimum + 1e-6 * abs(optimum) + 1e-4


@pytest.mark.parametrize("seed", range(6))
def test_an_extended_case_has_the_optimum_of_its_linopy_model(seed):
    formulation, pricing = ("auto", "standard")[seed % 2], ("fixed_commitment", "convex_hull")[seed % 4 > 1]
    case = with_options(composed_case(seed, features=LINEAR), formulation=formulation, pricing=pricing)
    check(case, random_extension(seed), solve(case, extend=random_extension(seed)))


def solve_by_every_step(case, extend, seed):
    return solve_with(case, list(STAGES.values())[seed % len(STAGES)], extend=extend)


@pytest.mark.parametrize("seed", range(100, 106))
def test_the_steps_for_large_cases_price_the_added_rows(seed):
    case, extend = feasible_case(seed, thermal=5, periods=6, features=LINEAR), random_extension(seed)
    result = solve_by_every_step(case, extend, seed)
    assert "bound" in result.stats.seconds
    check(case, extend, result)
