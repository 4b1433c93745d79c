"""Storage units, each read as a PSH plant of one unit."""

from .member import Member, one_or_all, varies
from .records import Storage

_RATINGS = ("gen_min_mw", "gen_max_mw", "pump_min_mw", "pump_max_mw", "pump_efficiency", "gen_efficiency")
_SOURCES = {f"units/0/{name}": name for name in _RATINGS} | {
    f"reservoir/{name}": name for name in ("min_mwh", "max_mwh", "initial_mwh", "final_min_mwh")
}


def add_storage(member: Member[Storage]) -> None:
    for name in _RATINGS:
        if varies(member.series(name)):
            what = "storage whose rates or efficiencies change over time"
            member.unsupported(name, what, "the unit is left out")
            return
    ratings = {name: member.series(name)[0] for name in _RATINGS}
    for name in ("charge_cost", "discharge_cost"):
        if any(member.series(name)):
            member.unsupported(name, "a cost per MW of charging or discharging storage")
    if any(member.series("loss_factor")):
        member.unsupported("loss_factor", "the self-discharge of storage")
    # Doing both at once gains nothing unless it burns energy or gets round a minimum rate.
    is_lossless = ratings["pump_efficiency"] == ratings["gen_efficiency"] == 1
    has_minimum = ratings["pump_min_mw"] or ratings["gen_min_mw"]
    if any(member.series("simultaneous")) and (has_minimum or not is_lossless):
        member.unsupported("simultaneous", "charging and discharging at once", "storage does one at a time")
    *earlier_max_mwh, last_max_mwh = member.series("max_mwh")
    if member.record.final_max_mwh is not None:
        last_max_mwh = min(last_max_mwh, member.record.final_max_mwh)
    reservoir = {
        "min_mwh": one_or_all(member.series("min_mwh")),
        "max_mwh": one_or_all([*earlier_max_mwh, last_max_mwh]),
        "initial_mwh": member.record.initial_mwh,
        "final_min_mwh": member.record.final_min_mwh,
    }
    member.add_to("psh_plants", {"reservoir": reservoir, "units": [{"id": member.name, **ratings}]}, _SOURCES)
