"""The level of a reservoir or of batteries."""

import numpy as np

from forebay.arrays import Floats
from forebay.case import Case

from .canvas import DASHES, MUTED, Chart, drawing, edges, line, stairs, value_axis


def level_chart(case: Case, title: str, colour: str, levels_mwh: list[float], limits_mwh: Floats) -> Chart:
    """The levels begin with the initial one. The limits are two rows, lowest and highest."""
    # Limits hold at the ends of periods; the first is drawn back to the start.
    lowest, highest = np.hstack([limits_mwh[:, :1], limits_mwh])
    chart = Chart(title)
    with drawing(chart, case, height_in=1.35) as axes:
        if chart.periods_per_step > 1:
            for limit in limits_mwh:
                stairs(axes, chart, limit, None, color=MUTED, linewidth=0.9, linestyle=DASHES)
            line(axes, chart, "Level", colour, levels_mwh[1:])
        else:
            axes.fill_between(edges(case), lowest, levels_mwh, color=colour, alpha=0.13, linewidth=0)
            for limit in (lowest, highest):
                axes.plot(edges(case), limit, color=MUTED, linewidth=0.9, linestyle=DASHES)
            axes.plot(edges(case), levels_mwh, color=colour, linewidth=1.8)
            chart.legend.append(("Level", colour))
        chart.legend.append(("Limits", MUTED))
        value_axis(axes, "MWh")
    return chart
