"""The bound that a set of prices proves on the true cost, and what each commitment would add to it."""

from functools import cached_property

import numpy as np

from forebay.arrays import Floats

from ..resources.thermal.response.programs import Response, UnitPrograms, unit_prices
from ..solvers.duality import Lagrangian
from ..solvers.program import Program
from .owners import Owners

OFF, ON, START, STOP = range(4)


class DualBound:
    """Each thermal unit answers the prices with its best schedule.

    `x` and `row_duals` come from an LP that holds everything but the fleet in full, so that everything else
    is at its best in `x` already.
    """

    def __init__(
        self, program: Program, owners: Owners, programs: UnitPrograms, row_duals: Floats, x: Floats
    ) -> None:
        row_duals = row_duals.copy()
        row_duals[owners.rows] = 0
        lagrangian = Lagrangian(program, row_duals)
        self.row_duals, self.paid, self.programs = lagrangian.row_duals, lagrangian.paid, programs
        self.prices = unit_prices(owners.thermal, self.paid)
        self.without_fleet = lagrangian.value(x * (owners.of_column < 0))

    @cached_property
    def response(self) -> Response:
        return self.programs.respond(self.prices)

    @cached_property
    def value(self) -> float:
        return self.without_fleet + float(self.response.value.sum())

    @cached_property
    def reduced_costs(self) -> Floats:
        """By unit, decision (OFF, ON, START, STOP) and period: what the unit would lose by that decision.

        Any schedule that takes a decision costs at least the bound plus its reduced cost.
        """
        response = self.programs.respond(self.prices, with_values_if=True)
        return np.asarray(np.maximum(response.value_if - response.value[:, None, None], 0))
