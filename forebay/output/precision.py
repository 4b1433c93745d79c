"""How many decimals a figure gets and what is too small to show, whatever the size of the case."""

import math
from dataclasses import dataclass

from ..case import Case
from ..case.derived.scale import scale_of

_MOST_DECIMALS = 15
# From this cost of one unit's hour, the decimals of a sum are beyond the digits that a result holds.
_WHOLE_MONEY_FROM = 1e9


@dataclass(frozen=True)
class Precision:
    power_decimals: int
    price_decimals: int
    money_decimals: int
    negligible_mw: float
    """A solver's noise in a power or an energy."""

    def power(self, mw_or_mwh: float) -> str:
        return f"{mw_or_mwh:z,.{self.power_decimals}f}"

    def price(self, per_mwh: float) -> str:
        return f"{per_mwh:z,.{self.price_decimals}f}"

    def money(self, amount: float) -> str:
        return f"{amount:z,.{self.money_decimals}f}"

    def never_zero(self, mw_or_mwh: float) -> str:
        """Write a miss, which must not read as none."""
        return self.power(mw_or_mwh) if self.shows_power(mw_or_mwh) else significant(mw_or_mwh, digits=2)

    def shows_power(self, mw_or_mwh: float) -> bool:
        return round(mw_or_mwh, self.power_decimals) != 0

    def shows_loss(self, profit: float) -> bool:
        return round(profit, self.money_decimals) < 0


def precision_of(case: Case) -> Precision:
    scale = scale_of(case)
    typical_mw = max(100 * scale.mw, max(map(abs, case.demand_mw)) / 10)
    typical_price = 30 * scale.price
    return Precision(
        power_decimals=max(1, decimals_for(typical_mw, digits=4)),
        price_decimals=2 if typical_price >= 1 else decimals_for(typical_price, digits=4),
        money_decimals=money_decimals(typical_mw * typical_price),
        negligible_mw=1e-6 * scale.mw,
    )


def money_decimals(typical: float) -> int:
    return 0 if typical >= _WHOLE_MONEY_FROM else max(2, decimals_for(typical, digits=5))


def decimals_for(size: float, *, digits: int) -> int:
    """The decimals that show so many digits of a figure of this size."""
    if not 0 < size < math.inf:
        return 0
    return min(max(0, digits - 1 - math.floor(math.log10(size) + 1e-9)), _MOST_DECIMALS)


def significant(value: float, digits: int = 6) -> str:
    """Write a figure whose unit only the user knows, without trailing zeros."""
    text = f"{value:z,.{decimals_for(abs(value), digits=digits)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
