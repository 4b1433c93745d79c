"""A plant's own program, against the plain MIP, on seeded random plants and prices."""

import math
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from forebay.case import parse_case
from forebay.engine.build import build_model
from forebay.engine.compiled.machine_code import load_or_compile
from forebay.engine.hull.members import members_of
from forebay.engine.lagrangian.owners import owners_of
from forebay.engine.resources.psh.plants import Plants
from forebay.engine.resources.psh.response import passes, programs
from forebay.engine.resources.psh.response.programs import PlantProgram
from forebay.engine.resources.psh.response.states import can_express
from forebay.engine.solvers import highs
from forebay.engine.solvers.interface import Request

from ..engine.random_cases import random_case
from .random_hydro import trading_case, trading_document

TOTALS = {
    "mixed_units",
    "mixed_efficiencies",
    "initial_modes",
    "level_series",
    "final_value",
    "period_length",
}
EXPRESSED = TOTALS | {"psh_reserves", "psh_outages", "psh_start_costs", "pump_start_cap"}


def plant_case(seed, formulation):
    random, features = Random(seed), TOTALS if formulation == "presolved" else EXPRESSED
    sizes = {"thermal": 1, "psh_units": random.randint(1, 4), "periods": random.randint(1, 9)}
    document = random_case(seed, features=features, formulation=formulation, **sizes).model_dump()
    if document["reserves"] and random.random() < 0.7:
        document["reserves"].append(document["reserves"][0] | {"id": "down", "direction": "down"})
        for unit in document["psh_plants"][0]["units"]:
            unit["pump_trips"] = random.random() < 0.5
    return parse_case(document)


def responses(case, seed, error):
    """Of each plant that has a schedule: the MIP's least value, and the program's response."""
    load_or_compile()
    model, random = build_model(case), np.random.default_rng(seed)
    members, plants, program = members_of(model, owners_of(model)), model.resource(Plants), model.program
    prices = random.uniform(-0.5, 2, case.periods).round(random.integers(3))
    revenue = sum(
        (held * random.uniform(-0.2, 1, case.periods) for held in plants.reserve_mw), plants.mw * prices
    )
    paid = np.bincount(revenue.column, revenue.coefficient, program.columns) * 40 * case.period_hours
    net = replace(program, cost=program.cost - paid, offset=0.0)
    for (resource, index), rows, columns in zip(members.accounts, members.rows, members.columns, strict=True):
        if resource is not plants or not can_express(plants, index):
            continue
        own = net.with_only_rows(rows).with_only_columns(columns)
        outcome = highs.solve_mip(own, Request(gap=0, absolute_gap=0, seconds=60, threads=1))
        if outcome.x is None:
            continue
        least = own.objective(outcome.x)
        plant = PlantProgram(plants, index, program, rows, columns, threads=1)
        response = plant.respond(net, least + 1000, error, math.inf, should_stop=lambda: False)
        # The MIP's own solution keeps its rows only to a tolerance.
        assert response.bound <= least + 1e-4
        if response.x is not None:
            assert own.holds(response.x)
            assert response.value == pytest.approx(own.objective(response.x))
        yield response.value - response.bound


@pytest.mark.parametrize(("error", "looks_back"), [(1e-3, False), (1e-3, True), (30, True)])
@pytest.mark.parametrize("formulation", ["standard", "aggregated", "presolved"])
def test_it_settles_most_plants_and_its_bound_is_never_too_high(monkeypatch, formulation, error, looks_back):
    if looks_back:
        monkeypatch.setattr(programs, "_MANY_PIECES", -1)
    gaps = [gap for seed in range(30) for gap in responses(plant_case(seed, formulation), seed, error)]
    assert len(gaps) >= 20
    assert np.mean(np.array(gaps) <= error) >= 0.9


def test_what_it_leaves_out_only_lowers_its_bound():
    gaps = []
    for seed in range(40):
        document = trading_document(seed, features={"psh_min_times", "one_way", "trips"})
        for plant in document["psh_plants"]:
            plant["reservoir"]["inflow_mw"] = 0
        gaps += responses(parse_case(document), seed, 1e-3)
    assert min(gaps) <= 1e-3 < max(gaps)


def test_plants_whose_water_or_units_it_cannot_follow_are_left_out():
    gaps = [gap for seed in range(50) for gap in responses(trading_case(seed, periods=3), seed, 1e-3)]
    assert len(gaps) < 10


@pytest.mark.parametrize("pieces", [2, 12, 40])
def test_it_gives_way_with_a_true_bound_when_it_runs_out_of_pieces(monkeypatch, pieces):
    monkeypatch.setattr(passes, "_MOST_PIECES", pieces)
    gaps = [gap for seed in range(12) for gap in responses(plant_case(seed, "aggregated"), seed, 1e-3)]
    assert max(gaps) > 1
