"""How large a case's numbers are, and the same case in numbers of a usual size.

Solver tolerances are absolute. A microgrid in rupiah and a national grid in dollars are therefore both
restated so that a typical unit has about 100 MW and a typical MWh costs 30.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median_low
from typing import Any, TypeVar

from pydantic import BaseModel

from ..raw import Path, Problem
from ..reflection import fields_of
from ..resources.kinds import RESOURCES
from ..resources.thermal_costs import CostPoint
from ..values import LARGEST, MONEY, PRICE, Dimension, values_of
from .reach import ENDLESS_RATIO, peak_mw, usual_flow_mw, with_powers_cut

Model = TypeVar("Model", bound=BaseModel)

_LEAST_TYPICAL_MW = 30
_TYPICAL_PRICE = 30
# Thousands of rooftop panels must not set the scale of a national grid.
_MOST_TYPICAL_UNITS_IN_DEMAND = 3000
# Nor must a large trade make the demand vanish, or without one the smallest member, unless it is rounding.
_MOST_TRADE_IN_DEMAND, _ROUNDING_ERROR = 1000, 1e-12
_FAR_MW = 1e5
# Rounding off the last bits makes a case and its multiple the very same problem for the solver.
_DIGITS = 12


@dataclass(frozen=True)
class Scale:
    """What one MW, and one unit of money per MWh, of the restated case stand for."""

    mw: float = 1.0
    """A power of ten, so that round figures stay round."""
    price: float = 1.0

    @property
    def money(self) -> float:
        return self.mw * self.price

    def of(self, dimension: Dimension) -> float:
        return self.mw**dimension.power * self.price**dimension.price


def scale_of(case: Any, flowing_mw: float | None = None) -> Scale:
    """Ratings far beyond `flowing_mw` do not count. Left out, it is judged from the demand and the limits."""
    if flowing_mw is None:
        flowing_mw = usual_flow_mw(case) * (_MOST_TRADE_IN_DEMAND if case.markets else 1)
    members = [(kind, member) for kind in RESOURCES for member in kind.members(case)]
    peak, endless_mw = peak_mw(case), ENDLESS_RATIO * flowing_mw
    rated = [(kind.may_be_endless, abs(mw)) for kind, member in members for mw in kind.ratings_mw(member)]
    firm = [mw if mw <= endless_mw else flowing_mw for may_be_endless, mw in rated if not may_be_endless]
    largest_mw = max([peak, *firm]) or flowing_mw
    ratings = [peak, *(min(mw, largest_mw) for _, mw in rated)]
    typical_mw = max(_typical(ratings), peak / _MOST_TYPICAL_UNITS_IN_DEMAND) or 100
    seen = [mw for mw in ratings if mw > typical_mw * _ROUNDING_ERROR]
    typical_mw = min(
        typical_mw, _MOST_TRADE_IN_DEMAND * (peak if peak in seen else min(seen, default=math.inf))
    )
    mw = 10.0 ** math.floor(math.log10(typical_mw / _LEAST_TYPICAL_MW) + 1e-9)
    # A quadratic cost at an endless full load is no price that anyone pays.
    price = _typical(
        [
            price
            for kind, member in members
            for price in kind.prices_per_mwh(with_powers_cut(member, largest_mw))
        ]
    )
    if not price:
        # Nothing has a price for its energy, so penalties and start costs are all the money there is.
        sizes = {PRICE: 1, MONEY: typical_mw}
        price = _typical([value / sizes[kind] for _, kind, value in _numbers(case, ()) if kind in sizes])
    return Scale(mw, price / _TYPICAL_PRICE or 1)


def _typical(values: list[float]) -> float:
    # What is smaller still is a rounding error, and dividing by it could overflow.
    return median_low([abs(value) for value in values if abs(value) > 1e-30] or [0])


def restated(part: Model, scale: Scale) -> Model:
    """A copy in the scale's units. It is not validated again."""
    changes = {
        field.name: _restated_value(value, scale, scale.of(field.dimension) if field.dimension else 1)
        for field in fields_of(type(part))
        if (field.dimension or field.parts) and (value := getattr(part, field.name))
    }
    return part.model_copy(update=changes)


def _restated_value(value: Any, scale: Scale, unit: float) -> Any:
    if isinstance(value, list):
        if isinstance(value[0], float):
            return [rounded(item / unit) if item else 0.0 for item in value]
        return [_restated_value(item, scale, unit) for item in value]
    if isinstance(value, BaseModel):
        return restated(value, scale)
    return value if isinstance(value, str) else rounded(value / unit)


def rounded(value: float, digits: int = _DIGITS) -> float:
    return float("%.*e" % (digits - 1, value)) + 0.0  # noqa: UP031 - twice as quick as an f-string


def out_of_proportion(case: Any) -> Iterator[Problem]:
    """Sums of money that no solver could weigh against the others."""
    large = [(path, kind, value) for path, kind, value in _numbers(case, ()) if abs(value) > LARGEST]
    scale = scale_of(case) if large else Scale()
    for path, kind, value in large:
        if abs(value) > (limit := max(LARGEST * scale.of(kind), LARGEST)):
            yield path, f"must be at most {limit:.3g} in size, to be in proportion to the case's other costs"


def _numbers(part: BaseModel, path: Path) -> Iterator[tuple[Path, Dimension, float]]:
    """For each field that holds money, its value of the largest size."""
    for field in fields_of(type(part)):
        is_money = field.dimension is not None and field.dimension.price != 0
        if not (is_money or field.parts) or not (value := getattr(part, field.name)):
            continue
        items = values_of(value)
        if isinstance(items[0], BaseModel):
            for index, item in enumerate(items):
                yield from _numbers(item, (*path, field.name, *[index] * isinstance(value, list)))
        elif field.dimension:
            # The far end of an endless unit's curve is never paid, and only gives a slope.
            is_far = isinstance(part, CostPoint) and (mw := max(map(abs, values_of(part.mw)))) > _FAR_MW
            yield (*path, field.name), field.dimension, max(items, key=abs) * (_FAR_MW / mw if is_far else 1)
