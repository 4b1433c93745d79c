"""The charts of PSH plants and of batteries."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap

from forebay.arrays import Floats
from forebay.case import Case, PshPlant
from forebay.case.periods import by_period
from forebay.case.resources.storage import Store
from forebay.result import BatterySchedule, PlantSchedule, Result

from ..figures.flows import CHARGE, DISCHARGE, GEN, PUMP
from ..figures.members import levels_mwh
from .canvas import DASHES, MUTED, OFF, Chart, drawing, timeline

# Charging in the dispatch's pale shade could not be told from a little discharging.
_FULL_CHARGING = "#12908e"
_LIMIT_STYLE: dict[str, Any] = {"color": MUTED, "linewidth": 0.9, "linestyle": DASHES}


def plant_charts(case: Case, plant: PshPlant, schedule: PlantSchedule) -> list[Chart]:
    level = _level_chart(case, "Reservoir level", GEN, [plant.reservoir], [schedule])
    if not schedule.units:
        return [level]
    cells = [[("off", "gen", "pump").index(mode) / 2 for mode in unit.mode] for unit in schedule.units]
    modes = Chart("Unit modes", legend=[("Generating", GEN), ("Pumping", PUMP), ("Off", OFF)])
    ids = [unit.id for unit in schedule.units]
    return [level, timeline(modes, case, ids, cells, colours=ListedColormap([OFF, GEN, PUMP]))]


def battery_charts(case: Case, result: Result) -> list[Chart]:
    """Chart all the batteries together, and then with a row for each."""

    def given(field: str) -> Floats:
        return by_period([getattr(battery, field) for battery in case.batteries], case.periods)

    def scheduled(field: str) -> Floats:
        return np.array([getattr(battery, field) for battery in result.batteries])

    is_fleet = len(case.batteries) > 1
    power = Chart("Total power" if is_fleet else "Power")
    with drawing(power, case, height_in=1.35, unit="MW") as plot:
        for way, sign, colour in (("discharge", 1, DISCHARGE), ("charge", -1, CHARGE)):
            plot.area(way.capitalize(), colour, sign * scheduled(f"{way}_mw").sum(axis=0))
            plot.stairs(sign * given(f"{way}_max_mw").sum(axis=0), None, **_LIMIT_STYLE)
        power.legend.append(("Limits", MUTED))
        plot.axes.use_sticky_edges = False
    title = "Total level" if is_fleet else "Level"
    level = _level_chart(case, title, DISCHARGE, case.batteries, result.batteries)
    if not is_fleet:
        return [power, level]
    loading = _share(scheduled("discharge_mw"), given("discharge_max_mw"))
    loading -= _share(scheduled("charge_mw"), given("charge_max_mw"))
    fullness = _share(scheduled("level_mwh"), given("max_mwh"))
    shades = [("Charging in full", _FULL_CHARGING), ("Idle", OFF), ("Discharging in full", DISCHARGE)]
    powers = Chart("Power by battery", legend=shades)
    levels = Chart("Level by battery, at each period's end", legend=[("Empty", OFF), ("Full", DISCHARGE)])
    ids = [battery.id for battery in case.batteries]
    return [
        power,
        level,
        timeline(powers, case, ids, (loading + 1) / 2),
        timeline(levels, case, ids, fullness),
    ]


def _share(values: Floats, most: Floats) -> Floats:
    return values / np.where(most > 0, most, 1)


def _level_chart(
    case: Case,
    title: str,
    colour: str,
    stores: Sequence[Store],
    runs: Sequence[PlantSchedule | BatterySchedule],
) -> Chart:
    """Chart the stores' total level between their total limits."""
    levels = np.sum(list(map(levels_mwh, stores, runs)), axis=0)
    limits = np.sum([by_period([store.min_mwh, store.max_mwh], case.periods) for store in stores], axis=0)
    chart, edges = Chart(title), np.arange(case.periods + 1.0)
    with drawing(chart, case, height_in=1.35, unit="MWh") as plot:
        if plot.periods_per_step > 1:
            for limit in limits:
                plot.stairs(limit, None, **_LIMIT_STYLE)
            plot.line("Level", colour, levels[1:])
        else:
            # Limits hold at the ends of periods; the first is drawn back to the start.
            lowest, highest = np.hstack([limits[:, :1], limits])
            plot.axes.fill_between(edges, lowest, levels, color=colour, alpha=0.13, linewidth=0)
            for limit in (lowest, highest):
                plot.axes.plot(edges, limit, **_LIMIT_STYLE)
            plot.axes.plot(edges, levels, color=colour, linewidth=1.8)
            chart.legend.append(("Level", colour))
        chart.legend.append(("Limits", MUTED))
    return chart
