"""A rule that the search has never heard of, and that hands over its rows only once they are broken."""

import numpy as np
import pytest

from forebay import solve
from forebay.case import parse_case
from forebay.engine import build, solve_with
from forebay.engine.model.parts import Rule
from forebay.engine.search.tuning import Tuning
from forebay.engine.solvers.program import Rows
from tests.engine.parts import EVERY_STEP
from tests.engine.random_cases import feasible_case

MOST_MW, PER_UNIT_ON, PER_START = 130, 7, 11


class FleetCap(Rule):
    holds_rows_back = True

    def __init__(self, setting, resources):
        super().__init__(setting, resources)
        mw, on, start = (resources[0].quantity(name).total() for name in ("mw", "on", "start"))
        self._excess = mw + (PER_UNIT_ON * on + PER_START * start - MOST_MW) * (1 / setting.units.scale.mw)

    def broken_rows(self, x):
        periods = np.flatnonzero(self._excess.value(x) > 1e-6)[:1]
        entries, upper = self._excess.matrix(len(x))[periods], -self._excess.constant[periods]
        return Rows(entries, np.full(len(periods), -np.inf), upper) if len(periods) else None

    def write(self, x, outcomes, result):
        return {}


@pytest.mark.parametrize("seed", range(10))
def test_lazy_constraints_reach_the_optimum_of_the_same_rows_as_data(seed, monkeypatch):
    case = feasible_case(seed, thermal=4, psh_units=2, periods=6)
    factors = {"mw": 1, "on": PER_UNIT_ON, "start": PER_START}
    terms = [
        {"id": unit.id, "quantity": name, "factor": factor}
        for unit in case.thermal_units
        for name, factor in factors.items()
    ]
    document = case.model_dump()
    document["constraints"].append({"id": "fleet cap", "terms": terms, "max": MOST_MW})
    expected = solve(parse_case(document))

    monkeypatch.setattr(build, "RULES", (*build.RULES, FleetCap))
    for tuning in (Tuning(), EVERY_STEP):
        result = solve_with(case, tuning)
        assert result.status == expected.status
        if expected.has_schedule:
            assert result.total_cost == pytest.approx(expected.total_cost, rel=2e-6)
            assert result.prices
            assert ("bound" in result.stats.seconds) == (tuning is EVERY_STEP)
