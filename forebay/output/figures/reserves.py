"""How each reserve product is met: by whom, with what missing, and with what sold."""

from dataclasses import dataclass

import numpy as np

from forebay.arrays import Floats
from forebay.case import Case, ReserveProduct
from forebay.case.rules.reserves import served_by
from forebay.case.values import values_of
from forebay.result import ReserveAward, Result

from ..labels import title
from ..precision import Precision
from ..tables import Table, span, table_of
from .members import total

_HOLDERS = {
    "thermal": "Thermal",
    "psh_unit": "PSH",
    "battery": "Batteries",
    "renewable": "Renewables",
    "demand_bid": "Bids",
}
_HOW_TO_READ = "Amounts are means over the horizon, in MW. Prices are per MW held for an hour."


@dataclass(frozen=True)
class ReserveFigures:
    """Arrays are by period."""

    product: ReserveProduct
    required_mw: Floats
    held_mw: dict[str, Floats]
    """By kind of holder, and then what counts toward it from other products."""
    shortfall_mw: Floats
    sold_mw: Floats
    prices: list[float]


def holder_kind(award: ReserveAward) -> str:
    return award.kind or ("thermal" if award.plant is None else "psh_unit")


def reserve_figures(case: Case, result: Result) -> list[ReserveFigures]:
    periods, figures, served = case.periods, [], served_by(case.reserves)
    unsold_mw = [
        total((award.mw for award in run.awards), periods) - total([run.sold_mw], periods)
        for run in result.reserves
    ]
    for index, (product, run) in enumerate(zip(case.reserves, result.reserves, strict=True)):
        held_mw: dict[str, Floats] = {}
        for award in run.awards:
            label = _HOLDERS.get(kind := holder_kind(award)) or title(kind)
            held_mw[label] = held_mw.get(label, np.zeros(periods)) + award.mw
        if others := [mw for other, mw in enumerate(unsold_mw) if other != index and index in served[other]]:
            held_mw["Other products"] = total(others, periods)
        figures.append(
            ReserveFigures(
                product,
                np.full(periods, product.requirement_mw or 0.0),
                held_mw,
                total([run.shortfall_mw], periods),
                total([run.sold_mw], periods),
                result.prices.reserve_per_mwh.get(product.id, []) if result.prices else [],
            )
        )
    return figures


def reserve_table(case: Case, reserves: list[ReserveFigures], precision: Precision) -> Table:
    def mean(mw: Floats | None) -> str:
        return "" if mw is None or mw.max() <= precision.negligible_mw else precision.never_zero(mw.mean())

    holders = dict.fromkeys([*_HOLDERS.values(), *(name for item in reserves for name in item.held_mw)])
    rows = []
    for item in reserves:
        product = item.product
        row = {"Id": product.id, "Direction": product.direction, "Required": mean(item.required_mw)}
        row |= {holder: mean(item.held_mw.get(holder)) for holder in holders}
        is_only_sold = product.price_per_mwh is not None and product.requirement_mw is None
        row["Shortfall"] = mean(item.shortfall_mw)
        row["Price"] = "" if is_only_sold else span(item.prices, precision.price)
        if product.price_per_mwh is not None:
            row["Sold"] = mean(item.sold_mw) or precision.power(0)
            row["Sale price"] = span(values_of(product.price_per_mwh), precision.price)
            row["Sales"] = precision.money((item.sold_mw * product.price_per_mwh).sum() * case.period_hours)
        rows.append(row)
    return table_of("Reserves", rows, _HOW_TO_READ)
