"""How the search went: when its first schedule came, how good that was, and what each step gained."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

from forebay.result.schema import StepStats, summed_steps

from ..records import Run
from .markdown import number, table
from .scores import SHIFT_S, best_bounds, gap, grouped, shifted_geometric_mean

_GOOD_GAP = 0.02
_STEPS_NOTE = (
    "A step's gains are shares of each run's final cost, summed over the runs. Seconds count every thread."
)


def first_schedules(runs: Sequence[Run]) -> list[str]:
    """A table and its note, for the contenders that report their schedules."""
    bounds, rows = best_bounds(runs), []
    for contender, own in grouped(runs, lambda run: run.contender).items():
        if all(run.outcome.schedules is None for run in own):
            continue
        gaps = [found for run in own if (found := _first_gap(run, bounds)) is not None]
        good = f"Within {_GOOD_GAP:.0%}"
        rows.append(
            {"First schedule of": contender}
            | _times("Found", "Latest", own, [_first_seconds(run) for run in own])
            | {
                "Mean gap": f"{fmean(gaps):.2%}" if gaps else "",
                "Worst gap": f"{max(gaps):.2%}" if gaps else "",
            }
            | _times(good, f"Latest {good.lower()}", own, [_seconds_to_good(run, bounds) for run in own])
        )
    if not rows:
        return []
    how = (
        "Each schedule was verified before it was timed."
        if runs[0].settings.watches_schedules
        else "These times are from the progress reports, twice a second; only the last schedule is verified."
    )
    return [table(rows), f"{how} Gaps are from the best bound of any run on the case."]


def first_schedule_cells(run: Run, bounds: Mapping[str, float]) -> dict[str, str]:
    return {
        "First at": number(_first_seconds(run), ".2f"),
        "First gap": number(_first_gap(run, bounds), ".2%"),
    }


def _times(name: str, worst: str, runs: Sequence[Run], seconds: Sequence[float | None]) -> dict[str, str]:
    """A run that never got there counts as its time limit."""
    counted = [
        run.settings.time_limit_s if own is None else own for run, own in zip(runs, seconds, strict=True)
    ]
    reached = sum(own is not None for own in seconds)
    return {
        name: f"{reached}/{len(runs)} in {shifted_geometric_mean(counted, SHIFT_S):.2f} s",
        worst: f"{max(counted):.2f} s" if reached == len(runs) else "never",
    }


def _first_seconds(run: Run) -> float | None:
    return run.outcome.schedules[0][0] if run.outcome.schedules else None


def _first_gap(run: Run, bounds: Mapping[str, float]) -> float | None:
    bound = bounds.get(run.case_sha256)
    return gap(run.outcome.schedules[0][1], bound) if run.outcome.schedules and bound is not None else None


def _seconds_to_good(run: Run, bounds: Mapping[str, float]) -> float | None:
    if (bound := bounds.get(run.case_sha256)) is None:
        return None
    return next(
        (second for second, cost in run.outcome.schedules or () if gap(cost, bound) <= _GOOD_GAP), None
    )


def steps_taken(runs: Sequence[Run]) -> list[str]:
    """A table and its note, if any contender reports its steps."""
    rows = []
    for contender, own in grouped(runs, lambda run: run.contender).items():
        steps = [step for run in own for step in _in_shares(run)]
        gained = Counter(step.name for step in steps if step.cost_gain or step.bound_gain)
        rows += [
            {
                "Steps of": contender,
                "Step": step.name,
                "Calls": str(step.calls),
                "Seconds": f"{step.seconds:.2f}",
                "Gained in": f"{gained[step.name]}/{len(own)}",
                "Cost gain": f"{step.cost_gain:.3%}",
                "Bound gain": f"{step.bound_gain:.3%}",
            }
            for step in summed_steps(steps)
        ]
    return [table(rows), _STEPS_NOTE] if rows else []


def _in_shares(run: Run) -> Iterator[StepStats]:
    """In money, the largest case would drown the others."""
    size = abs(run.outcome.cost or run.outcome.lower_bound or 1)
    for step in run.outcome.steps:
        yield step.model_copy(
            update={"cost_gain": step.cost_gain / size, "bound_gain": step.bound_gain / size}
        )
