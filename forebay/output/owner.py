"""What an owner asks of a schedule: what it trades, at which prices, and how hard it works the plant."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..case import Case
from ..case.periods import by_period
from ..case.storage import Store
from ..result import Result
from .figures import count_starts, initial_levels_mwh, total
from .precision import Precision
from .tables import Table, span, table_of

_HOW_TO_READ_STORAGE = (
    "Prices are means, weighted by energy. A cycle is a fall of the level by its whole range."
)
_WATER_VALUE = (
    " The water value is what one MWh more in the reservoir would earn, with these starts and stops."
)


def is_owners(case: Case) -> bool:
    """Whether the case only trades, so that its cost is best read as a profit."""
    has_load = any(case.demand_mw) or any(
        np.any(bus.demand_mw or 0) for bus in (case.network.buses if case.network else ())
    )
    return bool(case.markets) and not has_load


def market_prices(case: Case) -> Floats:
    """By market and period."""
    return by_period([market.price_per_mwh for market in case.markets], case.periods)


def has_only_market_prices(case: Case, result: Result) -> bool:
    """Whether the price of energy is that of the one market throughout, and so says nothing new."""
    energy = result.prices.energy_per_mwh if result.prices else market_prices(case)
    return len(case.markets) == 1 and np.allclose(energy, market_prices(case), rtol=1e-6, atol=0)


def prices_faced(case: Case, result: Result, bus: str | None) -> Floats | None:
    """The market's if there is only one, and otherwise those of the bus."""
    if len(case.markets) == 1:
        return np.asarray(market_prices(case)[0])
    if result.prices is None:
        return None
    return np.array(result.prices.nodal_per_mwh.get(bus or "", result.prices.energy_per_mwh))


def net_sales_mw(case: Case, result: Result) -> Floats:
    return total((-market.net_mw for market in result.markets), case.periods)


def sales_and_purchases(case: Case, result: Result) -> tuple[Floats, Floats]:
    """By market, in money."""
    per_mw = market_prices(case) * case.period_hours
    return (
        (per_mw * [market.sell_mw for market in result.markets]).sum(axis=1),
        (per_mw * [market.buy_mw for market in result.markets]).sum(axis=1),
    )


def market_table(case: Case, result: Result, precision: Precision) -> Table:
    sales, purchases = sales_and_purchases(case, result)
    rows = [
        {
            "Id": market.id,
            "Price": span(prices, precision.price),
            "Sold MWh": precision.power(sum(market.sell_mw) * case.period_hours),
            "Sold at": _mean_price(market.sell_mw, prices, precision),
            "Bought MWh": precision.power(sum(market.buy_mw) * case.period_hours),
            "Bought at": _mean_price(market.buy_mw, prices, precision),
            "Net sales": precision.money(net),
        }
        for market, prices, net in zip(result.markets, market_prices(case), sales - purchases, strict=True)
    ]
    return table_of("Markets", rows)


@dataclass(frozen=True)
class _Storage:
    id: str
    bus: str | None
    limits: Store
    levels_mwh: list[float]
    """From the initial one."""
    out_mw: list[float]
    in_mw: list[float]
    starts: int | None = None
    water_values: list[float] | None = None

    @property
    def cycles(self) -> float | None:
        range_mwh = np.max(self.limits.max_mwh) - np.min(self.limits.min_mwh)
        return float(np.maximum(-np.diff(self.levels_mwh), 0).sum() / range_mwh) if range_mwh > 0 else None


def _plants(case: Case, result: Result) -> Iterator[_Storage]:
    for plant, run in zip(case.psh_plants, result.psh_plants, strict=True):
        units = zip(plant.units, run.units, strict=True)
        yield _Storage(
            plant.id,
            plant.bus,
            plant.reservoir,
            [plant.reservoir.initial_mwh, *run.level_mwh],
            run.gen_mw,
            run.pump_mw,
            sum(count_starts(unit.initial_mode, own.mode, idle="off") for unit, own in units),
            result.prices.water_value_per_mwh.get(plant.id) if result.prices else None,
        )


def _batteries(case: Case, result: Result) -> Iterator[_Storage]:
    for battery, run, first in zip(
        case.batteries, result.batteries, initial_levels_mwh(case, result), strict=True
    ):
        levels_mwh = [first, *run.level_mwh]
        yield _Storage(battery.id, battery.bus, battery, levels_mwh, run.discharge_mw, run.charge_mw)


def storage_table(case: Case, result: Result, precision: Precision) -> Table:
    """A row for each plant and battery."""
    giving, taking = ("Generated", "Pumped") if case.psh_plants else ("Discharged", "Charged")
    rows = []
    for store in (*_plants(case, result), *_batteries(case, result)):
        row, prices = {"Id": store.id}, prices_faced(case, result, store.bus)
        for verb, mw in ((giving, store.out_mw), (taking, store.in_mw)):
            row[f"{verb} MWh"] = precision.power(sum(mw) * case.period_hours)
            row[f"{verb} at"] = _mean_price(mw, prices, precision)
        row["Starts"] = "" if store.starts is None else f"{store.starts:,}"
        row["Cycles"] = "" if store.cycles is None else f"{store.cycles:,.2f}"
        rows.append(row | {"Water value": span(store.water_values or [], precision.price)})
    return table_of(
        "Storage", rows, _HOW_TO_READ_STORAGE + _WATER_VALUE * bool(case.psh_plants and result.prices)
    )


def _mean_price(mw: list[float], prices: Floats | None, precision: Precision) -> str:
    if prices is None or max(mw) <= precision.negligible_mw:
        return ""
    return precision.price(float(np.average(prices, weights=mw)))
