"""The least-cost dispatch, and its duals, once every integer is fixed."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from forebay.arrays import Flags, Floats

from ..model.parts import NONE
from ..model.whole import Model
from ..solvers.highs import Lp, LpSolution
from ..solvers.program import Program, Reduction, reduce
from .chords import Chords
from .duals import Margin

_PRICE_ERROR_PER_MWH = 1e-5


@dataclass(frozen=True)
class Dispatch:
    x: Floats
    cost: float
    decided: Flags
    """Columns that it had to fix as if they were integers."""
    row_duals: Floats | None = None
    """Only if they were asked for, and have passed their check."""


class Dispatcher:
    def __init__(self, model: Model, threads: int, deadline: float, should_stop: Callable[[], bool]) -> None:
        self._model = model
        self._threads = threads
        self._deadline = deadline
        self._should_stop = should_stop

    def improve(self, program: Program, near: Floats, cost_error: float) -> Dispatch | None:
        """Dispatch to within about `cost_error` of the least cost. None if there is none, or no time."""
        found = self._admitted(
            program,
            near,
            lambda error, curvature: (error**2 / curvature).sum() / 4 <= cost_error,
            priced=False,
        )
        return found and found[0]

    def price(self, program: Program, near: Floats) -> Dispatch | None:
        """The exact dispatch, with the duals that a little more demand would meet."""
        model = self._model
        allowed = _PRICE_ERROR_PER_MWH * model.case.period_hours
        found = self._admitted(program, near, lambda error, _: bool((error <= allowed).all()), priced=True)
        if found is None:
            return None
        dispatch, reduction, solution = found
        energy_rows, roomy_rows = (
            np.flatnonzero(
                np.isin(
                    reduction.rows,
                    np.concatenate([NONE, *(getattr(rule, name).ravel() for rule in model.rules)]),
                )
            )
            for name in ("energy_rows", "roomy_rows")
        )
        margin = Margin(reduction.program, solution, 2 * allowed)
        next_mwh = margin.duals_for_more(
            energy_rows,
            roomy_rows,
            lambda lp: Lp(lp, self._threads, self._should_stop),
            lambda: self._deadline - time.monotonic(),
        )
        for duals in (next_mwh, solution.row_duals):
            if duals is not None and margin.nobody_would_move(duals):
                row_duals = np.zeros(model.program.rows)
                row_duals[reduction.rows] = duals
                return replace(dispatch, row_duals=row_duals)
        return dispatch

    def _admitted(
        self, program: Program, near: Floats, is_close: Callable[[Floats, Floats], bool], *, priced: bool
    ) -> tuple[Dispatch, Reduction, LpSolution] | None:
        """Dispatch until the solution keeps what the program leaves out, too."""
        model, decided, x = self._model, np.zeros(program.columns, dtype=bool), near
        while True:
            program = model.within(program)
            reduction = reduce(program, model.priced_rows if priced else None)
            if reduction is None:
                return None
            # A solver gives no duals without a column.
            reduced = reduction.program.with_columns(*np.zeros((3, int(not reduction.program.columns))))
            reduction = replace(reduction, program=reduced)
            guess = np.resize(x[reduction.columns], reduced.columns)
            solution = Chords(reduced, guess, self._threads, self._deadline, self._should_stop).converge(
                is_close
            )
            if solution is None:
                return None
            x = np.clip(reduction.expand(solution.x), program.lower, program.upper)
            undecided = model.undecided(x)
            undecided = undecided[program.lower[undecided] < program.upper[undecided]]
            if not model.add_broken_rows(x) and not len(undecided):
                return Dispatch(x, program.objective(x), decided), reduction, solution
            # As `near` has them, so that a `near` which was admitted itself stays within reach.
            program, decided[undecided] = program.fixed(undecided, model.decided(near)[undecided]), True
