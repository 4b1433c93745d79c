"""The least-cost dispatch, and its duals, once every integer is fixed."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from forebay.arrays import Flags, Floats

from ..model.live import LiveLp, Point
from ..model.whole import Model
from ..solvers.highs import Basis, Lp
from ..solvers.program import Program, reduce
from .chords import Chords
from .duals import Change, Margin

_PRICE_ERROR_PER_MWH = 1e-5


@dataclass(frozen=True)
class Dispatch:
    x: Floats
    cost: float
    decided: Flags
    """Columns that it had to fix as if they were integers."""
    basis: Basis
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
        )
        return found and found[0]

    def price(self, program: Program, near: Floats, start: Basis | None) -> Dispatch | None:
        """The exact dispatch, with the duals that a little more demand would meet."""
        model = self._model
        allowed = _PRICE_ERROR_PER_MWH * model.case.period_hours
        found = self._admitted(program, near, lambda error, _: bool((error <= allowed).all()), start)
        if found is None:
            return None
        dispatch, program, point = found
        model.add_broken_rows(dispatch.x, or_reached=True)
        # Again, now with the rows that came late and the columns that stayed dormant.
        reduction = reduce(model.without_cuts(program), model.priced_rows)
        if reduction is None:
            return dispatch
        rows, columns = reduction.rows, reduction.columns
        found_duals = np.pad(point.row_duals, (0, model.program.rows - len(point.row_duals)))[rows]
        margin = Margin(reduction.program, dispatch.x[columns], found_duals, 2 * allowed)
        (balance,) = (rule for rule in model.rules if rule.energy_rows.size)
        more_demand, unserved_cost = balance.more_demand(model.program.rows)
        next_mwh = margin.duals_for_more(
            Change(
                more_demand.tocsr()[rows],
                unserved_cost,
                np.isin(rows, np.concatenate([model.late_rows, *(rule.roomy_rows for rule in model.rules)])),
            ),
            np.flatnonzero(~model.dormant[columns]),
            dispatch.basis.part(rows, columns),
            lambda steps: Lp(steps, self._threads, self._should_stop),
            lambda: self._deadline - time.monotonic(),
        )
        for duals in (next_mwh, found_duals):
            if duals is not None and margin.nobody_would_move(duals):
                row_duals = np.zeros(model.program.rows)
                row_duals[rows] = duals
                return replace(dispatch, row_duals=row_duals)
        return dispatch

    def _admitted(
        self,
        program: Program,
        near: Floats,
        is_close: Callable[[Floats, Floats], bool],
        start: Basis | None = None,
    ) -> tuple[Dispatch, Program, Point] | None:
        """Dispatch until the solution keeps what the program leaves out, too."""
        model, decided = self._model, np.zeros(program.columns, dtype=bool)
        live = LiveLp(model, model.without_cuts(program), self._threads, self._should_stop)
        if live.reduction is None:
            return None
        if start and not live.reduction.program.quadratic.any():
            live.lp.start_from(start.part(live.reduction.rows, live.reduction.columns))
        chords = Chords(live, live.reduction, near)
        while point := chords.converge(is_close, self._deadline):
            x = np.clip(point.x, program.lower, program.upper)
            undecided = model.undecided(x)
            undecided = undecided[program.lower[undecided] < program.upper[undecided]]
            if not model.add_broken_rows(x) and not len(undecided):
                return Dispatch(x, program.objective(x), decided, live.basis(x)), program, point
            # As `near` has them, so that a `near` which was admitted itself stays within reach.
            values, decided[undecided] = model.decided(near)[undecided], True
            program = program.fixed(undecided, values)
            live.fix(undecided, values)
        return None
