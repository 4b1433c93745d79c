"""From the search's best solution to single units, their exact dispatch and its prices."""

from dataclasses import dataclass

import numpy as np

from forebay.arrays import Flags, Floats

from ..model.whole import Model
from ..solvers.highs import Basis
from .dispatch import Dispatcher

_MAX_RECOVERY_ROUNDS = 3


@dataclass(frozen=True)
class Solution:
    x: Floats
    recovered: list[Flags]
    """By resource."""
    row_duals: Floats | None = None


def recovered(model: Model, x: Floats, threads: int) -> Solution:
    x = model.tidied(x)
    return Solution(x, [resource.recover(x, threads) for resource in model.resources])


def priced(
    model: Model, dispatcher: Dispatcher, x: Floats, decided: Flags, basis: Basis | None, threads: int
) -> Solution:
    """Name the units that run, then dispatch and price with exactly those.

    The new powers may allow still fewer starts, so this repeats until the units stay the same.
    """
    held = decided.copy()
    for resource in model.resources:
        held[resource.recovered_columns] = False
    committed = model.program.fixed(held, np.round(x[held]))

    solution = trying = recovered(model, x, threads)
    for _ in range(_MAX_RECOVERY_ROUNDS):
        pinned = committed
        for resource, units in zip(model.resources, trying.recovered, strict=True):
            pinned = resource.pin(pinned, units)
        dispatch = dispatcher.price(pinned, solution.x, basis)
        if dispatch is None:
            break
        solution = Solution(model.tidied(dispatch.x), trying.recovered, dispatch.row_duals)
        trying, basis = recovered(model, dispatch.x, threads), dispatch.basis
        if all(map(np.array_equal, trying.recovered, solution.recovered)):
            break
    return solution
