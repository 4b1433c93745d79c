"""Random cases with every family of features at once: offers, hydro, markets, constraints and a network."""

from random import Random

from forebay.case import Case, parse_case

from ..network.random_networks import random_networked_case
from ..plants.random_hydro import HYDRO, HYDRO_TOTALS_ONLY, HYDRO_UNFORCED, add_hydro
from .random_cases import FEATURES, TOTALS_ONLY, feasible_case
from .random_markets import add_markets
from .random_offers import with_offers


def composed_case(seed, *, totals_only=False, features=FEATURES, **sizes) -> Case:
    """Every third has a network. A few are infeasible. With `totals_only`, `presolved` can express it."""
    rng, features = Random(f"composed {seed}"), features & (TOTALS_ONLY if totals_only else FEATURES)
    sizes = {"thermal": 3, "psh_units": 2, "periods": 6} | sizes
    if seed % 3 == 0:
        case = random_networked_case(seed, always_feasible=True, features=features, **sizes)
    else:
        case = feasible_case(seed, features=features, **sizes)
    is_forcing = rng.random() < 0.3
    document = with_offers(case, seed, keep_feasible=not is_forcing).model_dump(exclude_none=True)
    plants = [plant["id"] for plant in document["psh_plants"]]
    for product in document["reserves"]:
        if "eligible" in product and not totals_only and rng.random() < 0.5:
            product["eligible"] = sorted({*product["eligible"], *plants})
    if rng.random() < 0.5:
        add_markets(rng, document)
    hydro = (HYDRO if is_forcing else HYDRO_UNFORCED) & (HYDRO_TOTALS_ONLY if totals_only else HYDRO)
    add_hydro(rng, document, hydro)
    return parse_case(document)
