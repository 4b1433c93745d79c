"""What each step of the search took and found, summed over a suite."""

from collections import Counter
from collections.abc import Iterator, Sequence

from forebay.result.schema import StepStats, summed_steps

from ..records import Run
from .markdown import table
from .scores import grouped

_NOTE = (
    "A step's gains are shares of each run's final cost, summed over the runs. Seconds count every thread."
)


def section(runs: Sequence[Run]) -> list[str]:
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
    return [table(rows), _NOTE] if rows else []


def _in_shares(run: Run) -> Iterator[StepStats]:
    """In money, the largest case would drown the others."""
    size = abs(run.outcome.cost or run.outcome.lower_bound or 1)
    for step in run.outcome.steps:
        yield step.model_copy(
            update={"cost_gain": step.cost_gain / size, "bound_gain": step.bound_gain / size}
        )
