"""The screened outage factors, against a dense power flow for every outage and period."""

from random import Random

import numpy as np
import pytest

from forebay import Result, verify
from forebay.case import parse_case

from ..engine.enumeration import at
from ..network.oracle import surviving_lines
from ..network.random_networks import random_grid

PERIODS = 3


def dense_flows_mw(network, lines, injection_mw):
    ids = [bus.id for bus in network.buses]
    incidence = np.array([[(id == line.from_bus) - (id == line.to_bus) for id in ids] for line in lines])
    weight = np.array([network.base_mva / line.reactance_pu for line in lines])
    shift = np.radians([line.phase_shift_deg for line in lines])
    laplacian = incidence.T @ (weight[:, None] * incidence)
    angles = np.linalg.pinv(laplacian, 1e-11) @ (injection_mw + incidence.T @ (weight * shift))
    return weight * (incidence @ angles - shift)


def worst_excess_mw(network, injection_mw, period):
    worst = dict.fromkeys((line.id for line in network.lines), 0.0)
    for lines, limits in surviving_lines(network, period):
        for line, mw, limit in zip(lines, dense_flows_mw(network, lines, injection_mw), limits, strict=True):
            if limit is not None:
                worst[line.id] = max(worst[line.id], abs(mw) - at(limit, period))
    return list(worst.values())


@pytest.mark.parametrize("seed", range(24))
def test_the_worst_excess_is_that_of_a_power_flow_for_each_outage(seed):
    random = Random(seed)
    grid = random_grid(random, random.choice([5, 9, 30]), PERIODS, typical_mw=40) | {"links": []}
    for bus in grid["buses"]:
        bus["demand_mw"] = [random.uniform(-40, 40) for _ in range(PERIODS)]
    for line in grid["lines"]:
        line["overload_per_mwh"] = random.uniform(1, 9)
    case = parse_case({"network": grid})
    injection_mw = -np.array([bus.demand_mw for bus in case.network.buses])
    # The pseudo-inverse spreads an island's imbalance over its buses, as the verifier must.
    excess_mw = [worst_excess_mw(case.network, injection_mw[:, t], t) for t in range(PERIODS)]
    cost = np.sum(excess_mw, axis=0) @ [line.overload_per_mwh for line in case.network.lines]
    verification = verify(case, Result(status="feasible"))
    assert {violation.rule for violation in verification.violations} == {"balance"}
    assert verification.total_cost == pytest.approx(cost, rel=1e-9)
