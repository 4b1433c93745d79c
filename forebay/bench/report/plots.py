"""How many cases each contender has solved, over time."""

import math
from collections.abc import Sequence
from pathlib import Path

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter, PercentFormatter

from ..names import Contender, Suite
from ..records import Run
from ..sets import VARIED_SUITES
from .scores import attempted, grouped

_PANEL_INCHES = (4.6, 3.4)
_PANELS_ACROSS = 4


def draw(suite: Suite, runs: Sequence[Run], path: Path) -> None:
    """A suite that compares plants has a panel for each."""
    is_one = suite == Suite.CASES or suite in VARIED_SUITES
    if not (panels := grouped(attempted(runs), lambda run: "" if is_one else run.setup.plant)):
        return
    across, down = min(len(panels), _PANELS_ACROSS), math.ceil(len(panels) / _PANELS_ACROSS)
    figure = Figure(figsize=(_PANEL_INCHES[0] * across, _PANEL_INCHES[1] * down), layout="constrained")
    for index, (plant, own) in enumerate(panels.items(), start=1):
        _profile(figure.add_subplot(down, across, index, title=plant), own)
    figure.savefig(path, dpi=110)


def _profile(axes: Axes, runs: Sequence[Run]) -> None:
    seconds = [run.counted_seconds for run in runs if run.solved] or [1.0]
    left, right = min(seconds) / 1.3, max(seconds) * 1.6
    for contender, own in grouped(runs, lambda run: run.contender).items():
        solved = sorted(run.counted_seconds for run in own if run.solved)
        shares = [count / len(own) for count in (*range(len(solved) + 1), len(solved))]
        # Ten strong colours come first, and then their pale twins.
        shade, hue = divmod(list(Contender).index(Contender(contender)), 10)
        colour = colormaps["tab20"](2 * hue + shade)
        axes.step([left, *solved, right], shares, where="post", label=contender, color=colour)
    axes.set(xscale="log", xlim=(left, right), ylim=(-0.02, 1.04), xlabel="Seconds", ylabel="Cases solved")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
