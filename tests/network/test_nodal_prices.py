"""Nodal prices are marginal costs, and the money that they move adds up."""

from itertools import product

import numpy as np
import pytest

from forebay.case.resources.kinds import RESOURCES

from ..engine.enumeration import commitment_of
from ..engine.parts import solved
from ..engine.random_cases import FEATURES, LINEAR
from .oracle import dispatch_cost, load_mw
from .random_networks import random_networked_case

STEP_MW = 0.01


@pytest.mark.parametrize("seed", range(500, 510))
def test_a_nodal_price_is_the_cost_of_a_little_more_load_there(seed):
    # Without inflow: a result does not say whether a full reservoir was fixed as one that may spill.
    case = random_networked_case(seed, always_feasible=True, buses=4, periods=3, features=LINEAR - {"inflow"})
    result = solved(case)
    commitment = commitment_of(case, result)
    cost = dispatch_cost(case, *commitment)
    assert cost == pytest.approx(result.total_cost, rel=2e-6)
    for bus, period in product(case.network.buses, range(case.periods)):
        below, above = (
            (dispatch_cost(case, *commitment, extra_load=(bus.id, period, mw)) - cost)
            / (mw * case.period_hours)
            for mw in (-STEP_MW, STEP_MW)
        )
        # The two slopes are equal except at a kink, where any price between them is right.
        assert below - 0.01 <= result.prices.nodal_per_mwh[bus.id][period] <= above + 0.01


@pytest.mark.parametrize("seed", range(600, 612))
def test_the_congestion_rent_is_what_load_pays_beyond_all_energy_revenue(seed):
    case = random_networked_case(seed, always_feasible=True, features=FEATURES)
    result = solved(case)
    network, settlement, hours = case.network, result.settlement, case.period_hours
    price = {id: np.array(prices) for id, prices in result.prices.nodal_per_mwh.items()}
    assert list(price) == [bus.id for bus in network.buses]

    served_mw = {
        bus.id: np.array([load_mw(case, bus, t) for t in range(case.periods)]) for bus in network.buses
    }
    for miss in result.buses:
        served_mw[miss.id] += np.subtract(miss.surplus_mw or 0, miss.shortfall_mw or 0)
    payment = hours * sum(price[id] @ mw for id, mw in served_mw.items())
    revenue = sum(account.energy_revenue for kind in RESOURCES for account in getattr(settlement, kind.field))
    rent = hours * sum(
        (price[branch.to_bus] - price[branch.from_bus]) @ schedule.flow_mw
        for branch, schedule in zip(network.lines + network.links, result.lines + result.links, strict=True)
    )
    assert settlement.load_energy_payment == pytest.approx(payment, abs=0.01)
    assert settlement.congestion_rent == pytest.approx(payment - revenue, abs=0.01)
    assert settlement.congestion_rent == pytest.approx(rent, abs=0.01)
