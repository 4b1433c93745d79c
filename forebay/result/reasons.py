"""Why a case has no schedule."""

from itertools import groupby

from .output import Output

_MOST_RUNS = 5


class Reason(Output):
    """One reason why a case has no schedule."""

    message: str
    period: int | None = None
    """The first that it concerns."""
    periods: list[int] = []
    """All those in which its amount is missed."""
    id: str | None = None
    amount: float | None = None
    """In the unit that the message names: the sum over the periods for energy, and otherwise the most."""


def periods_in_words(periods: list[int]) -> str:
    """Such as "periods 0 to 5, 7 and 9"."""
    runs = [[period for _, period in run] for _, run in groupby(enumerate(periods), lambda at: at[1] - at[0])]
    parts = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:_MOST_RUNS]]
    if more := sum(map(len, runs[_MOST_RUNS:])):
        parts.append(f"{more:,} more")
    listed = " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))
    return f"period {listed}" if len(periods) == 1 else f"periods {listed}"
