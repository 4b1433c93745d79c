"""A generator's ramps, as PyPSA's two inequalities state them.

Besides limiting a rise and a start, the first holds a unit that stops to at least its start-up limit less
its ramp up. Likewise the second holds one that starts to its shut-down limit less its ramp down.
"""

import math
from dataclasses import dataclass

import numpy as np

from .components import Component

RAMPS = ("ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down")


@dataclass(frozen=True)
class Ramp:
    """A ramp limits the change of output in one direction."""

    step_mw: float
    """Output may change this much between two snapshots on."""
    switch_mw: float
    """Output may change this much on starting, or on stopping."""

    @property
    def floor_mw(self) -> float:
        """The least output at the opposite switch."""
        return -math.inf if math.isinf(self.step_mw) else self.switch_mw - self.step_mw


def has_ramps(generator: Component) -> bool:
    return any(generator.gives(attribute) for attribute in RAMPS)


def read_ramp(generator: Component, step: str, switch: str) -> Ramp:
    """Where only one of the two is given, the other is the whole capacity."""
    capacity_mw = generator.number("p_nom") * abs(generator.number("sign"))
    if not (generator.gives(step) or generator.gives(switch)) or not 0 < capacity_mw < math.inf:
        return Ramp(math.inf, math.inf)
    steps, switch_share = generator.series(step), generator.number(switch)
    step_share = generator.steady(step, np.where(np.isnan(steps), 1, steps), "a ramp limit")
    return Ramp(step_share * capacity_mw, (1 if math.isnan(switch_share) else switch_share) * capacity_mw)
