"""Random cases with every kind of part, and linopy's own answer to a model."""

import math
from pathlib import Path

from tests.engine.random_cases import feasible_case
from tests.network.random_networks import random_networked_case
from tests.plants.random_hydro import trading_case

EXAMPLE = Path(__file__).parents[2] / "examples/day-ahead.json"


def composed_case(seed, **arguments):
    """On one bus, on a network, and of plants that trade, in turn."""
    if seed % 3 == 0:
        return feasible_case(seed, **arguments)
    return random_networked_case(seed, always_feasible=True) if seed % 3 == 1 else trading_case(seed)


def optimum_of(model):
    _, condition = model.solve("highs", io_api="direct", output_flag=False, mip_rel_gap=1e-8)
    assert condition in ("optimal", "infeasible")
    return model.objective.value if condition == "optimal" else math.inf
