"""A running solve, shown on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress as bars

from ..output.labels import percent, printable
from ..output.precision import money_decimals
from ..result import Progress
from .terminal import console, say

_LOG_EVERY_S = 5.0


@contextmanager
def progress_display(time_limit_s: float | None = None) -> Iterator[Callable[[Progress], None]]:
    """Yields a listener. A terminal gets a live bar of the time used; a log gets a line now and then."""
    terminal = console(stderr=True)
    if not terminal.is_interactive:
        yield _LogLines()
        return
    display = bars.Progress(
        bars.SpinnerColumn(),
        bars.BarColumn(bar_width=12),
        bars.TextColumn("{task.description}", markup=False),
        console=terminal,
        transient=True,
    )
    with display:
        task = display.add_task("starting", total=time_limit_s)
        yield lambda now: display.update(task, completed=now.elapsed_s, description=_describe(now))


class _LogLines:
    def __init__(self) -> None:
        self._last: Progress | None = None

    def __call__(self, now: Progress) -> None:
        last = self._last
        if last is None or last.phase != now.phase or now.elapsed_s >= last.elapsed_s + _LOG_EVERY_S:
            self._last = now
            say(_describe(now), stderr=True)


def _describe(now: Progress) -> str:
    parts = [f"{now.elapsed_s:.0f} s", printable(now.phase)]
    named = {"best": now.best_cost, "bound": now.lower_bound}
    sums = {name: amount for name, amount in named.items() if amount is not None}
    decimals = money_decimals(max(map(abs, sums.values()), default=0))
    parts += [f"{name} {amount:z,.{decimals}f}" for name, amount in sums.items()]
    if now.gap is not None:
        parts.append(f"gap {percent(now.gap)}")
    return "  ".join(parts)
