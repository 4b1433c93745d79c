"""A result as one long table: a row for each number. Its rows follow from the result's types."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..case import Case
from ..case.kind import Resource
from ..case.periods import by_period
from ..case.rules.network import bus_demand_mw
from ..formats.text.csv_text import guard_text
from ..result import Prices, Result
from .figures.members import kinds_in, series_of
from .figures.owner import market_prices
from .figures.reserves import holder_kind
from .labels import period_starts

# Where a list's prices are, and their variable. Any other list's are under its own name, as `price`.
_PRICES = {
    "psh_plants": ("water_value_per_mwh", "water_value_per_mwh"),
    "reserves": ("reserve_per_mwh", "price_per_mwh"),
}
# Flags instead of the mode's name keep the value column numeric.
MODE_FLAGS = {"gen": "generating", "pump": "pumping"}


class Series(NamedTuple):
    kind: str
    id: str
    variable: str
    values: Sequence[float]
    plant: str = ""
    product: str = ""
    is_over_horizon: bool = False
    outage: str = ""
    first_period: int = 0


def result_csv(case: Case, result: Result) -> str:
    """Every series of the result. Without a schedule there is only the header."""
    times = [time.isoformat() for time in period_starts(case)]
    periods = [(period, times[period]) if times else (period,) for period in range(case.periods)]
    text = io.StringIO()
    writer = csv.writer(text)
    labels = ["plant", "id", "product", *["outage"] * bool(case.network)]
    writer.writerow(["period", *["time"] * bool(times), "kind", *labels, "variable", "value"])
    for series in all_series(case, result) if result.has_schedule else ():
        when: Sequence[Sequence[object]] = [[""] * len(periods[0])] if series.is_over_horizon else periods
        names = (series.kind, *(guard_text(getattr(series, label)) for label in labels), series.variable)
        numbered = enumerate(series.values, series.first_period)
        writer.writerows((*when[period], *names, value + 0) for period, value in numbered)
    return text.getvalue()


def all_series(case: Case, result: Result) -> Iterator[Series]:
    system = {"demand_mw": case.demand_mw} | series_of(result)
    system["price_per_mwh"] = result.prices.energy_per_mwh if result.prices else []
    for variable, values in system.items():
        yield Series("system", "", variable, values)
    kinds = kinds_in(case)
    for kind in kinds:
        yield from _resource_series(kind, result)
    for market, prices in zip(case.markets, market_prices(case).tolist(), strict=True):
        yield Series("market", market.id, "price_per_mwh", prices)
    yield from _reserve_series(case, result)
    over_horizon = {("constraints", item.id) for item in case.constraints if item.over == "horizon"}
    written_apart = {kind.field for kind in kinds} | {"buses", "costs"}
    for field, value in result:
        if isinstance(value, list) and field not in written_apart:
            for schedule in filter(_has_id, value):
                yield from _rule_series(field, schedule, result.prices, (field, schedule.id) in over_horizon)
    yield from _limit_series(result.prices)
    yield from _bus_series(case, result)


def _limit_series(prices: Prices | None) -> Iterator[Series]:
    for limit in prices.binding_limits if prices else ():
        for variable, value in (("flow_mw", limit.flow_mw), ("price_per_mwh", limit.price_per_mwh)):
            series = Series("binding_limit", limit.line, variable, [value])
            yield series._replace(outage=limit.outage or "", first_period=limit.period)


def _bus_series(case: Case, result: Result) -> Iterator[Series]:
    if case.network is None:
        return
    misses, prices = {bus.id: series_of(bus) for bus in result.buses}, result.prices
    for bus, demand_mw in zip(case.network.buses, bus_demand_mw(case.network, case.demand_mw), strict=True):
        variables = {"demand_mw": demand_mw.tolist()} | misses.get(bus.id, {})
        if prices:
            variables["price_per_mwh"] = prices.nodal_per_mwh.get(bus.id, [])
            variables["congestion_per_mwh"] = prices.congestion_per_mwh.get(bus.id, [])
        for variable, values in variables.items():
            yield Series("bus", bus.id, variable, values)


def _has_id(item: object) -> bool:
    return getattr(item, "id", None) is not None


def _resource_series(kind: Resource[Any], result: Result) -> Iterator[Series]:
    for member in kind.members(result):
        plant = member.id if kind.unit_kind else ""
        for variable, values in (_variables(member) | _price(kind.field, member.id, result.prices)).items():
            yield Series(kind.kind, member.id, variable, values, plant)
        for unit in member.units if kind.unit_kind else ():
            for variable, values in _variables(unit).items():
                yield Series(str(kind.unit_kind), unit.id, variable, values, plant)


def _rule_series(field: str, schedule: Any, prices: Prices | None, is_over_horizon: bool) -> Iterator[Series]:
    kind, id = field.removesuffix("s"), schedule.id
    product = id if field == "reserves" else ""
    for variable, values in (_variables(schedule) | _price(field, id, prices)).items():
        yield Series(kind, id, variable, values, product=product, is_over_horizon=is_over_horizon)


def _reserve_series(case: Case, result: Result) -> Iterator[Series]:
    for product, schedule in zip(case.reserves, result.reserves, strict=True):
        if product.requirement_mw is not None:
            required_mw = by_period([product.requirement_mw], case.periods)[0].tolist()
            yield Series("reserve", product.id, "requirement_mw", required_mw, product=product.id)
        # Under a name of its own, so that no sum mixes the two directions.
        variable = "reserve_mw" if product.direction == "up" else "down_reserve_mw"
        for award in schedule.awards:
            yield Series(holder_kind(award), award.id, variable, award.mw, award.plant or "", product.id)


def _variables(schedule: Any) -> dict[str, list[float]]:
    modes = getattr(schedule, "mode", [])
    return {flag: [now == mode for now in modes] for mode, flag in MODE_FLAGS.items()} | series_of(schedule)


def _price(field: str, id: str, prices: Prices | None) -> dict[str, list[float]]:
    source, variable = _PRICES.get(field, (field, "price"))
    return {variable: getattr(prices, source, {}).get(id, [])}
