"""Hard limits that could give, and the words for it when they would have to."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from forebay.arrays import Floats
from forebay.case.derived.scale import rounded
from forebay.result import Reason
from forebay.result.reasons import periods_in_words

from .linear import Variable

# Smaller misses are a solver's rounding.
NOTICEABLE = 1e-6

# What a miss weighs, per MWh. Limits and targets give way before demand does, and a store's walls last.
# A line weighs little, because each MW that is delivered may overload many.
CONSTRAINT_WEIGHT = 0.02
LINE_WEIGHT = 0.1
RESERVE_WEIGHT = 2.0
FINAL_LEVEL_WEIGHT = 3.0
DEMAND_WEIGHT = 10.0
LEVEL_LIMIT_WEIGHT = 200.0

_MOST_FINDINGS, _MOST_NAMED = 5, 30


@dataclass(frozen=True, eq=False)
class Wording:
    text: str
    """With places for {amount}, {id}, {periods} and {detail}."""
    ids: Sequence[str | None]
    unit: Floats | float
    """What one of the model's units is to the user; one for all ids, or one for each."""
    adds_up: bool = False
    """Energy is stated as the sum over the periods, and anything else at its worst."""

    def reasons(self, amounts: Floats, detail: Callable[[int, int], str] | None = None) -> Iterator[Reason]:
        """One for each id, the worst first, from what is missed by id and period, or by id alone.

        `detail` has more words for an id's index and its worst period.
        """
        units, has_periods = np.broadcast_to(np.ravel(self.unit), len(self.ids)), amounts.ndim > 1
        missed = np.where(amounts > NOTICEABLE, amounts, 0).round(6)
        missed = missed if has_periods else missed[:, None]
        totals = missed.sum(axis=1)
        order = np.argsort(-totals.round(5), kind="stable")[: np.count_nonzero(totals)].tolist()
        rest = order[_MOST_FINDINGS:] if len(order) > _MOST_FINDINGS + 1 else []
        for index in order[: len(order) - len(rest)]:
            own, id = missed[index], self.ids[index]
            periods = np.flatnonzero(own).tolist() if has_periods else []
            amount = rounded(float(totals[index] if self.adds_up else own.max()) * units[index])
            message = self.text.format(
                amount="up to " * (len(periods) > 1 and not self.adds_up) + f"{amount:.6g}",
                id=id,
                periods=periods_in_words(periods),
                detail=detail(index, int(own.argmax())) if detail else "",
            )
            yield Reason(
                message=message, period=min(periods, default=None), periods=periods, id=id, amount=amount
            )
        if rest:
            names = ", ".join(str(self.ids[index]) for index in rest[:_MOST_NAMED])
            more = ", ..." * (len(rest) > _MOST_NAMED)
            yield Reason(message=f"the same goes, by less, for {len(rest):,} more: {names}{more}")


@dataclass(frozen=True)
class Relief:
    slack: Variable
    weight: float
    wording: Wording
    hours: float = 1.0
    """How long a slack in MW lasts."""
    detail: Callable[[Floats, int, int], str] | None = None
    """For the wording, from a solution."""
