"""Storage units: a PSH plant of one unit where that is exact, and otherwise a battery."""

from typing import Any

from ..foreign import one_or_all, varies
from .differences import MAY_DIFFER
from .member import Member
from .records import Storage

# A PSH unit's name for each of a battery's ratings.
_RATINGS = {
    "discharge_min_mw": "gen_min_mw",
    "discharge_max_mw": "gen_max_mw",
    "charge_min_mw": "pump_min_mw",
    "charge_max_mw": "pump_max_mw",
    "charge_efficiency": "pump_efficiency",
    "discharge_efficiency": "gen_efficiency",
}
_LEVELS = ("min_mwh", "max_mwh", "initial_mwh", "final_min_mwh")
_ONLY_OF_BATTERIES = {
    "charge_cost_per_mwh": "charge_cost",
    "cost_per_mwh": "discharge_cost",
    "self_discharge_per_hour": "loss_factor",
}
_ROUNDING = 1e-9


def add_storage(member: Member[Storage], reserve_providers: set[str], taken_ids: set[str]) -> None:
    if could_gain := _could_gain_by_both_at_once(member):
        member.warn(
            f"{MAY_DIFFER}, where storage may charge and discharge at once; here it does one at a time"
        )
    if (
        could_gain
        or any(varies(member.series(name)) for name in _RATINGS)
        or any(any(member.series(name)) for name in _ONLY_OF_BATTERIES.values())
    ):
        _add_battery(member, _id_apart(member, reserve_providers, taken_ids))
    else:
        _add_plant(member)


def _could_gain_by_both_at_once(member: Member[Storage]) -> bool:
    """It gains nothing unless it burns energy, gets round a minimum rate, or is paid for."""

    def pairs(name: str) -> list[tuple[float, float]]:
        return list(zip(member.series(f"charge_{name}"), member.series(f"discharge_{name}"), strict=True))

    return any(
        is_allowed and (efficiencies != (1, 1) or any(minima_mw) or sum(costs) < 0)
        for is_allowed, efficiencies, minima_mw, costs in zip(
            member.series("simultaneous"), pairs("efficiency"), pairs("min_mw"), pairs("cost"), strict=True
        )
    )


def _levels(member: Member[Storage]) -> dict[str, Any]:
    *earlier_max_mwh, last_max_mwh = member.series("max_mwh")
    if member.record.final_max_mwh is not None:
        last_max_mwh = min(last_max_mwh, member.record.final_max_mwh)
    return {
        "min_mwh": one_or_all(member.series("min_mwh")),
        "max_mwh": one_or_all([*earlier_max_mwh, last_max_mwh]),
        "initial_mwh": member.record.initial_mwh,
        "final_min_mwh": member.record.final_min_mwh,
    }


def _add_plant(member: Member[Storage]) -> None:
    unit = {"id": member.name} | {ours: member.series(name)[0] for name, ours in _RATINGS.items()}
    sources = {f"units/0/{ours}": name for name, ours in _RATINGS.items()}
    sources |= {f"reservoir/{name}": name for name in _LEVELS}
    member.add_to("psh_plants", {"reservoir": _levels(member), "units": [unit]}, sources)


def _add_battery(member: Member[Storage], id: str) -> None:
    entry = {
        "id": id,
        **{name: one_or_all(member.series(name)) for name in _RATINGS},
        **_levels(member),
        "charge_cost_per_mwh": member.price_per_mwh("charge_cost"),
        "cost_per_mwh": member.price_per_mwh("discharge_cost"),
        "self_discharge_per_hour": one_or_all(_losses_per_hour(member)),
    }
    member.add_to("batteries", entry, _ONLY_OF_BATTERIES)


def _losses_per_hour(member: Member[Storage]) -> list[float]:
    """The file's loss is per time step, and compounds."""
    per_step, steps = member.series("loss_factor"), member.steps_per_hour
    if not all(0 <= loss <= 1 for loss in per_step):
        raise member.fault("loss_factor", "must be a fraction from 0 to 1")
    if steps == 1:
        return per_step
    per_hour = [1 - (1 - loss) ** steps for loss in per_step]
    if any(
        abs((1 - hourly) ** (1 / steps) - (1 - loss)) > _ROUNDING
        for hourly, loss in zip(per_hour, per_step, strict=True)
    ):
        member.unsupported("loss_factor", "a loss that leaves next to nothing after an hour", "it is rounded")
    return per_hour


def _id_apart(member: Member[Storage], reserve_providers: set[str], taken_ids: set[str]) -> str:
    """Storage holds no reserve in that package, but a product is open to whatever has a listed id."""
    if member.name not in reserve_providers:
        return member.name
    member.warn("storage named like a generator that holds reserve has ' storage' added to its id")
    id = member.name
    while id in taken_ids:
        id += " storage"
    taken_ids.add(id)
    return id
