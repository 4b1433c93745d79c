"""Price-sensitive loads, each read as a demand bid."""

from ..foreign import one_or_all
from .member import Member
from .records import FlexibleLoad


def add_flexible_load(member: Member[FlexibleLoad]) -> None:
    entry = {
        "max_mw": one_or_all(member.series("demand_mw")),
        "price_per_mwh": member.price_per_mwh("revenue"),
    }
    member.add_to("demand_bids", entry, {"max_mw": "demand_mw", "price_per_mwh": "revenue"})
