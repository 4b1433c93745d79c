"""Hard limits that could give, and the words for it when they would have to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from forebay.arrays import Floats
from forebay.case.scale import rounded
from forebay.result import Reason

from .linear import Variable

# Smaller misses are a solver's rounding.
NOTICEABLE = 1e-6

# What a miss weighs, per MWh. Limits and targets give way before demand does, and a store's walls last.
CONSTRAINT_WEIGHT = 0.02
RESERVE_WEIGHT = 0.2
FINAL_LEVEL_WEIGHT = 0.3
DEMAND_WEIGHT = 1.0
LEVEL_LIMIT_WEIGHT = 20.0


@dataclass(frozen=True)
class Wording:
    text: str
    """With places for {amount}, {id} and {period}."""
    ids: Sequence[str | None]
    unit: Floats | float
    """What one of the model's units is to the user; one for all ids, or one for each."""

    def reasons(self, amounts: Floats) -> Iterator[Reason]:
        """From what is missed by id and period, or by id alone."""
        units = np.broadcast_to(self.unit, len(self.ids))
        for cell in np.argwhere(amounts > NOTICEABLE).tolist():
            id, period = self.ids[cell[0]], cell[1] if len(cell) > 1 else None
            amount = rounded(round(float(amounts[tuple(cell)]), 6) * units[cell[0]])
            message = self.text.format(amount=f"{amount:.6g}", id=id, period=period)
            yield Reason(message=message, period=period, id=id, amount=amount)


@dataclass(frozen=True)
class Relief:
    slack: Variable
    weight: float
    wording: Wording
