"""A row for each reserve product and each of the user's constraints."""

from collections.abc import Iterator

import numpy as np

from forebay.case import Case
from forebay.output.constraints import constraint_figures
from forebay.output.figures import total
from forebay.output.reserves import reserve_figures
from forebay.result import Result

from .schema import Row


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
    """The most pressing first."""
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
