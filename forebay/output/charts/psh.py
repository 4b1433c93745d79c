"""A plant's charts."""

from matplotlib.colors import ListedColormap

from forebay.case import Case, PshPlant
from forebay.case.periods import by_period
from forebay.result import PlantSchedule

from ..flows import GEN, PUMP
from .canvas import OFF, Chart, timeline
from .storage import level_chart


def plant_charts(case: Case, plant: PshPlant, schedule: PlantSchedule) -> list[Chart]:
    reservoir = plant.reservoir
    limits_mwh = by_period([reservoir.min_mwh, reservoir.max_mwh], case.periods)
    levels_mwh = [reservoir.initial_mwh, *schedule.level_mwh]
    level = level_chart(case, "Reservoir level", GEN, levels_mwh, limits_mwh)
    return [level, _mode_chart(case, schedule)] if schedule.units else [level]


def _mode_chart(case: Case, schedule: PlantSchedule) -> Chart:
    modes = ["off", "gen", "pump"]
    cells = [[modes.index(mode) / 2 for mode in unit.mode] for unit in schedule.units]
    chart = Chart("Unit modes", legend=[("Generating", GEN), ("Pumping", PUMP), ("Off", OFF)])
    timeline(chart, case, [unit.id for unit in schedule.units], cells, ListedColormap([OFF, GEN, PUMP]))
    return chart
