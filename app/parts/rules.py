"""A row for each bus, line, link, reserve product and user's constraint."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from forebay.case import Case
from forebay.case.rules.network import Line, bus_demand_mw
from forebay.output.figures.constraints import constraint_figures
from forebay.output.figures.members import total
from forebay.output.figures.network import CongestedLine, limit_mw
from forebay.output.figures.reserves import reserve_figures
from forebay.result import LineSchedule, Result

from .schema import Row


def bus_rows(case: Case, result: Result) -> Iterator[Row]:
    if case.network is None:
        return
    prices = result.prices.nodal_per_mwh if result.prices else {}
    misses = {miss.id: miss for miss in result.buses}
    for bus, demand_mw in zip(case.network.buses, bus_demand_mw(case.network, case.demand_mw), strict=True):
        series = {"demand_mw": demand_mw.tolist()}
        figures = {"demand_mwh": demand_mw.sum() * case.period_hours}
        if own := prices.get(bus.id):
            series["price_per_mwh"] = own
            figures |= {
                "mean_per_mwh": sum(own) / len(own),
                "lowest_per_mwh": min(own),
                "highest_per_mwh": max(own),
            }
        for name in ("shortfall_mw", "surplus_mw"):
            if missed := getattr(misses.get(bus.id), name, None):
                series[name], figures[f"{name}h"] = missed, sum(missed) * case.period_hours
        yield Row(id=bus.id, kind="bus", figures=figures, series=series)


def line_rows(case: Case, result: Result, congested: list[CongestedLine]) -> list[Row]:
    """The congested lines first, in their order, and then the most loaded."""
    if case.network is None:
        return []
    by_id = {item.line.id: item for item in congested}
    ranks = {id: rank for rank, id in enumerate(by_id)}
    rows = [
        _line_row(case, line, schedule, by_id.get(line.id))
        for line, schedule in zip(case.network.lines, result.lines, strict=True)
    ]
    for link, flows in zip(case.network.links, result.links, strict=True):
        least_mw, most_mw = (np.full(case.periods, mw) for mw in (link.min_mw, link.max_mw))
        rows.append(
            Row(
                id=link.id,
                kind="link",
                about={"from_bus": link.from_bus, "to_bus": link.to_bus},
                figures=_loading(flows.flow_mw, np.where(np.less(flows.flow_mw, 0), least_mw, most_mw)),
                series={"flow_mw": [*flows.flow_mw], "min_mw": least_mw.tolist(), "max_mw": most_mw.tolist()},
            )
        )
    return sorted(
        rows,
        key=lambda row: (
            ranks.get(row.id, len(ranks)) if row.kind == "line" else len(ranks),
            -row.figures.get("peak_loading", 0),
        ),
    )


def _line_row(case: Case, line: Line, schedule: LineSchedule, congested: CongestedLine | None) -> Row:
    about = {"from_bus": line.from_bus, "to_bus": line.to_bus}
    figures = _loading(schedule.flow_mw, line.limit_mw)
    series: dict[str, Any] = {"flow_mw": schedule.flow_mw}
    if line.limit_mw is not None:
        series["limit_mw"] = np.full(case.periods, line.limit_mw).tolist()
    if congested:
        figures["congested_hours"] = len(congested.periods) * case.period_hours
        if congested.limits:
            series["price_per_mwh"] = congested.price_per_mwh.tolist()
            figures["value_per_mw"] = congested.price_per_mwh.sum() * case.period_hours
        if congested.overload_mw.any():
            series["overload_mw"] = congested.overload_mw.tolist()
            figures["overload_mwh"] = congested.overload_mw.sum() * case.period_hours
        if after := [limit for limit in congested.limits if limit.outage is not None]:
            about["outage"] = str(after[0].outage)
            flows_mw, periods = {limit.period: limit.flow_mw for limit in after[::-1]}, range(case.periods)
            series["outage_flow_mw"] = [flows_mw.get(period) for period in periods]
            series["emergency_limit_mw"] = [limit_mw(line, period, after_outage=True) for period in periods]
    return Row(id=line.id, kind="line", about=about, figures=figures, series=series)


def _loading(flow_mw: list[float], limits_mw: Any) -> dict[str, float]:
    size_mw = np.abs(flow_mw)
    figures = {"peak_mw": size_mw.max()}
    if limits_mw is not None:
        figures["peak_loading"] = (
            size_mw / np.where(np.equal(limits_mw, 0), np.inf, np.abs(limits_mw))
        ).max()
    return figures


def reserve_rows(case: Case, result: Result) -> Iterator[Row]:
    for item in reserve_figures(case, result):
        series = {"required_mw": item.required_mw, "held_mw": total(item.held_mw.values(), case.periods)}
        series |= {"shortfall_mw": item.shortfall_mw} if item.shortfall_mw.any() else {}
        series |= {"price_per_mwh": np.array(item.prices)} if item.prices else {}
        if item.product.price_per_mwh is not None:
            series["sold_mw"] = item.sold_mw
            series["sale_price_per_mwh"] = np.full(case.periods, item.product.price_per_mwh)
        figures = {f"mean_{name}": values.mean() for name, values in series.items()}
        series |= {f"held_by_{name.lower().replace(' ', '_')}_mw": mw for name, mw in item.held_mw.items()}
        yield Row(
            id=item.product.id,
            kind="reserve",
            about={"direction": item.product.direction},
            figures=figures,
            series={name: values.tolist() for name, values in series.items()},
        )


def constraint_rows(case: Case, result: Result) -> Iterator[Row]:
    """A row for each constraint, the most pressing first."""
    for item in constraint_figures(case, result):
        series = {"value": item.value, **item.limits}
        series |= {} if item.price is None else {"price": item.price}
        figures = {name: values.mean() for name, values in series.items()}
        yield Row(
            id=item.id,
            kind="constraint",
            about={"over": "period" if item.is_by_period else "horizon"},
            figures=figures | {"missed": item.missed.sum(), "share_at_limit": item.at_limit.mean()},
            series={name: values.tolist() for name, values in series.items()} if item.is_by_period else {},
        )
