"""The three kinds of step. Steps share the search's state and nothing else."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from forebay.arrays import Floats

from ..clock import Budget
from .restriction import Restriction
from .state import Search


class Step:
    """A search makes one instance of each class, so a step may remember its earlier calls."""

    name: ClassVar[str]
    """As it stands in `stats.steps`, and as `Tuning` switches it."""
    phase: ClassVar[str] = "search"
    """As it stands in `stats.seconds` and in the progress."""
    time_share: ClassVar[float] = 1.0
    """Of the time that is left, for one call."""

    def __init__(self, search: Search) -> None:
        self.search = search

    def applies(self) -> bool:
        """Whether the search has what the step needs."""
        return True

    def is_worthwhile(self) -> bool:
        """Whether it is likely to pay at this point. It is asked only if the step applies."""
        return True


class Bound(Step, ABC):
    phase = "bound"

    @abstractmethod
    def raise_bound(self, budget: Budget) -> None:
        """Pass bounds on the whole, true problem to `search.prove` or `search.prove_by`."""


class Heuristic(Step, ABC):
    is_fallback: ClassVar[bool] = False
    """Its schedules are dear, so later steps search near them only as `Search.guide` allows."""

    @abstractmethod
    def schedules(self, budget: Budget) -> Iterator[Floats]:
        """Yield points in the model's columns, with whole integers, until the budget is over.

        Only the integers have to be right: each point is dispatched and checked before it counts.
        """


class Neighbourhood(Step, ABC):
    time_share = 1 / 3

    @abstractmethod
    def restriction(self, size: float) -> Restriction | None:
        """The model, restricted around a point. None if no neighbourhood of this size is worth solving.

        The size starts at 1, and grows by how well the solver did on the last.
        """
