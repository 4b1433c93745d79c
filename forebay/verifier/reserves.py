"""Reserve products: who holds them, and whether there is enough."""

import numpy as np

from ..case import Case
from ..result import ReserveSchedule, Result
from .awards import Suppliers
from .kind import Costs, Operations, RuleCheck
from .shape import Shape
from .tables import row, table
from .violations import Violations


def _check_shape(case: Case, result: Result, shape: Shape) -> None:
    shape.check_ids("reserve product", case.reserves, result.reserves, all_needed=False)
    suppliers = Suppliers(case)
    for product in result.reserves:
        shape.check_series(product.id, optional=True, shortfall_mw=product.shortfall_mw)
        for award in product.awards:
            shape.check_series(award.id, mw=award.mw)
            if award not in suppliers:
                noun = f"{award.kind} supplier" if award.kind else "thermal or PSH unit"
                shape.fault(award.id, f"has an award of {product.id!r} but is no {noun} of the case")


def _check(case: Case, result: Result, operations: Operations, violations: Violations) -> Costs:
    schedules = {schedule.id: schedule for schedule in result.reserves}
    cost = 0.0
    for product in case.reserves:
        schedule = schedules.get(product.id, ReserveSchedule(id=product.id, awards=[]))
        awards = table((award.mw for award in schedule.awards), case.periods)
        holders = [f"{award.plant}/{award.id}" if award.plant else award.id for award in schedule.awards]
        violations.at_most("reserve_award", holders, 0.0, awards, "a reserve award is {} MW below zero")
        if product.eligible is not None:
            eligible = set(product.eligible)
            barred = np.array([(award.plant or award.id) not in eligible for award in schedule.awards], bool)
            text = "holds {} MW of a product that it is not eligible for"
            violations.at_most("reserve_eligible", holders, awards, 0.0, text, when=barred[:, None])

        ids = [product.id]
        shortfall = row(schedule.shortfall_mw, case.periods)
        violations.at_most("reserve_shortfall", ids, 0.0, shortfall, "the shortfall is {} MW below zero")
        if product.shortfall_per_mwh is None:
            text = "a shortfall of {} MW, but the requirement is hard"
            violations.at_most("reserve_shortfall", ids, shortfall, 0.0, text)
        required, covered = row(product.requirement_mw or 0, case.periods), awards.sum(axis=0) + shortfall
        violations.at_most("reserve_requirement", ids, required, covered, "reserve is {} MW short")
        cost += (product.shortfall_per_mwh or 0) * float(shortfall.sum()) * case.period_hours
    return {"reserve_shortfall": cost}


CHECK = RuleCheck(_check_shape, _check)
