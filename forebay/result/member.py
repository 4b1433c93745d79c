"""What the schedules of all kinds of resource have in common."""

from typing import ClassVar

import numpy as np

from ..arrays import Floats
from .output import Output


class MemberSchedule(Output):
    power_signs: ClassVar[dict[str, int]] = {"mw": 1}
    """By series: 1 if it gives power to the grid, and −1 if it takes power."""

    id: str

    @property
    def net_mw(self) -> Floats:
        """Into the grid, by period."""
        series = [sign * np.array(getattr(self, name), float) for name, sign in self.power_signs.items()]
        return sum(series, np.zeros(series[0].shape))
