"""From weighted snapshots to periods of one length."""

import math
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

import numpy as np

from forebay.arrays import Floats
from forebay.errors import refusal

from ..draft import Draft
from .files.export import Table, read_number, several_futures

_KINDS = ("objective", "stores", "generators")
# Ten minutes are typed as 0.166667 hours.
_ROUNDING = 1e-4


@dataclass(frozen=True)
class Timeline:
    period_hours: float
    cost_weights: Floats
    """PyPSA multiplies an hour's cost in each period by these."""
    energy_weights: Floats
    """In a limit over the horizon, it multiplies a generator's MWh by these."""


def read_snapshots(table: Table, has_storage: bool, draft: Draft) -> Timeline:
    if "period" in table.columns or table.label_heading == "period":
        raise several_futures(table.place, "investment periods")
    if not table.labels:
        raise refusal(f"{table.place} has no snapshots")
    if table.label_heading in _KINDS:
        raise refusal(f"{table.place}: the first column must label the snapshots")
    for name in sorted(table.columns.keys() - {*_KINDS, "snapshot", "weightings"}):
        draft.cannot_hold(f"the column {name[:100]!r}", place=table.place)
    has_one_weight = table.columns.keys().isdisjoint(_KINDS)
    weights = {kind: _weights(table, "weightings" if has_one_weight else kind) for kind in _KINDS}
    # A stored level needs true hours. Costs can be scaled to any.
    kind = "stores" if has_storage else "objective"
    lengths = weights[kind]
    hours = float(lengths[0])
    if (lengths != hours).any() or not 1 / 60 <= hours <= 24:
        hours = float(np.clip(lengths.mean(), 1 / 60, 24))
        draft.cannot_hold(
            "snapshots that differ in length, or last under a minute or over a day",
            place=f"{table.place}, column {kind}",
            instead=f"each lasts {hours:g} hours, and all weights are set to that",
        )
        weights = dict.fromkeys(_KINDS, np.full(len(lengths), hours))
    timeline = Timeline(hours, weights["objective"] / hours, weights["generators"] / hours)
    if (timeline.cost_weights != 1).any():
        draft.warnings.append(
            f"{table.place}: the weights of the objective are not those of the stores, "
            "so running costs and the prices that follow from them are scaled by their ratio"
        )
    draft.document["period_minutes"] = hours * 60
    _label_periods(table, hours, draft)
    return timeline


def _weights(table: Table, column: str) -> Floats:
    weights = np.ones(len(table.labels))
    for row, cell in enumerate(table.columns.get(column, ())):
        try:
            weights[row] = read_number(cell)
        except ValueError as error:
            raise refusal(f"{table.at(row, column)}: {error}") from None
        if not 0 <= weights[row] < math.inf:
            raise refusal(f"{table.at(row, column)}: a weight of 0 or more is required")
    return weights


def _label_periods(table: Table, hours: float, draft: Draft) -> None:
    labels = [str(label).strip() for label in table.columns.get("snapshot", table.labels)]
    if all(label.isdigit() or label == "now" for label in labels):
        return
    try:
        times = [datetime.fromisoformat(label) for label in labels]
        steps = {(later - earlier).total_seconds() / 3600 for earlier, later in pairwise(times)}
    except (ValueError, TypeError):
        draft.warnings.append(f"{table.place}: the snapshots are not ISO 8601 times, so they are numbered")
        return
    if any(abs(step / hours - 1) > _ROUNDING for step in steps):
        draft.warnings.append(
            f"{table.place}: the times are not all {hours:g} h apart; as in PyPSA, the weights set "
            "the length of a period, and each row follows on the one before"
        )
    draft.document["times"] = [time.isoformat() for time in times]
    draft.places["/times"] = table.place
