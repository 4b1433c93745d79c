"""What an owner asks of a schedule: what it trades, at which prices, and how hard it works the plant."""

import numpy as np

from forebay.arrays import Floats
from forebay.case import Battery, Case, PshPlant
from forebay.case.periods import by_period
from forebay.case.resources.storage import Store
from forebay.result import BatterySchedule, PlantSchedule, Result

from ..precision import Precision
from ..tables import Table, span, table_of
from .members import levels_mwh, plant_starts, total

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


def cost_or_profit(case: Case, cost: float) -> float:
    """A cost as it is shown: to an owner, as a profit."""
    return (-cost if is_owners(case) else cost) + 0.0


def market_prices(case: Case) -> Floats:
    """The prices, by market and period."""
    return by_period([market.price_per_mwh for market in case.markets], case.periods)


def has_only_market_prices(case: Case, result: Result) -> bool:
    """Whether the price of energy is that of the one market throughout, and so says nothing new."""
    energy = result.prices.energy_per_mwh if result.prices else market_prices(case)
    return len(case.markets) == 1 and np.allclose(energy, market_prices(case), rtol=1e-6, atol=0)


def prices_faced(case: Case, result: Result, bus: str | None) -> Floats | None:
    """The market's prices if there is only one market, and otherwise those of the bus."""
    if len(case.markets) == 1:
        return np.asarray(market_prices(case)[0])
    if result.prices is None:
        return None
    return np.array(result.prices.nodal_per_mwh.get(bus or "", result.prices.energy_per_mwh))


def net_sales_mw(case: Case, result: Result) -> Floats:
    return total((-market.net_mw for market in result.markets), case.periods)


def sales_and_purchases(case: Case, result: Result) -> tuple[Floats, Floats]:
    """Each market's sales and its purchases, in money."""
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


def storage_table(case: Case, result: Result, precision: Precision) -> Table:
    """A row for each plant and battery."""
    verbs = ("Generated", "Pumped") if case.psh_plants else ("Discharged", "Charged")

    def traded(member: PshPlant | Battery, *out_and_in_mw: list[float]) -> dict[str, str]:
        row, prices = {"Id": member.id}, prices_faced(case, result, member.bus)
        for verb, mw in zip(verbs, out_and_in_mw, strict=True):
            row[f"{verb} MWh"] = precision.power(sum(mw) * case.period_hours)
            row[f"{verb} at"] = _mean_price(mw, prices, precision)
        return row

    rows, water_values = [], result.prices.water_value_per_mwh if result.prices else {}
    for plant, run in zip(case.psh_plants, result.psh_plants, strict=True):
        row = traded(plant, run.gen_mw, run.pump_mw)
        row |= {"Starts": f"{plant_starts(plant, run):,}", "Cycles": _cycles(plant.reservoir, run)}
        rows.append(row | {"Water value": span(water_values.get(plant.id, []), precision.price)})
    for battery, own in zip(case.batteries, result.batteries, strict=True):
        rows.append(traded(battery, own.discharge_mw, own.charge_mw) | {"Cycles": _cycles(battery, own)})
    note = _HOW_TO_READ_STORAGE + _WATER_VALUE * bool(case.psh_plants and result.prices)
    return table_of("Storage", rows, note)


def _cycles(store: Store, run: PlantSchedule | BatterySchedule) -> str:
    range_mwh = np.max(store.max_mwh) - np.min(store.min_mwh)
    fallen_mwh = np.maximum(-np.diff(levels_mwh(store, run)), 0).sum()
    return f"{fallen_mwh / range_mwh:,.2f}" if range_mwh > 0 else ""


def _mean_price(mw: list[float], prices: Floats | None, precision: Precision) -> str:
    if prices is None or max(mw) <= precision.negligible_mw:
        return ""
    return precision.price(float(np.average(prices, weights=mw)))
