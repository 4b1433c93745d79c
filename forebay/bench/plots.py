"""Performance profiles, and time against size."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter, PercentFormatter

from .names import Contender, Suite
from .records import Run
from .scores import attempted, grouped, mean_seconds, times_the_fastest
from .sets import VARIED_SUITES

_PANEL_INCHES = (4.6, 3.4)
_PANELS_ACROSS = 4


def draw(suite: Suite, all_runs: Sequence[Run], path: Path) -> None:
    runs = attempted(all_runs)
    if not runs:
        return
    if suite in (Suite.SCALING, Suite.BUILD):
        figure, (axes,) = _panels(1)
        _growth(axes, runs, by_psh_units=suite == Suite.SCALING)
    elif suite == Suite.CASES or suite in VARIED_SUITES:
        figure, (by_time, by_ratio) = _panels(2)
        _time_profile(by_time, runs)
        _profile(by_ratio, times_the_fastest(runs), "Time over the fastest contender's")
    else:
        by_plant = grouped(runs, lambda run: run.setup.plant)
        figure, panels = _panels(len(by_plant))
        for axes, (plant, own) in zip(panels, by_plant.items(), strict=True):
            _time_profile(axes, own)
            axes.set_title(plant)
    figure.savefig(path, dpi=110)


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    across, down = min(count, _PANELS_ACROSS), math.ceil(count / _PANELS_ACROSS)
    figure = Figure(figsize=(_PANEL_INCHES[0] * across, _PANEL_INCHES[1] * down), layout="constrained")
    return figure, [figure.add_subplot(down, across, index + 1) for index in range(count)]


def _colour(contender: str) -> str:
    """Ten strong colours, then their pale twins."""
    shade, hue = divmod(list(Contender).index(Contender(contender)), 10)
    return to_hex(colormaps["tab20"](2 * hue + shade))


def _time_profile(axes: Axes, runs: Sequence[Run]) -> None:
    seconds = {
        contender: [run.counted_seconds if run.solved else math.inf for run in own]
        for contender, own in grouped(runs, lambda run: run.contender).items()
    }
    _profile(axes, seconds, "Seconds")


def _profile(axes: Axes, values: Mapping[str, list[float]], label: str) -> None:
    finite = [value for own in values.values() for value in own if math.isfinite(value)] or [1.0]
    left, right = min(finite) / 1.3, max(finite) * 1.6
    for contender, own in values.items():
        solved = sorted(filter(math.isfinite, own))
        shares = [count / len(own) for count in (*range(len(solved) + 1), len(solved))]
        axes.step([left, *solved, right], shares, where="post", label=contender, color=_colour(contender))
    axes.set(xscale="log", xlim=(left, right), ylim=(-0.02, 1.04), xlabel=label, ylabel="Cases solved")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")


def _growth(axes: Axes, runs: Sequence[Run], *, by_psh_units: bool) -> None:
    for contender, own in grouped(runs, lambda run: run.contender).items():
        by_size = grouped(own, lambda run: run.setup.psh_units if by_psh_units else run.setup.thermal)
        sizes = sorted(by_size)
        seconds = [mean_seconds(by_size[size]) for size in sizes]
        axes.plot(sizes, seconds, marker="o", label=contender, color=_colour(contender))
    axes.set(xlabel="PSH units" if by_psh_units else "Thermal units", ylabel="Seconds", xlim=0, ylim=0)
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
