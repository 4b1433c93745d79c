"""What a MIP solver is asked, and what it answers."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from forebay.arrays import Floats

from .program import Program


@dataclass(frozen=True)
class Request:
    """The callbacks run on the solver's threads and must be quick."""

    gap: float
    seconds: float
    threads: int
    absolute_gap: float = 0
    start: Floats | None = None
    parallel: bool = True
    """False keeps the search itself to one of the threads."""
    max_nodes: int | None = None
    for_schedule_only: bool = False
    """Skip work that only pays off in a long proof."""
    careful: bool = False
    """Tight tolerances and no presolve, for a second opinion."""
    detect_symmetry: bool = True
    on_solution: Callable[[Floats], object] = lambda x: None
    better_start: Callable[[], Floats | None] | None = None
    """Asked now and then for a solution that was found elsewhere."""
    enough: Callable[[], float] = lambda: math.inf
    """A bound at which `should_stop` would say so."""
    should_stop: Callable[[float], bool] = lambda bound: False
    """Called often, with the bound proven so far."""


@dataclass(frozen=True)
class Outcome:
    x: Floats | None
    bound: float
    """Infinite when the program is infeasible."""
    finished: bool
    nodes: int = 0


class Solver(Protocol):
    """What the modules `highs`, `gurobi` and `native.proof` have in common."""

    @property
    def TAKES_QUADRATIC(self) -> bool: ...

    @property
    def NAME(self) -> str: ...

    def solve_mip(self, program: Program, request: Request) -> Outcome: ...
