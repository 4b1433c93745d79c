"""The batteries' charts: all of them together, then a row for each."""

import numpy as np
from matplotlib.colors import LinearSegmentedColormap

from forebay.arrays import Floats
from forebay.case import Case
from forebay.case.periods import by_period
from forebay.result import Result

from ..figures import initial_levels_mwh
from ..flows import CHARGE, DISCHARGE
from .canvas import DASHES, MUTED, OFF, Chart, drawing, stairs, timeline, value_axis
from .storage import level_chart

# Charging in the dispatch's pale shade could not be told from a little discharging.
_FULL_CHARGING = "#12908e"


def battery_charts(case: Case, result: Result) -> list[Chart]:
    def given(field: str) -> Floats:
        return by_period([getattr(battery, field) for battery in case.batteries], case.periods)

    def scheduled(field: str) -> Floats:
        return np.array([getattr(battery, field) for battery in result.batteries])

    is_fleet = len(case.batteries) > 1
    power = Chart("Total power" if is_fleet else "Power")
    with drawing(power, case, height_in=1.35) as axes:
        for way, sign, colour in (("discharge", 1, DISCHARGE), ("charge", -1, CHARGE)):
            mw, most_mw = (
                sign * table.sum(axis=0) for table in (scheduled(f"{way}_mw"), given(f"{way}_max_mw"))
            )
            stairs(axes, power, mw, fill=True, color=colour, linewidth=0)
            stairs(axes, power, most_mw, baseline=None, color=MUTED, linewidth=0.9, linestyle=DASHES)
            power.legend.append((way.capitalize(), colour))
        power.legend.append(("Limits", MUTED))
        axes.use_sticky_edges = False
        value_axis(axes, "MW")
    levels_mwh = [initial_levels_mwh(case, result).sum(), *scheduled("level_mwh").sum(axis=0)]
    limits_mwh = np.array([given("min_mwh").sum(axis=0), given("max_mwh").sum(axis=0)])
    level = level_chart(case, "Total level" if is_fleet else "Level", DISCHARGE, levels_mwh, limits_mwh)
    if not is_fleet:
        return [power, level]
    loading = _share(scheduled("discharge_mw"), given("discharge_max_mw"))
    loading -= _share(scheduled("charge_mw"), given("charge_max_mw"))
    power_shades = {"Charging in full": _FULL_CHARGING, "Idle": OFF, "Discharging in full": DISCHARGE}
    fullness = _share(scheduled("level_mwh"), given("max_mwh"))
    return [
        power,
        level,
        _by_battery(case, "Power by battery", (loading + 1) / 2, power_shades),
        _by_battery(
            case, "Level by battery, at each period's end", fullness, {"Empty": OFF, "Full": DISCHARGE}
        ),
    ]


def _share(values: Floats, most: Floats) -> Floats:
    return values / np.where(most > 0, most, 1)


def _by_battery(case: Case, title: str, cells: Floats, shades: dict[str, str]) -> Chart:
    chart = Chart(title, legend=list(shades.items()))
    colours = LinearSegmentedColormap.from_list(title, list(shades.values()))
    timeline(chart, case, [battery.id for battery in case.batteries], cells, colours)
    return chart
