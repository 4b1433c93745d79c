"""Running a plan. It alone gives out time, starts threads, dispatches what is found and keeps records."""

import math
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Self, cast

from forebay.arrays import Floats
from forebay.result import StepStats

from ..clock import Budget
from ..threads import in_background
from .mip import solve_briefly
from .state import Record, Search
from .steps import Bound, Heuristic, Neighbourhood, Step
from .tuning import TECHNIQUES

# A round that closes less than this share of what the gap lacks is idle.
_WORTH_ANOTHER_ROUND = 0.15
# The nearer the gap, the likelier it is that the proof can close it, and the fewer idle rounds are allowed.
_IDLE_ROUNDS_PER_GAP, _USUAL_IDLE_ROUNDS = 3, 4
# On a wide gap annealing gains more than a proof, so each such share of the cost allows it a round more.
_GAP_FOR_A_ROUND, _MOST_IDLE_ROUNDS = 0.002, 20
_GROWTH = 3


@dataclass(frozen=True)
class Repeat:
    """Steps that run round after round, for as long as they close much of what the gap lacks."""

    steps: Sequence[type[Step]]


@dataclass(frozen=True)
class Plan:
    steps: Sequence[type[Step] | Repeat]
    meanwhile: Sequence[type[Heuristic]] = ()
    """What a second thread repeats while any of them is due. They may only read the search.

    If `steps` has some of them outside a `Repeat`, the second thread begins at the first, and takes them all.
    """

    @property
    def kinds(self) -> list[type[Step]]:
        groups = [entry.steps if isinstance(entry, Repeat) else [entry] for entry in self.steps]
        return list(dict.fromkeys(kind for group in [*groups, self.meanwhile] for kind in group))

    @property
    def names(self) -> frozenset[str]:
        """All that a `Tuning` can switch."""
        return TECHNIQUES | {kind.name for kind in self.kinds}


class Scheduler:
    """A context, which the second thread does not outlive."""

    def __init__(self, search: Search, plan: Plan) -> None:
        if unknown := (search.tuning.without | search.tuning.forced) - plan.names:
            raise ValueError(f"No step is called {', '.join(sorted(unknown))}.")
        self._search, self._to_run, self._meanwhile = search, deque(plan.steps), plan.meanwhile
        self._steps = {kind: kind(search) for kind in plan.kinds}
        self._records: dict[str, Record] = defaultdict(Record)
        self._waiting: list[tuple[float, Floats, bool]] = []
        """What is not dispatched yet: what it seems to cost, its point, and whether it is a fallback."""
        self._thread: Future[bool] | None = None
        self._may_fork = not any(entry in plan.meanwhile for entry in plan.steps)
        self._is_closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        self._is_closed = True
        if self._thread:
            self._thread.result()
        if failure is None:
            self._collect()

    def run(self, until: Callable[[], bool] = lambda: False) -> None:
        """Take the plan's next steps, until the search is done or the condition holds."""
        while self._to_run and not self._search.done and not until():
            entry = self._to_run.popleft()
            self._may_fork |= entry in self._meanwhile
            self._fork()
            if isinstance(entry, Repeat):
                self._repeat(entry.steps)
            elif self._is_alone or entry not in self._meanwhile:
                self.take(entry)

    def take(self, kind: type[Step]) -> bool:
        """Run one step on this thread, if it is due. Returns whether it was."""
        search, step = self._search, self._steps[kind]
        if search.done or not self._is_due(step):
            return False
        with search.clock.timing(step.phase), self._recorded(step) as search.record:
            if isinstance(step, Bound):
                self._raise_bound(step)
            elif isinstance(step, Heuristic):
                self._look(step, is_main=True)
            elif isinstance(step, Neighbourhood):
                self._explore(step)
            self._collect()
        search.has_looked |= step.phase == "search"
        self._fork()
        return True

    def _fork(self) -> None:
        search, thread = self._search, self._thread
        is_free = thread is None or (thread.done() and thread.result())
        can_start = self._may_fork and search.threads > 1 and is_free and not search.done
        if can_start and any(self._is_due(self._steps[kind]) for kind in self._meanwhile):
            self._thread = in_background(self._work_meanwhile)

    @property
    def stats(self) -> list[StepStats]:
        money = self._search.model.units.money
        return [
            StepStats(
                name=name,
                calls=record.calls,
                seconds=round(record.seconds, 4),
                cost_gain=money(record.cost_gain),
                bound_gain=money(record.bound_gain),
            )
            for name, record in list(self._records.items())
        ]

    def _is_due(self, step: Step) -> bool:
        tuning = self._search.tuning
        return tuning.uses(step.name) and step.applies() and tuning.uses(step.name, step.is_worthwhile())

    @contextmanager
    def _recorded(self, step: Step) -> Iterator[Record]:
        record, began = self._records[step.name], time.monotonic()
        record.calls += 1
        try:
            yield record
        finally:
            record.seconds += time.monotonic() - began
            self._search.taken.add(step.name)

    def _budget(self, step: Step) -> Budget:
        deadline = time.monotonic() + step.time_share * self._search.seconds_left
        return Budget(deadline, self._should_stop, has_all_cores=self._is_alone)

    @property
    def _is_alone(self) -> bool:
        return not self._thread or self._thread.done()

    def _should_stop(self) -> bool:
        return self._is_closed or self._search.done or self._is_overtaken

    @property
    def _is_overtaken(self) -> bool:
        """Whether a schedule that is waiting seems to meet the gap."""
        return bool(self._waiting) and self._search.lacking <= 0

    def _raise_bound(self, step: Bound) -> None:
        """A step that stopped for the other thread's schedule goes on if that schedule does not hold."""
        step.raise_bound(self._budget(step))
        while self._is_overtaken:
            self._collect()
            if not self._search.done:
                step.raise_bound(self._budget(step))

    def _look(self, step: Heuristic, *, is_main: bool) -> None:
        """A point that is a schedule as it stands can wait for its dispatch, as a better one may follow."""
        search, budget, record = self._search, self._budget(step), self._records[step.name]
        for x in step.schedules(budget):
            program = search.model.program
            cost = program.objective(x) if program.holds(x) else -math.inf
            can_wait = cost > -math.inf and search.note(x, cost, record, is_fallback=step.is_fallback)
            if can_wait or not is_main:
                self._waiting.append((cost, x, step.is_fallback))
            if can_wait or (is_main and search.dispatch(x, is_fallback=step.is_fallback)):
                search.fruitful.add(step.name)
            if budget.is_over():
                return

    def _explore(self, step: Neighbourhood) -> None:
        """Solve ever larger neighbourhoods, until one is too large to finish and brings nothing."""
        search, size = self._search, 1.0
        while not search.done and (restriction := step.restriction(size)):
            cost = search.cost
            is_finished = solve_briefly(search, restriction, self._budget(step))
            self._collect()
            if not is_finished and search.cost == cost < math.inf:
                return
            size *= _GROWTH

    def _collect(self) -> None:
        """Dispatch the cheapest waiting point. It may break a lazy row, and then the next has its turn."""
        search, waiting = self._search, self._waiting[:]
        del self._waiting[: len(waiting)]
        for cost, x, is_fallback in sorted(waiting, key=lambda found: found[0]):
            if cost < search.cost and not (search.best and search.interrupted):
                search.dispatch(x, is_fallback=is_fallback)

    def _repeat(self, kinds: Sequence[type[Step]]) -> None:
        search = self._search
        for idle in self._idle_rounds():
            if search.done:
                return
            if (idle is not None and idle + 1 > self._patience) or not sum(map(self.take, kinds)):
                return

    @property
    def _patience(self) -> float:
        search = self._search
        more = search.open_gap / _GAP_FOR_A_ROUND if search.has_annealed else 0
        near = _IDLE_ROUNDS_PER_GAP * search.lacking / search.money(1)
        return min(near, _USUAL_IDLE_ROUNDS + more, _MOST_IDLE_ROUNDS)

    def _work_meanwhile(self) -> bool:
        """Returns whether it only ran out of steps. After idle rounds it leaves its core to the proof."""
        steps = [cast(Heuristic, self._steps[kind]) for kind in self._meanwhile]
        for idle in self._idle_rounds():
            if (idle or 0) >= 2 * max(self._patience, _USUAL_IDLE_ROUNDS):
                return False
            if self._is_closed or self._search.done or not any(map(self._is_due, steps)):
                break
            for step in filter(self._is_due, steps):
                with self._recorded(step):
                    self._look(step, is_main=False)
            while self._is_overtaken and not self._is_closed:
                time.sleep(0.005)
        return True

    def _idle_rounds(self) -> Iterator[int | None]:
        """Before each round: how many of the last rounds were idle. None before the first."""
        idle: int | None = None
        while True:
            lacked = self._search.lacking
            yield idle
            idle = (idle or 0) + 1 if self._search.lacking >= (1 - _WORTH_ANOTHER_ROUND) * lacked else 0
