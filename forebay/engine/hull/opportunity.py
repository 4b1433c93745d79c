"""What each account loses by following the schedule, and not its own best at the published prices."""

import time
from copy import copy

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.errors import Finding
from forebay.result import Prices, Result, Settlement

from ..model.whole import Model
from ..search.state import Search
from ..threads import GRACE_S
from .members import Members
from .responses import Effort, Responder, Responses

# Of the gap, shared among the members that need a solver. Each may also miss its own profit by the gap.
_ERROR = 0.01
# Nodes times columns: enough to prove a day of an ordinary plant, and no dearer for a larger one.
_MOST_WORK = 300_000
# Per MWh, in the scale's units: prices are checked to a fifth of this.
_SAME_PRICE = 1e-4
_ENDLESS = (
    "The lost opportunity of {id} is left out: it has no limit, and only a constraint keeps it from "
    "trading without end at these prices."
)
NO_TIME = Finding(
    pointer="", message="Lost opportunity is not stated: the solve was stopped, or ran out of time, first."
)
_MAY_BE_MORE = "The lost opportunity of {id} is the most that was found; it may be up to {amount:.6g} more."


def add_lost_opportunity(
    search: Search, members: Members, responder: Responder, x: Floats, result: Result
) -> list[Finding]:
    model, prices, settlement = search.model, result.prices, result.settlement
    assert prices is not None
    assert settlement is not None
    paid, is_endless = _without_endless_gains(model, members, _paid(model, prices))
    made = responder.values(x, paid)
    best = Responses(x, made, np.full(len(made), -np.inf))
    if not (result.status == "optimal" and _each_trades_alone(model)):
        error = search.money(_ERROR) / max(int((~responder.is_convex).sum()) - search.thermal.fleet.size, 1)
        # Hull prices have had each of these proven many times over, and leave it at its hardest.
        most_work = None if prices.pricing == "convex_hull" else _MOST_WORK
        # After a stop, or past the time limit, there is still a moment.
        deadline = max(
            0 if search.clock.stop_search else search.clock.deadline, time.monotonic() + GRACE_S / 4
        )
        effort = Effort(error, search.gap, most_work, deadline)
        best = responder.exactly(paid, responder.quickly(paid, x), np.ones(len(made), dtype=bool), effort)
        if np.isinf(best.bound).any():
            return [NO_TIME]
    value = np.minimum(made, _or_staying_off(search, members, responder, paid, best))
    lost = np.where(made - value < 1e-9 * np.abs(made) + 1e-7, 0, made - value)
    doubt = np.where(np.isinf(best.bound), 0, value - best.bound)
    doubt[doubt <= search.money(_ERROR) + search.gap * np.abs(value)] = 0
    _write(model, members, lost, is_endless, settlement)
    messages = [
        (_ENDLESS if endless else _MAY_BE_MORE).format(id=resource.ids[index], amount=model.units.money(more))
        for (resource, index), more, endless in zip(members.accounts, doubt, is_endless, strict=True)
        if more or endless
    ]
    return [Finding(pointer="", message=message) for message in messages]


def _or_staying_off(
    search: Search, members: Members, responder: Responder, paid: Floats, best: Responses
) -> Floats:
    """By member, cost less revenue. Whoever's best so far is a loss also tries making and taking no power."""
    program, idle = responder.program, copy(responder)
    is_power = np.zeros(program.columns, dtype=bool)
    for resource in search.model.resources:
        is_power[resource.mw.column[resource.mw.coefficient != 0]] = True
    has_to_run = members.totals(is_power & ((program.lower > 0) | (program.upper < 0))) > 0
    idle.program = program.fixed(is_power, 0.0)
    wanted = (best.value > 0) & ~has_to_run
    return idle.exactly(paid, best, wanted, Effort(0, 0, _MOST_WORK, np.inf)).value


def _each_trades_alone(model: Model) -> bool:
    """Then the search has found everyone's best response already, to within the gap."""
    case = model.case
    is_unlimited = any(market.max_buy_mw is None and market.max_sell_mw is None for market in case.markets)
    return is_unlimited and not (case.network or case.constraints or case.reserves or model.setting.extension)


def _paid(model: Model, prices: Prices) -> Floats:
    """By column, for energy and reserve: an account is paid for nothing else."""
    paid, per_mw = np.zeros(model.program.columns), model.case.period_hours / model.units.scale.price
    for resource in model.resources:
        energy = [prices.nodal_per_mwh.get(member.bus, prices.energy_per_mwh) for member in resource.members]
        revenue = resource.mw * np.reshape(energy, resource.mw.shape)
        for held, price in zip(resource.reserve_mw, prices.reserve_per_mwh.values(), strict=False):
            revenue += held * price
        paid += np.bincount(revenue.column, revenue.coefficient, len(paid)) * per_mw
    # A price that equals a cost does so only to its last digits, which a huge limit would multiply.
    cost = model.program.cost
    return np.where(np.abs(paid - cost) < 1e-8 * (1 + np.abs(cost)), cost, paid)


def _without_endless_gains(model: Model, members: Members, paid: Floats) -> tuple[Floats, Flags]:
    """A market without a limit is paid its own price. Also, by member: where that is more than rounding."""
    program, has_no_rows = model.program, np.array([*(not len(rows) for rows in members.rows), False])
    gain = paid - program.cost
    is_endless = has_no_rows[members.of_column] & np.isinf(np.where(gain > 0, program.upper, program.lower))
    matters = is_endless & (np.abs(gain) > _SAME_PRICE * model.case.period_hours)
    return np.where(is_endless, program.cost, paid), members.totals(matters) > 0


def _write(model: Model, members: Members, lost: Floats, is_endless: Flags, settlement: Settlement) -> None:
    for resource in model.resources:
        for account in getattr(settlement, resource.declared.field):
            account.lost_opportunity = 0.0
    amounts = list(map(model.units.money, lost * ~is_endless))
    for (resource, index), amount, endless in zip(members.accounts, amounts, is_endless, strict=True):
        getattr(settlement, resource.declared.field)[index].lost_opportunity = None if endless else amount
    settlement.lost_opportunity_total = float(sum(amounts))
