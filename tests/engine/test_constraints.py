"""Users' constraints, worked by hand. Base has 100 MW at 10, and the peaker 400 MW at 50."""

import pytest

from forebay import CaseError, solve

from .parts import (
    FORMULATIONS,
    WAYS,
    base_and_peaker,
    battery,
    bid,
    case_of,
    lake,
    limit,
    psh_unit,
    solved,
    solved_by,
    term,
    thermal,
    with_options,
)


def limited(demand_mw, *constraints, **fields):
    return case_of(demand_mw, base_and_peaker(), constraints=list(constraints), **fields)


def with_spare(*constraints, **fields):
    """Base can serve the 50 MW alone, at 500 an hour. The spare costs 100 an hour and 30 a start."""
    spare = thermal("spare", 20, startup_cost=30, cost={"linear": 20, "no_load": 100})
    units = [thermal("base", 10, must_run=True), spare]
    return case_of([50] * 3, units, constraints=list(constraints), **fields)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("minutes", [60, 15])
def test_a_cap_by_period_is_priced_for_the_period(minutes, way):
    # One unit of room is half a MW moved from the peaker to base, for the length of the period.
    case = limited([40, 90], limit(term("base", factor=2), max=120), period_minutes=minutes)
    result, hours = solved_by(way, case), minutes / 60
    assert result.total_cost == pytest.approx((400 + 600 + 1500) * hours)
    assert result.constraints[0].value == pytest.approx([80, 120])
    assert result.prices.constraints == {"cap": pytest.approx([0, 20 * hours])}
    assert result.prices.energy_per_mwh == pytest.approx([10, 50])


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("minutes", [60, 15])
def test_an_emission_cap_over_the_horizon(minutes, way):
    # Each MWh moved to the peaker costs 40 and saves half a tonne; 60 MWh of 180 have to move.
    hours, terms = minutes / 60, [term("base", factor=0.9), term("peaker", factor=0.4)]
    case = limited([90, 90], limit(*terms, max=132 * hours, over="horizon"), period_minutes=minutes)
    result = solved_by(way, case)
    assert result.total_cost == pytest.approx((1200 + 3000) * hours)
    assert result.constraints[0].value == pytest.approx([132 * hours])
    assert result.prices.constraints == {"cap": pytest.approx([80])}
    assert result.prices.energy_per_mwh == pytest.approx([10 + 0.9 * 80] * 2)


@pytest.mark.parametrize("limits", [{"min": 30}, {"min": 30, "max": 30}, {"min": 30, "max": 70}])
def test_a_minimum_has_a_positive_price_and_its_unit_is_made_whole(limits):
    result = solved(limited([80], limit(term("peaker"), **limits)))
    assert result.prices.constraints == {"cap": pytest.approx([40])}
    assert result.settlement.thermal_units[1].make_whole == pytest.approx(30 * 40)


@pytest.mark.parametrize("over", ["period", "horizon"])
@pytest.mark.parametrize(
    ("demand_mw", "id", "limits"), [(150, "base", {"max": 100}), (50, "peaker", {"min": 0})]
)
def test_a_limit_that_repeats_a_units_own_has_no_price(demand_mw, id, limits, over):
    result = solved(limited([demand_mw], limit(term(id), over=over, **limits)))
    assert result.prices.constraints == {"cap": [0]}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("penalty", "missed", "price"), [(8, 30, 8), (25, 0, 20)])
def test_a_soft_limit_is_missed_if_that_is_cheaper(penalty, missed, price, way):
    # Keeping it costs 40 × 0.5 h a MW. The penalty is by period, whatever its length.
    case = limited([90], limit(term("base"), max=60, penalty_per_unit=penalty), period_minutes=30)
    result = solved_by(way, case)
    assert result.constraints[0].missed == pytest.approx([missed])
    assert result.cost_breakdown.constraint_penalties == pytest.approx(penalty * missed)
    assert result.total_cost == pytest.approx(450 + 30 * price)
    assert result.prices.constraints == {"cap": pytest.approx([price])}


# The constraint, and what it adds to the 750 of three half hours.
COMMITMENTS = {
    "inertia": (limit(term("base", "on", 4), term("spare", "on", 3), min=[4, 7, 7]), 30 + 100),
    "hours on": (limit(term("spare", "on"), min=1, over="horizon"), 30 + 100),
    "starts are counted, not timed": (limit(term("spare", "start"), min=2, over="horizon"), 60 + 100),
    "a start in one period": (limit(term("spare", "start"), min=[0, 1, 0]), 30 + 50),
    "power tied to a unit being on": (limit(term("base"), term("spare", "on", -30), max=20), 30 + 150),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", COMMITMENTS)
def test_a_term_on_commitments(name, way):
    constraint, extra = COMMITMENTS[name]
    assert solved_by(way, with_spare(constraint, period_minutes=30)).total_cost == pytest.approx(750 + extra)


@pytest.mark.parametrize(("factor", "least"), [(1, 1), (3, 2), (4500, 3000)])
def test_a_soft_minimum_that_is_missed_with_every_named_unit_off(factor, least):
    result = solved(with_spare(limit(term("spare", "on", factor), min=least, penalty_per_unit=0.01)))
    assert result.constraints[0].missed == pytest.approx([least] * 3)
    assert result.total_cost == pytest.approx(1500 + 0.03 * least)


@pytest.mark.parametrize("large", [1e4, 1e6, 1e8])
def test_a_large_factor_that_lifts_a_limit_while_a_unit_is_on(large):
    case = with_spare(limit(term("base"), term("spare", "on", -large), max=49.9))
    assert solved(case).total_cost == pytest.approx(1500 + 330)


def test_terms_on_the_other_resources():
    # Without limits the battery would give 50 MW, wind 30, and the bid take 40.
    case = limited(
        [200],
        limit(term("cell"), id="net output", max=20),
        limit(term("wind"), id="export", max=10),
        limit(term("smelter"), id="served", max=15),
        batteries=[battery(initial_mwh=100)],
        renewable_units=[{"id": "wind", "max_mw": 30, "cost_per_mwh": 5}],
        demand_bids=[bid(80, 40)],
    )
    result = solved(case)
    assert result.total_cost == pytest.approx(1000 + 85 * 50 + 50 - 1200)
    assert result.prices.constraints == {
        "net output": pytest.approx([50]),
        "export": pytest.approx([45]),
        "served": pytest.approx([30]),
    }


def triplets(demand_mw, *constraints):
    """Three identical units of 20 to 50 MW, with free water."""
    units = [psh_unit(f"u{index}", gen=(20, 50)) for index in range(3)]
    plant = lake(*units, reservoir={"initial_mwh": 1000})
    return case_of(demand_mw, base_and_peaker(), plant, constraints=list(constraints))


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize(("most_mw", "made_mw", "price"), [(30, 30, 50), (15, 0, 0)])
def test_a_limit_on_one_of_three_identical_units(most_mw, made_mw, price, formulation):
    result = solved(triplets([300], limit(term("lake/u1"), max=most_mw)), formulation=formulation)
    assert [unit.gen_mw[0] for unit in result.psh_plants[0].units] == pytest.approx([50, made_mw, 50])
    assert result.total_cost == pytest.approx(1000 + 50 * (100 - made_mw))
    assert result.prices.constraints == {"cap": pytest.approx([price])}


# Demand, the constraint, and the cost.
MODES = {
    "one unit off": ([300], limit(term("u1", "on"), max=0), 6000),
    "one unit at a time": ([300], limit(term("lake", "on"), max=1), 8500),
    "one start a period": ([300, 300], limit(term("lake", "start"), max=1), 8500 + 6000),
    "a swap is a start": ([25, 25], limit(term("lake", "start"), min=1), 0),
    "one unit must start twice": ([25, 150, 25], limit(term("u2", "start"), min=2, over="horizon"), 500),
}


@pytest.mark.parametrize("formulation", ["auto", "standard", "aggregated"])
@pytest.mark.parametrize("name", MODES)
def test_a_term_on_a_plants_modes(name, formulation):
    demand_mw, constraint, cost = MODES[name]
    assert solved(triplets(demand_mw, constraint), formulation=formulation).total_cost == pytest.approx(cost)


def test_presolved_refuses_a_term_on_modes():
    with pytest.raises(CaseError, match=r"/psh_plants/0: .*constraint on which"):
        solve(with_options(triplets([300], limit(term("u1", "on"), max=0)), formulation="presolved"))


# The case, and the period, amount and words of the one reason.
IMPOSSIBLE = {
    "by period": (
        limited([50, 490], limit(term("peaker", factor=2), max=700)),
        1,
        80,
        "80 above its maximum",
    ),
    "over the horizon": (
        limited([50, 50], limit(term("base"), min=70, over="horizon"), period_minutes=30),
        None,
        20,
        "20 below its minimum",
    ),
    "too few units": (
        with_spare(limit(term("base", "on"), term("spare", "on"), min=[1, 2, 3])),
        2,
        1,
        "below",
    ),
    "only whole units": (
        with_spare(limit(term("spare", "on", 4), min=[0, 1, 0], max=[4, 2, 4])),
        1,
        1,
        "below",
    ),
    "no factor": (limited([50], limit(term("base", factor=0), min=3)), 0, 3, "below"),
}


@pytest.mark.parametrize("name", IMPOSSIBLE)
def test_the_diagnosis_names_the_constraint(name):
    case, period, amount, words = IMPOSSIBLE[name]
    result = solve(case)
    (reason,) = result.diagnosis
    assert (result.status, reason.id, reason.period) == ("infeasible", "cap", period)
    assert reason.amount == pytest.approx(amount)
    assert words in reason.message


def test_a_warm_start_is_used_only_if_it_keeps_the_constraint():
    case = with_spare(limit(term("spare", "on"), min=1))
    for earlier, is_refused in ((solved(case), False), (solved(with_spare()), True)):
        result = solve(case, warm_start=earlier)
        assert (result.status, result.total_cost) == ("optimal", pytest.approx(1500 + 330))
        assert any("warm start" in item.message for item in result.warnings) == is_refused
