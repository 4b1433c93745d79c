"""Cutting a result: its overview, and a table for each part."""

from collections.abc import Iterable, Mapping
from typing import get_args

from forebay.case import Case
from forebay.formats.places import with_places
from forebay.output.figures import money
from forebay.output.figures.flows import system_flows
from forebay.output.figures.members import capacity_mw, kinds_in
from forebay.output.figures.money import misses
from forebay.output.figures.network import congested_lines, nodal_prices
from forebay.output.figures.owner import is_owners, market_prices
from forebay.output.labels import period_starts
from forebay.output.precision import precision_of
from forebay.result import Result

from .members import account_rows, member_rows
from .rules import bus_rows, constraint_rows, line_rows, reserve_rows
from .schema import Amount, Decimals, Miss, Overview, PartName, Row, Total
from .table import Cut, Table


def cut_result(case: Case, result: Result, places: Mapping[str, str]) -> Cut:
    precision = precision_of(case)
    overview = Overview(
        name=case.name,
        status=result.status,
        status_meaning=money.status_words(case, result),
        only_trades=is_owners(case),
        total_cost=result.total_cost,
        lower_bound=result.lower_bound,
        gap=result.gap,
        options=case.options,
        period_minutes=case.period_minutes,
        period_starts=[moment.isoformat(timespec="minutes") for moment in period_starts(case)],
        counts=_counts(case),
        demand_mw=case.demand_mw,
        diagnosis=result.diagnosis,
        warnings=with_places(result.warnings, places),
        stats=result.stats,
        decimals=Decimals(
            power=precision.power_decimals, price=precision.price_decimals, money=precision.money_decimals
        ),
    )
    rows: dict[str, Iterable[Row]] = dict.fromkeys(get_args(PartName), ())
    if result.has_schedule:
        congested = congested_lines(case, result, precision.negligible_mw)
        overview.congested_lines = len(congested)
        overview.totals = [
            Total(field=flow.field, label=flow.legend or flow.label, takes=flow.takes, mw=flow.mw.tolist())
            for flow in system_flows(case, result, precision)
        ]
        overview.prices = _prices(case, result)
        overview.pricing = result.prices.pricing if result.prices else None
        overview.breakdown = _amounts(money.parts(case, result))
        overview.payments = _amounts([*money.payments(case, result), *money.uplift(case, result)])
        overview.misses = [Miss(name=name, amount=amount) for name, amount in misses(case, result, precision)]
        rows = {
            "members": member_rows(case, result),
            "buses": bus_rows(case, result),
            "lines": line_rows(case, result, congested),
            "reserves": reserve_rows(case, result),
            "constraints": constraint_rows(case, result),
            "accounts": account_rows(case, result),
        }
    else:
        overview.capacity_mw = capacity_mw(case).tolist()
    return Cut(overview.model_dump_json().encode(), {name: Table(own) for name, own in rows.items()})


def _counts(case: Case) -> dict[str, int]:
    counts = {kind.kind: len(kind.members(case)) for kind in kinds_in(case)}
    counts |= {"reserve": len(case.reserves), "constraint": len(case.constraints)}
    if network := case.network:
        counts |= {"bus": len(network.buses), "line": len(network.lines), "link": len(network.links)}
        counts["outage"] = len(network.outages)
    return {kind: count for kind, count in counts.items() if count}


def _prices(case: Case, result: Result) -> dict[str, list[float]]:
    prices = {"energy": result.prices.energy_per_mwh} if result.prices else {}
    if nodal := nodal_prices(result):
        prices["lowest"] = nodal.per_mwh.min(axis=0).tolist()
        prices["highest"] = nodal.per_mwh.max(axis=0).tolist()
    if len(case.markets) == 1:
        prices["market"] = market_prices(case)[0].tolist()
    return prices


def _amounts(figures: Iterable[money.Figure]) -> list[Amount]:
    return [Amount(name=item.name, value=item.value) for item in figures if item.share_decimals is None]
