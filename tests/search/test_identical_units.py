"""Identical units are counted, and units that only look alike are not."""

from copy import deepcopy
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from forebay.case import parse_case
from forebay.engine.search.bounds.proof import Proof
from forebay.engine.search.identical_units import IdenticalUnits
from forebay.engine.search.mip import NAMING_ERROR
from forebay.engine.solvers import highs

from ..engine.parts import case_of, limit, term, thermal
from ..engine.random_cases import FEATURES, feasible_case
from ..engine.random_offers import OFFERS, with_offers
from .forcing import STAGES, ample, check_against, plain_optimum, search_of


def counting_search(case):
    search = search_of(case)
    search.identical_units = IdenticalUnits(search.model, search.owners)
    return search


def case_with_identical_units(seed):
    """Two designs without ramps, of two or three units each."""
    rng, features = Random(seed), FEATURES - {"ramps", "constraints", "batteries"}
    case = feasible_case(seed, thermal=2, psh_units=seed % 2, periods=6, features=features)
    offers = OFFERS - {"slow_units", "moving_limits", "non_convex"}
    document = with_offers(case, seed, features=offers, keep_feasible=True).model_dump()
    document["demand_mw"] = [mw * rng.choice([0.5, 2, 3.2]) for mw in document["demand_mw"]]
    for unit in list(document["thermal_units"]):
        for id in (unit["id"] + letter for letter in rng.choice(["b", "bc"])):
            document["thermal_units"].append(deepcopy(unit) | {"id": id})
            for product in document["reserves"]:
                product["offers"] += [
                    item | {"id": id} for item in product["offers"] if item["id"] == unit["id"]
                ]
                if unit["id"] in (product["eligible"] or []):
                    product["eligible"].append(id)
    return parse_case(document)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_counted_units_reach_the_plain_optimum(seed):
    case = case_with_identical_units(seed)
    assert len(counting_search(case).identical_units.classes) == 2
    tuning = list(STAGES.values())[seed // 2 % len(STAGES)]
    check_against(plain_optimum(case), case, tuning, gap=(1e-6, 1e-6, 1e-3)[seed % 3])


def bent_in(period):
    """Its slope rises at 50 MW, in this period alone."""
    last = [4000 if own == period else 1000 for own in range(3)]
    return {"points": [{"mw": 0, "cost": 0}, {"mw": 50, "cost": 500}, {"mw": 100, "cost": last}]}


def tiers(hours):
    return [{"after_hours": 0, "cost": 10}, {"after_hours": hours, "cost": 90}]


@pytest.mark.parametrize(
    ("first", "other"),
    [
        ({}, {"min_up_hours": 2}),
        ({}, {"min_down_hours": 2}),
        ({}, {"shutdown_cost": 5}),
        ({}, {"startup_limit_mw": 60}),
        ({}, {"shutdown_limit_mw": 60}),
        ({}, {"available": [True, False, True]}),
        ({}, {"must_run": [False, True, False]}),
        ({}, {"initial": {"on": True}}),
        ({}, {"ramp_up_mw_per_hour": 30}),
        ({}, {"max_mw": [100, 90, 100]}),
        ({"startup_cost": tiers(2)}, {"startup_cost": tiers(3)}),
        ({"cost": bent_in(0)}, {"cost": bent_in(1)}),
    ],
    ids=lambda fields: next(iter(fields), ""),
)
def test_a_unit_that_differs_in_one_field_is_not_counted(first, other):
    units = [
        thermal(id, 10, min_mw=20) | fields for id, fields in zip("abc", (first, other, first), strict=True)
    ]
    assert np.array_equal(counting_search(case_of([50, 150, 90], units)).identical_units.classes, [[0, 2]])


def test_a_unit_that_a_constraint_names_is_not_counted():
    case = case_of([150], [thermal(id, 10) for id in "abc"], constraints=[limit(term("b"), max=30)])
    assert np.array_equal(counting_search(case).identical_units.classes, [[0, 2]])


def test_the_gap_is_closed_where_naming_the_units_costs_a_little(monkeypatch):
    """In a long proof the bound creeps up, and is stopped as soon as it seems to be enough."""
    units = [thermal(id, 10, min_mw=20, startup_cost=100) for id in "abc"]
    search, solve_mip, true_cost = (
        counting_search(case_of([150], units, options={"gap": 0.01})),
        highs.solve_mip,
        IdenticalUnits.cost,
    )

    def creeping(program, request):
        outcome = solve_mip(program, replace(request, should_stop=lambda bound: False, gap=0))
        bounds = outcome.bound * np.linspace(0.98, 1, 1000)
        return replace(outcome, bound=next(filter(request.should_stop, bounds), outcome.bound))

    monkeypatch.setattr(highs, "solve_mip", creeping)
    monkeypatch.setattr(IdenticalUnits, "cost", lambda *given: true_cost(*given) * (1 - 0.008 * NAMING_ERROR))
    Proof(search).raise_bound(replace(ample(), should_stop=lambda: search.done))
    assert search.cost == pytest.approx(1700)
    assert search.done
