"""The order of the stages. Each ends at once when the gap is met."""

from .mip import close_gap
from .state import Search


def run_stages(search: Search) -> None:
    search.tangents.spread(4)
    with search.clock.timing("proof"):
        close_gap(search, search.model.program)
