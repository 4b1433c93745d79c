"""Two results side by side, and how much of their difference the gaps can explain."""

from collections.abc import Iterator

import numpy as np

from forebay.arrays import Floats

from .schema import Comparison, Overview, Row
from .table import Cut, Table

# A solver's costs and bounds are no finer than this share of themselves.
_ROUNDING = 1e-7


def cut_comparison(first: Cut, second: Cut) -> Cut:
    """Compare two results, which must both have a schedule."""
    one, other = (Overview.model_validate_json(cut.summary) for cut in (first, second))
    assert one.total_cost is not None
    assert other.total_cost is not None
    difference = other.total_cost - one.total_cost
    # Each true optimum lies between its job's bound and its cost.
    least = None if other.lower_bound is None else min(other.lower_bound - one.total_cost, difference)
    most = None if one.lower_bound is None else max(other.total_cost - one.lower_bound, difference)
    noise = _ROUNDING * max(abs(one.total_cost), abs(other.total_cost))
    same_periods = (len(one.demand_mw), one.period_minutes) == (len(other.demand_mw), other.period_minutes)
    members, buses = [], []
    if same_periods:
        members = _members(first.tables["members"], second.tables["members"], one)
        buses = _buses(first.tables["buses"], second.tables["buses"])
    comparison = Comparison(
        cost_difference=difference,
        least_difference=least,
        most_difference=most,
        is_proven=(least is not None and least > noise) or (most is not None and most < -noise),
        same_periods=same_periods,
        changed_members=sum(
            row.figures.get("changed_hours", 0) > 0 and "only_in" not in row.about for row in members
        ),
        notes=list(_notes(one, other, same_periods)),
    )
    return Cut(comparison.model_dump_json().encode(), {"members": Table(members), "buses": Table(buses)})


def _notes(one: Overview, other: Overview, same_periods: bool) -> Iterator[str]:
    if not same_periods:
        spans = (f"{len(job.demand_mw):,} periods of {job.period_minutes:g} minutes" for job in (one, other))
        yield f"The horizons differ ({' against '.join(spans)}), so only the totals are compared."
    else:
        if one.period_starts and other.period_starts and one.period_starts != other.period_starts:
            yield "The jobs cover different times. They are compared period by period."
        if not np.allclose(one.demand_mw, other.demand_mw, rtol=1e-9, atol=0):
            yield "The demands differ, so the difference is not the value of a resource alone."
        if one.prices.get("market") != other.prices.get("market"):
            yield "The market prices differ."
    if one.pricing and other.pricing and one.pricing != other.pricing:
        yield "The prices come from different pricing rules."
    if one.misses or other.misses:
        yield "A schedule pays penalties for what it misses, and they are part of its cost."


def _members(first: Table, second: Table, overview: Overview) -> list[Row]:
    """Members that only one job has come first, and then those whose commitment differs the longest."""
    ones, others = ({(row.kind, row.id): row for row in table.rows()} for table in (first, second))
    periods, hours = len(overview.demand_mw), overview.period_minutes / 60
    rows = []
    for key, either in (ones | others).items():
        pair = {"first": ones.get(key), "second": others.get(key)}
        series = {f"{name}_mw": _net_mw(row, periods) for name, row in pair.items()}
        figures = {f"{name}h": mw.sum() * hours for name, mw in series.items()}
        figures["difference_mwh"] = figures["second_mwh"] - figures["first_mwh"]
        if "hours_on" in either.figures:
            one, other = (_commitment(row, periods) for row in pair.values())
            series |= {"first_running": one.sum(axis=0), "second_running": other.sum(axis=0)}
            series["changed"] = (one != other).any(axis=0).astype(float)
            figures["changed_hours"] = series["changed"].sum() * hours
        present = [name for name, row in pair.items() if row]
        rows.append(
            Row(
                id=either.id,
                kind=either.kind,
                about={"only_in": present[0]} if len(present) == 1 else {},
                figures=figures,
                series={name: values.tolist() for name, values in series.items()},
            )
        )
    return sorted(
        rows,
        key=lambda row: (
            not row.about,
            -row.figures.get("changed_hours", 0),
            -abs(row.figures["difference_mwh"]),
        ),
    )


def _net_mw(row: Row | None, periods: int) -> Floats:
    return np.array(row.series["net_mw"], dtype=float) if row else np.zeros(periods)


def _commitment(row: Row | None, periods: int) -> Floats:
    """How many units generate and how many pump, so that twins which trade places are no change."""
    counts = np.zeros((2, periods))
    if row:
        counts[0] = row.series.get("on", 0)
        for unit in row.units:
            counts += np.array(unit.mode) == np.array([["gen"], ["pump"]])
    return counts


def _buses(first: Table, second: Table) -> list[Row]:
    """The buses with prices in both jobs, by their largest difference."""
    ones, others = (
        {row.id: prices for row in table.rows() if (prices := row.series.get("price_per_mwh"))}
        for table in (first, second)
    )
    rows = []
    for id in (id for id in ones if id in others):
        one, other = np.array(ones[id]), np.array(others[id])
        figures = {
            "first_per_mwh": one.mean(),
            "second_per_mwh": other.mean(),
            "difference_per_mwh": (other - one).mean(),
            "largest_difference_per_mwh": np.abs(other - one).max(),
        }
        series = {"first_per_mwh": ones[id], "second_per_mwh": others[id]}
        rows.append(Row(id=id, kind="bus", figures=figures, series=series))
    return sorted(rows, key=lambda row: -row.figures["largest_difference_per_mwh"])
