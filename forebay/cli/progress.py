"""A running solve or roll, shown on standard error."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from rich import progress as bars

from ..case import Case
from ..output.figures.owner import cost_or_profit, is_owners
from ..output.labels import percent, printable
from ..output.precision import money_decimals, precision_of
from ..result import Progress, Window
from .terminal import console, say

_LOG_EVERY_S = 5.0


@contextmanager
def progress_display(
    time_limit_s: float | None = None, *, as_profit: bool = False
) -> Iterator[Callable[[Progress], None]]:
    """Yield a listener. A terminal gets a live bar of the time used; a log gets a line now and then."""
    last: Progress | None = None

    def log(now: Progress) -> None:
        nonlocal last
        if last is None or last.phase != now.phase or now.elapsed_s >= last.elapsed_s + _LOG_EVERY_S:
            last = now
            say(_describe(now, as_profit), stderr=True)

    if not console(stderr=True).is_interactive:
        yield log
        return
    with _bar(time_limit_s) as update:
        yield lambda now: update(now.elapsed_s, _describe(now, as_profit))


@contextmanager
def window_display(case: Case, count: int) -> Iterator[Callable[[Sequence[Window]], None]]:
    """Yield a listener for all the windows so far. A terminal gets a live bar; a log a line for each."""
    began, money = time.monotonic(), precision_of(case).money
    name = "profit" if is_owners(case) else "cost"

    def describe(windows: Sequence[Window]) -> str:
        last, total = windows[-1], sum(window.cost for window in windows)
        when = f"{last.start:%Y-%m-%d %H:%M}" if last.start else f"period {last.first_period}"
        place = f"window {len(windows):,} of {count:,}  {when}"
        return f"{time.monotonic() - began:.0f} s  {place}  {name} {money(cost_or_profit(case, total))}"

    if not console(stderr=True).is_interactive:
        yield lambda windows: say(describe(windows), stderr=True)
        return
    with _bar(count) as update:
        yield lambda windows: update(len(windows), describe(windows))


@contextmanager
def _bar(total: float | None) -> Iterator[Callable[[float, str], None]]:
    display = bars.Progress(
        bars.SpinnerColumn(),
        bars.BarColumn(bar_width=12),
        bars.TextColumn("{task.description}", markup=False),
        console=console(stderr=True),
        transient=True,
    )
    with display:
        task = display.add_task("starting", total=total)
        yield lambda done, text: display.update(task, completed=done, description=text)


def _describe(now: Progress, as_profit: bool) -> str:
    parts = [f"{now.elapsed_s:.0f} s", printable(now.phase)]
    sign, *names = (-1, "profit", "at most") if as_profit else (1, "best", "bound")
    named = zip(names, (now.best_cost, now.lower_bound), strict=True)
    sums = {name: sign * amount for name, amount in named if amount is not None}
    decimals = money_decimals(max(map(abs, sums.values()), default=0))
    parts += [f"{name} {amount:z,.{decimals}f}" for name, amount in sums.items()]
    if now.gap is not None:
        parts.append(f"gap {percent(now.gap)}")
    return "  ".join(parts)
