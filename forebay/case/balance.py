"""The balance of supply and demand, as a case states it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from .kind import Doubt, Rule
from .thermal import lowest_marginal_cost
from .values import Part, Penalty

if TYPE_CHECKING:
    from .schema import Case


class Penalties(Part):
    """Prices for missing the demand. A side without a price is hard."""

    shortfall_per_mwh: Penalty | None = None
    surplus_per_mwh: Penalty | None = None


def _doubts(case: "Case") -> Iterator[Doubt]:
    price = case.penalties.shortfall_per_mwh
    if price is not None and case.thermal_units:
        cheapest = min(map(lowest_marginal_cost, case.thermal_units))
        if price < cheapest:
            yield (
                ("penalties", "shortfall_per_mwh"),
                f"shedding load ({price:g} per MWh) is cheaper than any thermal unit's energy "
                f"({cheapest:g} and up); leave the price out to forbid a shortfall",
            )


BALANCE = Rule("penalties", lambda case: iter(()), _doubts)
