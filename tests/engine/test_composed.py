"""Cases that mix every feature: each formulation, solver and stage reaches the plain model's optimum."""

import pytest

from forebay.engine.resources.thermal import costs

from ..search.forcing import STAGES, check_against, plain_optimum
from .random_cases import LINEAR
from .random_composed import composed_case

pytestmark = pytest.mark.slow

GAPS = (1e-6, 1e-3, 2e-2, 1e-6)


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5, 6, 7, 8, 10, 11])
def test_every_formulation_and_stage(seed):
    totals_only = seed % 4 == 3
    case = composed_case(seed, totals_only=totals_only)
    optimum, counted = plain_optimum(case), "presolved" if totals_only else "aggregated"
    check_against(optimum, case, formulation=counted, extra_stages=False)
    for turn, stage in enumerate(STAGES, start=seed):
        with pytest.MonkeyPatch.context() as patch:
            if turn % 2:
                patch.setattr(costs, "_MOST_MATCHED_LAGS", 0)
            check_against(
                optimum,
                case,
                STAGES[stage],
                formulation="standard" if turn % 3 == 0 else counted,
                gap=GAPS[turn % len(GAPS)],
                threads=1 + (turn % 5 < 2),
            )


@pytest.mark.parametrize("seed", range(100, 106))
def test_gurobi_with_and_without_the_stages(seed):
    pytest.importorskip("gurobipy")
    # The licence that comes with the package takes far fewer columns where there are squares.
    case = composed_case(seed, features=LINEAR) if seed % 2 else composed_case(seed, thermal=2, periods=3)
    optimum = plain_optimum(case)
    check_against(optimum, case, solver="gurobi", extra_stages=False)
    for turn, stage in enumerate(STAGES, start=seed):
        check_against(
            optimum, case, STAGES[stage], solver="gurobi", gap=GAPS[turn % 3], threads=1 + (turn % 5 < 2)
        )
