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

from ..engine.parts import case_of, lake, psh_unit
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
    assert can_express(pumping_pays().resource(Plants), 0)
    for water in ({"inflow_mw": 1}, {"min_release_mw": 1, "initial_mwh": 50}):
        assert not can_express(pumping_pays(**water).resource(Plants), 0)
    left_out = 0
    for seed in range(50):
        plants = build_model(case := trading_case(seed, periods=3)).resource(Plants)
        for index, plant in enumerate(case.psh_plants):
            if plant.head_bands or plant.flows_to or plant.short_circuit:
                left_out += 1
                assert not can_express(plants, index)
    assert left_out >= 20


def pumping_pays(*others, **reservoir):
    """Pumping 100 MW at 10 and selling 81 MW at 50 earns 3,050."""
    plant = lake(
        psh_unit(gen=(50, 100), pump=(100, 100), pump_efficiency=0.9, gen_efficiency=0.9), reservoir=reservoir
    )
    return build_model(
        case_of([100, 100], [], plant, *others, markets=[{"id": "grid", "price_per_mwh": [10, 50]}])
    )


def test_its_bound_holds_for_a_schedule_that_keeps_a_limit_only_as_well_as_solvers_do():
    load_or_compile()
    model = pumping_pays(max_mwh=90, initial_mwh=5e-8)
    members, plants, program = members_of(model, owners_of(model)), model.resource(Plants), model.program
    member, revenue = members.accounts.index((plants, 0)), plants.mw * np.array([10.0, 50.0])
    net = replace(
        program, cost=program.cost - np.bincount(revenue.column, revenue.coefficient, program.columns)
    )
    plant = PlantProgram(plants, 0, program, members.rows[member], members.columns[member], threads=1)
    assert plant.respond(net, 0, 1e-3, math.inf, lambda: False).bound == pytest.approx(-3050, abs=1e-2)


def test_a_plant_whose_account_may_hold_a_basin_without_units_is_left_out():
    stored = {"min_mwh": 0, "max_mwh": 1000, "initial_mwh": 500, "final_value_per_mwh": 30}
    basin = {"id": "basin", "reservoir": stored, "flows_to": {"plant": "below"}}
    assert can_express(pumping_pays().resource(Plants), 0)
    assert not can_express(pumping_pays(basin, lake(id="below")).resource(Plants), 0)


@pytest.mark.parametrize("pieces", [2, 12, 40])
def test_it_gives_way_with_a_true_bound_when_it_runs_out_of_pieces(monkeypatch, pieces):
    monkeypatch.setattr(passes, "_MOST_PIECES", pieces)
    gaps = [gap for seed in range(12) for gap in responses(plant_case(seed, "aggregated"), seed, 1e-3)]
    assert max(gaps) > 1
