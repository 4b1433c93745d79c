"""Solving a case. The work runs on its own thread, so the caller can watch, stop and outlast it."""

import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TYPE_CHECKING

from ..case import Case, parse_case
from ..case.examples.system import example_case
from ..result import Progress, Result
from .build import build_model
from .compiled.machine_code import load_or_compile
from .flow import Run
from .resources.psh.choice import choose_formulations
from .search.state import Schedule
from .search.tuning import Tuning
from .threads import GRACE_S, in_background

if TYPE_CHECKING:
    import linopy

_POLL_S = 0.05
_PROGRESS_EVERY_S = 0.5


def solve(
    case: Case,
    *,
    extend: "Callable[[linopy.Model], object] | None" = None,
    warm_start: Result | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_schedule: Callable[[Result], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """Find the cheapest schedule to within `case.options.gap`. Any schedule returned has been verified.

    `extend` gets the case's linopy model, and may add variables, linear constraints and costs to it.

    `on_progress` is called about twice a second, and `on_schedule` with better schedules as they are
    found. Once `should_stop` returns true, the best schedule so far is returned, with prices if they
    take only moments. All three run on the calling thread;
    an exception from one stops the solver and is passed on.

    Raises CaseError for a case that cannot be solved as asked, and SolveError if the solver fails.
    """
    return solve_with(
        case,
        extend=extend,
        warm_start=warm_start,
        on_progress=on_progress,
        on_schedule=on_schedule,
        should_stop=should_stop,
    )


def solve_with(
    case: Case,
    tuning: Tuning | None = None,
    *,
    extend: "Callable[[linopy.Model], object] | None" = None,
    through_linopy: bool = False,
    warm_start: Result | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_schedule: Callable[[Result], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    # A Case can be changed after it was made, so it is checked again, and copied by that.
    case = parse_case(case.model_dump(warnings=False) if isinstance(case, Case) else case)
    choose_formulations(case)
    if extend or through_linopy:
        from . import linopy_model
    run = Run(case, tuning or Tuning(), warm_start)
    if through_linopy:
        run.through_linopy = linopy_model.through_linopy
    if extend:
        with run.clock.timing("linopy"):
            run.extension = linopy_model.extension_of(case, extend)
    clock, snapshots = run.clock, _Snapshots(run, on_schedule)
    clock.stop_search = bool(should_stop and should_stop())

    def abandon() -> None:
        clock.stop_search = clock.abandoned = True

    answer = in_background(run.execute, abandon)
    give_up_at, next_progress = clock.deadline + GRACE_S, 0.0
    aside: Future[None] | None = None
    try:
        while not answer.done() and time.monotonic() < give_up_at:
            if on_progress and time.monotonic() >= next_progress:
                on_progress(run.progress())
                next_progress = time.monotonic() + _PROGRESS_EVERY_S
            snapshots.poll()
            if should_stop and should_stop():
                clock.stop_search = True
                give_up_at = min(give_up_at, time.monotonic() + GRACE_S)
            if aside is None and time.monotonic() > give_up_at - GRACE_S / 2:
                aside = in_background(run.price_aside, abandon)
            wait([answer], timeout=_POLL_S)
    finally:
        finished = answer.done()
        abandon()
        # After an exception the solver is still at work, and the caller may fork or exit next.
        wait([answer], timeout=min(give_up_at - time.monotonic(), GRACE_S))
        snapshots.settle()
        wait([aside] if aside else [], timeout=_POLL_S)
    if finished:
        return answer.result()
    return run.priced or in_background(run.snapshot).result() or snapshots.last or run.without_schedule()


class _Snapshots:
    """Hands better schedules to a listener, spending no more than about a fifth of one core on it."""

    def __init__(self, run: Run, listener: Callable[[Result], None] | None) -> None:
        self.last: Result | None = None
        self._run = run
        self._listener = listener
        self._seen: Schedule | None = None
        self._pending: Future[Result | None] | None = None
        self._began = self._not_before = 0.0

    def poll(self) -> None:
        if self._listener is None:
            return
        now = time.monotonic()
        if self._pending is None:
            finishing = self._run.clock.phase in ("pricing", "verify") and self._run.clock.elapsed_s < 1
            if self._run.latest is not self._seen and now >= self._not_before and not finishing:
                self._seen, self._began = self._run.latest, now
                self._pending = in_background(self._run.snapshot)
        elif self._pending.done():
            result, self._pending = self._pending.result(), None
            if result and (self.last is None or (result.total_cost or 0) < (self.last.total_cost or 0)):
                self.last = result
                self._listener(result)
            self._not_before = now + 4 * (time.monotonic() - self._began)

    def settle(self) -> None:
        """Leave no thread inside the solver when the process may be about to exit."""
        if self._pending:
            wait([self._pending], timeout=GRACE_S)


def warm_up(*, with_linopy: bool = False) -> None:
    """Load and compile what a first solve would wait for. It starts no solver, so a fork may follow."""
    model = build_model(example_case(thermal=2, psh_units=1, periods=2, seed=0))
    if with_linopy:
        from .linopy_model import through_linopy

        through_linopy(model)
    load_or_compile()
