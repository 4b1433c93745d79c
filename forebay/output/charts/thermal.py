"""Thermal units in the charts: their commitment, and their bands of the dispatch."""

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, to_hex

from forebay.case import Case

from ..figures.members import ThermalFigures, total
from ..labels import counted
from .canvas import MOST_NAMED_ROWS, OFF, Band, Chart, timeline

_THERMAL_SHADES = ("#8a5a33", "#c9782a", "#eeb04f", "#fae5b4")
_LOADING_SHADES = ("#fbe3b8", "#e9a23b", "#8a4a14")
_MOST_STACKED_UNITS = 12


def commitment_chart(case: Case, units: list[ThermalFigures]) -> Chart:
    chart = Chart("Thermal commitment")
    chart.legend = [*zip(("On, near zero", "Half of maximum", "At maximum"), _LOADING_SHADES, strict=True)]
    chart.legend.append(("Off", OFF))
    rows = sorted(
        units, key=lambda unit: (-sum(unit.on), [not on for on in unit.on], -unit.share_of_max.sum())
    )
    if len(rows) > MOST_NAMED_ROWS:
        steady, idle = sum(all(unit.on) for unit in rows), sum(not any(unit.on) for unit in rows)
        chart.note = (
            f"Of {counted(len(rows), 'unit')}, {steady:,} are on throughout and {idle:,} never run. "
            "The table of thermal units lists the periods of each."
        )
        cycling = rows[steady : len(rows) - idle]
        if cycling:
            rows = cycling
            chart.note += f" Shown here: the {len(rows):,} that start or stop."
    cells = [np.where(unit.on, unit.share_of_max, np.nan) for unit in rows]
    colours = LinearSegmentedColormap.from_list("loading", _LOADING_SHADES).with_extremes(bad=OFF)
    return timeline(
        chart, case, [unit.id for unit in rows], cells, colours=colours, row_order="Units, by time on"
    )


def thermal_bands(units: list[ThermalFigures], periods: int, negligible_mw: float) -> list[Band]:
    running = [unit for unit in units if np.abs(unit.mw).max() > negligible_mw]
    running.sort(key=lambda unit: (-sum(unit.on), -unit.energy_mwh))
    if len(running) <= _MOST_STACKED_UNITS:
        shades = LinearSegmentedColormap.from_list("thermal", _THERMAL_SHADES)
        steps = max(len(running) - 1, 2)
        return [(unit.id, to_hex(shades(rank / steps)), unit.mw) for rank, unit in enumerate(running)]
    groups = {
        "on throughout": [unit for unit in running if all(unit.on)],
        "on at least half the time": [unit for unit in running if periods / 2 <= sum(unit.on) < periods],
        "on less": [unit for unit in running if sum(unit.on) < periods / 2],
    }
    return [
        (f"Thermal, {name} ({len(group):,})", colour, total((unit.mw for unit in group), periods))
        for (name, group), colour in zip(groups.items(), _THERMAL_SHADES[1:], strict=True)
    ]
