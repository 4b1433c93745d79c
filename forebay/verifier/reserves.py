"""Reserve products: who holds them, whether there is enough, and what they cost."""

from collections import defaultdict

import numpy as np

from ..case import Case, ReserveProduct
from ..case.resources.kinds import RESOURCES
from ..result import ReserveSchedule, Result
from .awards import Suppliers, quoted
from .kind import Costs, Operations, RuleCheck
from .shape import Shape
from .tables import Table, row, table
from .violations import Violations


def _check_shape(case: Case, result: Result, shape: Shape) -> None:
    shape.check_ids("reserve product", case.reserves, result.reserves, all_needed=False)
    suppliers = Suppliers(case)
    for product in result.reserves:
        shape.check_series(
            product.id, optional=True, shortfall_mw=product.shortfall_mw, sold_mw=product.sold_mw
        )
        for award in product.awards:
            shape.check_series(award.id, mw=award.mw)
            if award not in suppliers:
                noun = f"{award.kind} supplier" if award.kind else "supplier"
                shape.fault(award.id, f"has an award of {product.id!r} but is no {noun} of the case")


def _check(case: Case, result: Result, operations: Operations, violations: Violations) -> Costs:
    periods, suppliers = case.periods, Suppliers(case)
    schedules = {product.id: ReserveSchedule(id=product.id, awards=[]) for product in case.reserves}
    schedules |= {schedule.id: schedule for schedule in result.reserves}
    awarded = {id: table((award.mw for award in own.awards), periods) for id, own in schedules.items()}
    hourly = dict.fromkeys(("reserve_offers", "reserve_shortfall", "reserve_sales"), 0.0)
    for product in case.reserves:
        schedule, awards = schedules[product.id], awarded[product.id]
        _check_holders(case, product, schedule, suppliers, awards, violations)
        shortfall, sold = row(schedule.shortfall_mw, periods), row(schedule.sold_mw, periods)
        hourly["reserve_offers"] += _check_offers(product, schedule, suppliers, awards, violations)
        hourly["reserve_shortfall"] += _check_shortfall(product, shortfall, violations)
        hourly["reserve_sales"] -= _check_sales(product, sold, violations)

        required = row(product.requirement_mw or 0, periods)
        givers = _counting_toward(case, product.id)
        held = np.sum([awarded[id].sum(axis=0) for id in givers], axis=0)
        wanted = required + np.sum([row(schedules[id].sold_mw, periods) for id in givers], axis=0)
        # Where nothing is required nothing can be missing, or a shortfall could be sold.
        covered = held + shortfall * (required > 0)
        text, is_asked = "reserve is {} MW short", (required > 0) | (sold > 0)
        violations.at_most("reserve_requirement", [product.id], wanted, covered, text, when=is_asked)
    return {part: cost * case.period_hours for part, cost in hourly.items()}


def _counting_toward(case: Case, id: str) -> list[str]:
    """The product itself, and those that count toward it at any remove."""
    found = [id]
    for served in found:
        found += [item.id for item in case.reserves if served in item.counts_toward and item.id not in found]
    return found


def _check_holders(
    case: Case,
    product: ReserveProduct,
    schedule: ReserveSchedule,
    suppliers: Suppliers,
    awards: Table,
    violations: Violations,
) -> None:
    names = [f"{award.plant}/{award.id}" if award.plant else award.id for award in schedule.awards]
    violations.at_most("reserve_award", names, 0.0, awards, "a reserve award is {} MW below zero")

    usual = [kind for kind in RESOURCES if kind.has_headroom and kind.holds_reserve_unasked]
    usual_kinds = {kind.unit_kind or kind.kind for kind in usual}
    usual_ids = {member.id for kind in usual for member in kind.members(case)}
    listed = usual_ids if product.eligible is None else set(product.eligible)
    # An id that a thermal unit, plant or battery has means that one, and no renewable unit or bid.
    barred = [
        (holder.plant or holder.id) not in listed
        or (holder.kind not in usual_kinds and holder.id in usual_ids)
        for holder in map(suppliers.holder_of, schedule.awards)
    ]
    text = "holds {} MW of a product that it is not eligible for"
    violations.at_most("reserve_eligible", names, awards, 0.0, text, when=np.array(barred, bool)[:, None])


def _check_offers(
    product: ReserveProduct,
    schedule: ReserveSchedule,
    suppliers: Suppliers,
    awards: Table,
    violations: Violations,
) -> float:
    """Returns their cost, were each period an hour."""
    offers, periods = {offer.id: offer for offer in product.offers}, awards.shape[1]
    by_supplier: dict[tuple[str | None, str], Table] = defaultdict(lambda: np.zeros(periods))
    for holder, mw in zip(map(suppliers.holder_of, schedule.awards), awards, strict=True):
        if (id := holder.plant or holder.id) in offers:
            by_supplier[holder.kind, id] += mw
    ids, held = [id for _, id in by_supplier], table(by_supplier.values(), periods)
    most = table((np.inf if (mw := offers[id].max_mw) is None else mw for id in ids), periods)
    text = f"holds {{}} MW more of {quoted(product.id)} than it offers"
    violations.at_most("reserve_offer", ids, held, most, text)
    return float((held * table((offers[id].price_per_mwh for id in ids), periods)).sum())


def _check_shortfall(product: ReserveProduct, shortfall: Table, violations: Violations) -> float:
    """Returns its cost, were each period an hour."""
    ids, cost, left = [product.id], 0.0, shortfall
    violations.at_most("reserve_shortfall", ids, 0.0, shortfall, "the shortfall is {} MW below zero")
    for step in product.shortfall_steps:
        taken = np.minimum(left, step.mw)
        cost, left = cost + step.price_per_mwh * float(taken.sum()), left - taken
    if product.shortfall_per_mwh is None:
        beyond = " beyond the last step" if product.shortfall_steps else ""
        text = f"a shortfall of {{}} MW{beyond}, but the requirement is hard"
        violations.at_most("reserve_shortfall", ids, left, 0.0, text)
    return cost + (product.shortfall_per_mwh or 0) * float(left.sum())


def _check_sales(product: ReserveProduct, sold: Table, violations: Violations) -> float:
    """Returns what they earn, were each period an hour."""
    ids, periods = [product.id], len(sold)
    violations.at_most("reserve_sale", ids, 0.0, sold, "what is sold is {} MW below zero")
    if product.price_per_mwh is None:
        violations.at_most("reserve_sale", ids, sold, 0.0, "{} MW are sold, but the product has no price")
    elif product.max_sell_mw is not None:
        most = row(product.max_sell_mw, periods)
        violations.at_most("reserve_sale", ids, sold, most, "{} MW more are sold than max_sell_mw")
    return float(sold @ row(product.price_per_mwh or 0, periods))


CHECK = RuleCheck(_check_shape, _check)
