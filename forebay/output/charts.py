"""The report's charts."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LinearSegmentedColormap, ListedColormap, to_hex
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..case import Case, PshPlant
from ..case.periods import by_period
from ..result import PlantSchedule, Prices, Result
from .canvas import INK, MUTED, Chart, drawing, value_axis
from .figures import ThermalFigures, system_totals, total
from .labels import counted, printable

_GEN, _PUMP, _OFF = "#1668b8", "#7fd0e0", "#eef1f4"
_RENEWABLE, _SHORTFALL, _SURPLUS = "#5cae6e", "#d6283b", "#b58ad6"
_THERMAL_SHADES = ("#8a5a33", "#c9782a", "#eeb04f", "#fae5b4")
_LOADING_SHADES = ("#fbe3b8", "#e9a23b", "#8a4a14")
_LINE_COLOURS = ("#d9730d", "#5cae6e", "#8e5cc2", "#d6283b", "#7a8794")

_MOST_STACKED_UNITS = 12
_MOST_NAMED_ROWS = 80
_LONGEST_ROW_LABEL = 14
_NEGLIGIBLE_MW = 1e-6

_Band = tuple[str, str, Floats]


def dispatch_chart(case: Case, result: Result, units: list[ThermalFigures]) -> Chart:
    totals = system_totals(case, result)
    above = [
        *_thermal_bands(units, case.periods),
        ("Renewables", _RENEWABLE, totals.renewable_mw),
        ("PSH generating", _GEN, totals.gen_mw),
        ("Shortfall", _SHORTFALL, totals.shortfall_mw),
    ]
    below = [("PSH pumping", _PUMP, -totals.pump_mw), ("Surplus", _SURPLUS, -totals.surplus_mw)]
    chart = Chart("Dispatch")
    if (totals.pump_mw + totals.surplus_mw).max() > _NEGLIGIBLE_MW:
        chart.note = "Supply above the demand line goes into what is drawn below zero."
    with drawing(chart, case, height_in=2.7) as axes:
        for bands in (above, below):
            base = np.zeros(case.periods)
            for label, colour, mw in bands:
                if np.abs(mw).max() > _NEGLIGIBLE_MW:
                    axes.stairs(base + mw, _edges(case), baseline=base, fill=True, color=colour, linewidth=0)
                    chart.legend.append((label, colour))
                    base = base + mw
        axes.use_sticky_edges = False
        _line(axes, chart, "Demand", INK, case.demand_mw)
        value_axis(axes, "MW")
    return chart


def demand_chart(case: Case) -> Chart:
    """For a result without a schedule: where demand leaves the range that the fleet could cover."""
    thermal, renewables = case.thermal_units, case.renewable_units
    psh = [unit for plant in case.psh_plants for unit in plant.units]
    ratings = np.array([unit.max_mw for unit in thermal] + [unit.gen_max_mw for unit in psh])
    available = by_period(
        [unit.available for unit in thermal] + [unit.available for unit in psh], case.periods
    )
    offered = by_period([unit.max_mw for unit in renewables], case.periods).sum(axis=0)
    chart = Chart("Demand and capacity", "Capacity counts every available unit, ignoring ramps and water.")
    with drawing(chart, case, height_in=2.4) as axes:
        axes.stairs(ratings @ available + offered, _edges(case), fill=True, color=_THERMAL_SHADES[-1])
        chart.legend.append(("Available capacity", _THERMAL_SHADES[-1]))
        _line(axes, chart, "Demand", INK, case.demand_mw)
        value_axis(axes, "MW")
    return chart


def level_chart(case: Case, plant: PshPlant, schedule: PlantSchedule) -> Chart:
    reservoir = plant.reservoir
    limits = by_period([reservoir.min_mwh, reservoir.max_mwh], case.periods)
    # Limits hold at the ends of periods; the first is drawn back to the start.
    lowest, highest = np.hstack([limits[:, :1], limits])
    levels = [reservoir.initial_mwh, *schedule.level_mwh]
    chart = Chart("Reservoir level", legend=[("Level", _GEN), ("Limits", MUTED)])
    with drawing(chart, case, height_in=1.35) as axes:
        axes.fill_between(_edges(case), lowest, levels, color=_GEN, alpha=0.13, linewidth=0)
        for limit in (lowest, highest):
            axes.plot(_edges(case), limit, color=MUTED, linewidth=0.9, linestyle=(0, (4, 3)))
        axes.plot(_edges(case), levels, color=_GEN, linewidth=1.8)
        value_axis(axes, "MWh")
    return chart


def mode_chart(case: Case, schedule: PlantSchedule) -> Chart:
    modes = ["off", "gen", "pump"]
    cells = [[modes.index(mode) / 2 for mode in unit.mode] for unit in schedule.units]
    chart = Chart("Unit modes", legend=[("Generating", _GEN), ("Pumping", _PUMP), ("Off", _OFF)])
    _timeline(chart, case, [unit.id for unit in schedule.units], cells, ListedColormap([_OFF, _GEN, _PUMP]))
    return chart


def commitment_chart(case: Case, units: list[ThermalFigures]) -> Chart:
    chart = Chart("Thermal commitment")
    chart.legend = [*zip(("On, near zero", "Half of maximum", "At maximum"), _LOADING_SHADES, strict=True)]
    chart.legend.append(("Off", _OFF))
    rows = sorted(
        units, key=lambda unit: (-sum(unit.on), [not on for on in unit.on], -unit.share_of_max.sum())
    )
    if len(rows) > _MOST_NAMED_ROWS:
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
    colours = LinearSegmentedColormap.from_list("loading", _LOADING_SHADES).with_extremes(bad=_OFF)
    _timeline(chart, case, [unit.id for unit in rows], cells, colours)
    return chart


def price_chart(case: Case, prices: Prices) -> Chart:
    chart = Chart("Prices", "From the dispatch with every start and stop fixed.")
    others = [(f"Reserve: {name}", series) for name, series in prices.reserve_per_mwh.items()]
    others += [(f"Water value: {name}", series) for name, series in prices.water_value_per_mwh.items()]
    if len(others) > len(_LINE_COLOURS):
        chart.note += f" {len(others) - len(_LINE_COLOURS)} more series are in the JSON and CSV results."
    with drawing(chart, case, height_in=1.7) as axes:
        _line(axes, chart, "Energy", INK, prices.energy_per_mwh)
        for (label, series), colour in zip(others, _LINE_COLOURS, strict=False):
            _line(axes, chart, label, colour, series, width=1.1)
        axes.axhline(0, color=MUTED, linewidth=0)  # Keeps zero in view, so that noise is not magnified.
        value_axis(axes, "per MWh")
    return chart


def _thermal_bands(units: list[ThermalFigures], periods: int) -> list[_Band]:
    running = [unit for unit in units if unit.energy_mwh > _NEGLIGIBLE_MW]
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


def _timeline(chart: Chart, case: Case, names: list[str], cells: ArrayLike, colours: Colormap) -> None:
    """A row for each name and a cell for each period, coloured from 0 to 1."""
    rows = len(names)
    is_named = rows <= _MOST_NAMED_ROWS
    with drawing(chart, case, height_in=rows * (0.2 if rows <= 20 else 0.145) if is_named else 4.5) as axes:
        # As one small image, since 900 units would be too many rectangles for a browser.
        extent = (0, case.periods, rows, 0)
        axes.imshow(cells, cmap=colours, vmin=0, vmax=1, aspect="auto", interpolation="none", extent=extent)
        if is_named:
            axes.set_yticks(np.arange(rows) + 0.5, [_shortened(name) for name in names])
            axes.hlines(range(1, rows), 0, case.periods, color="white", linewidth=1.5)
        else:
            axes.set_ylabel("Units, by time on")
        if case.periods <= 96:
            axes.vlines(range(1, case.periods), 0, rows, color="white", linewidth=0.5)
        axes.set_ylim(rows, 0)


def _line(
    axes: Axes, chart: Chart, label: str, colour: str, values: Sequence[float], width: float = 1.8
) -> None:
    edges = np.arange(len(values) + 1)
    axes.plot(edges, [*values, values[-1]], drawstyle="steps-post", color=colour, linewidth=width)
    chart.legend.append((label, colour))


def _edges(case: Case) -> Floats:
    return np.arange(case.periods + 1.0)


def _shortened(name: str) -> str:
    """Cut in the middle, since units of one station differ at the end."""
    name, keep = printable(name), _LONGEST_ROW_LABEL // 2
    return name if len(name) <= _LONGEST_ROW_LABEL else f"{name[:keep]}…{name[1 - keep :]}"
