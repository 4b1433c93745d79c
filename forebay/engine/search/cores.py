"""Cores for the solver, over the whole horizon: the first, wider ones, and the one that proves."""

import math
from dataclasses import replace

import numpy as np

from forebay.arrays import Floats

from . import thresholds
from .decomposition import Decomposition, Relaxation
from .incumbent import Search
from .mip import close_gap, solve_core
from .narrowing import hold_outputs, narrow, open_cells, threshold_for, thresholds_with_room
from .rounding import do_without_others, round_up, round_up_in_haste


class Cores:
    """Without a decomposition that has settled, there is no dive."""

    def __init__(self, search: Search, relaxation: Relaxation, decomposition: Decomposition | None) -> None:
        self._search, self._relaxation, self._decomposition = search, relaxation, decomposition
        self._size = math.inf if search.tuning.force_stages else relaxation.on.size
        self._steps: list[Relaxation] = []

    def first(self) -> None:
        search, relaxation = self._search, self._relaxation
        swing = thresholds.FIRST_PRICE_SWING if self._size >= thresholds.LARGE else None
        if search.done:
            return
        if self._decomposition and self._decomposition.dives_cheaply:
            end = self._dive()[-1]
            round_up(search, end)
            self._solve(replace(end, regrets=relaxation.regrets), 0, swing, proves=False)
        elif search.thermal.fleet.periods >= thresholds.LONG_HORIZON and not search.guide:
            round_up(search, relaxation)
        # Whole units of other resources need room that the mixture does without.
        has_others = search.other_integers.any()
        needs_room = has_others and search.model.is_complete and self._size < thresholds.HUGE
        self._solve(relaxation, thresholds_with_room(search, relaxation, 0, 1) if needs_room else 0, swing)
        for stopgap in (do_without_others, round_up_in_haste) if has_others else ():
            if not search.latest and not search.done:
                stopgap(search, relaxation)

    def wider(self) -> None:
        """Ever larger ones, while they stay much smaller than the one that the proof needs."""
        search, relaxation, ratio = self._search, self._relaxation, thresholds.PROOF_TO_DIVED_CORE

        def is_worth_solving(cells: int, ratio: float) -> bool:
            return cells * ratio < open_cells(search, relaxation, self._exact_threshold)

        # A dive only adds to the open cells.
        if search.done or not (
            search.tuning.force_stages or is_worth_solving(open_cells(search, relaxation, 0), ratio)
        ):
            return
        dived = replace(relaxation, on=np.mean([step.on for step in self._dive()], axis=0))
        threshold, cells, price_swing = 0.0, 1, thresholds.DIVED_PRICE_SWING
        while not search.done:
            cells = max(cells, open_cells(search, dived, threshold))
            if not is_worth_solving(cells, ratio):
                return
            if self._decomposition or threshold:
                self._solve(dived, threshold, price_swing if self._size >= thresholds.HUGE else None)
            cells, price_swing = thresholds.CORE_GROWTH * cells, thresholds.SWING_GROWTH * price_swing
            threshold, ratio = threshold_for(relaxation, cells), thresholds.PROOF_TO_WIDER_CORE

    def prove(self) -> None:
        search = self._search
        core = narrow(search, self._relaxation, self._exact_threshold)
        if not search.best or search.seconds_left > thresholds.seconds_to_begin(core.program):
            close_gap(search, core.program, core.bound_outside, with_tree=True)

    @property
    def _exact_threshold(self) -> float:
        """A schedule with a regret this large cannot beat the incumbent by more than the gap."""
        search = self._search
        return (
            search.bound_to_prove(search.cost)
            - self._relaxation.bound
            + search.money(thresholds.REGRET_MARGIN)
        )

    def _dive(self) -> list[Relaxation]:
        if self._decomposition and not self._steps:
            self._steps = self._decomposition.dive(
                self._relaxation, self._search.seconds_left * thresholds.DIVE_TIME
            )
        return self._steps or [self._relaxation]

    def _solve(
        self,
        relaxation: Relaxation,
        threshold: Floats | float,
        price_swing: float | None,
        proves: bool = True,
    ) -> None:
        """With a price swing, the settled outputs are held too."""
        search = self._search
        search.collect()
        if search.done:
            return
        core = narrow(search, relaxation, threshold)
        program, bound_outside = core.program, core.bound_outside if proves else -math.inf
        if price_swing is not None:
            program, bound_outside = hold_outputs(search, relaxation, program, price_swing), -math.inf
        solve_core(search, program, bound_outside)
