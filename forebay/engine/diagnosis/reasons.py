"""The wording of each reason, shared by the quick checks and the elastic solve."""

from collections.abc import Iterator

import numpy as np

from forebay.arrays import Floats
from forebay.result import Reason

# Smaller misses are a solver's rounding.
NOTICEABLE = 1e-6

TOO_MUCH_DEMAND = "demand exceeds what can be delivered by {amount} MW"
TOO_LITTLE_DEMAND = "output that cannot be turned down or stored exceeds demand by {amount} MW"
TOO_LITTLE_RESERVE = "reserve {id} is {amount} MW short of its requirement"
LEVEL_TOO_LOW = "the level of {id} cannot be kept above its minimum; {amount} MWh are missing"
LEVEL_TOO_HIGH = "the level of {id} cannot be kept below its maximum; {amount} MWh are too many"


def by_period_reasons(text: str, amounts: Floats, owner: str | None = None) -> Iterator[Reason]:
    for period in np.flatnonzero(amounts > NOTICEABLE).tolist():
        amount = round(float(amounts[period]), 6)
        message = f"period {period}: " + text.format(amount=f"{amount:.6g}", id=owner)
        yield Reason(message=message, period=period, id=owner, amount=amount)


def final_level_reason(plant_id: str, amount_mwh: float, last_period: int) -> Iterator[Reason]:
    if amount_mwh > NOTICEABLE:
        amount = round(float(amount_mwh), 6)
        message = f"{plant_id}: the final level is {amount:.6g} MWh out of reach"
        yield Reason(message=message, period=last_period, id=plant_id, amount=amount)
