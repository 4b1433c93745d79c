"""Hull prices where no explicit hull reaches, and where the work is cut short."""

from types import SimpleNamespace

import pytest

from forebay.case.examples.system import example_case
from forebay.engine.compiled.machine_code import load_or_compile
from forebay.engine.hull import opportunity, responses
from forebay.engine.hull import prices as hull_prices
from forebay.engine.solvers import highs

from ..engine.parts import case_of, limit, solved, term, thermal
from ..engine.random_composed import composed_case
from ..plants.oracle import least_cost
from ..plants.random_hydro import trading_case
from .explicit import ExplicitHull
from .test_explicit_hull import accounts, thermal_case


@pytest.fixture(autouse=True)
def compiled():
    load_or_compile()


def leave_plants_to_the_solver(monkeypatch):
    """As before their program is compiled."""
    monkeypatch.setattr(responses, "machine_code", SimpleNamespace(obtain=lambda *_: False))


def block():
    """Hua and Baldick (2017), example 1."""
    units = [thermal("u1", 50, 50, 10, startup_cost=100), thermal("u2", 10, 50, 50, startup_cost=100)]
    return case_of([35], units)


@pytest.mark.parametrize(
    ("pricing", "price", "lost"), [("fixed_commitment", 50, [100, 1900]), ("convex_hull", 12, [1430, 0])]
)
def test_the_published_block_by_account(pricing, price, lost):
    result = solved(block(), pricing=pricing)
    assert result.prices.energy_per_mwh == pytest.approx([price])
    assert [account.lost_opportunity for account in accounts(result)] == pytest.approx(lost, abs=1e-4)
    assert result.prices.dual_value == (pytest.approx(35 * 12) if pricing == "convex_hull" else None)


@pytest.mark.parametrize("pricing", ["fixed_commitment", "convex_hull"])
def test_a_market_that_only_a_constraint_limits_is_left_out_and_the_rest_is_stated(pricing):
    """With 5 MW bought at 1, the block's prices stay as they are, and u1 runs at 30 MW."""
    markets, cap = [{"id": "grid", "price_per_mwh": 1}], limit(term("grid"), min=0, max=5)
    result = solved(case_of([35], block().thermal_units, markets=markets, constraints=[cap]), pricing=pricing)
    lost = [100, 1900] if pricing == "fixed_commitment" else [100 + 30 * (50 - 12), 0]
    assert [account.lost_opportunity for account in accounts(result)] == [*map(pytest.approx, lost), None]
    assert result.settlement.lost_opportunity_total == pytest.approx(sum(lost))
    assert ["of grid is left out" in warning.message for warning in result.warnings] == [True]


def test_with_no_round_at_all_the_prices_say_which_rule_they_follow(monkeypatch):
    monkeypatch.setattr(hull_prices, "_MOST_ROUNDS", 0)
    result = solved(block(), pricing="convex_hull")
    assert (result.prices.pricing, result.prices.dual_value) == ("fixed_commitment", None)
    assert result.prices.energy_per_mwh == pytest.approx([50])
    assert [warning.pointer for warning in result.warnings] == ["/options/pricing"]


def test_the_examples_plant_is_proven_and_a_shorter_search_says_what_it_may_miss(monkeypatch):
    proven = solved(example_case(), threads=1)
    assert proven.warnings == []
    monkeypatch.setattr(opportunity, "_MOST_WORK", 1)
    monkeypatch.setattr(responses, "_LEAST_NODES", 1)
    assert solved(example_case(), threads=1).warnings == []
    leave_plants_to_the_solver(monkeypatch)
    short = solved(example_case(), threads=1)
    (warning,) = short.warnings
    found, true = (result.settlement.psh_plants[0].lost_opportunity for result in (short, proven))
    assert found - 1e-3 <= true <= found + float(warning.message.split()[-2])


@pytest.mark.parametrize("has_programs", [False, True])
def test_a_stop_ends_a_plants_proof_and_keeps_the_hull_prices_so_far(monkeypatch, has_programs):
    if not has_programs:
        leave_plants_to_the_solver(monkeypatch)
    exactly, solve_mip, nodes = responses.Responder.exactly, highs.solve_mip, []

    def counted(program, request):
        nodes.append((outcome := solve_mip(program, request)).nodes)
        return outcome

    def then_stop(responder, *given):
        found = exactly(responder, *given)
        responder._search.clock.stop_search = True
        monkeypatch.setattr(highs, "solve_mip", counted)
        return found

    monkeypatch.setattr(responses.Responder, "exactly", then_stop)
    result = solved(example_case(), threads=1, pricing="convex_hull")
    assert result.prices.pricing == "convex_hull"
    assert result.prices.dual_gap > 1e-6
    assert result.warnings[0].pointer == "/options/pricing"
    assert max(nodes) <= 1


@pytest.mark.parametrize("rounds", [1, 3])
@pytest.mark.parametrize("seed", [1, 2])
def test_prices_that_are_cut_short_state_a_gap_that_holds(seed, rounds, monkeypatch):
    monkeypatch.setattr(hull_prices, "_MOST_ROUNDS", rounds)
    case = thermal_case(seed)
    hull, result = ExplicitHull(case), solved(case, pricing="convex_hull")
    least, value, gap = hull.least_cost(), result.prices.dual_value, result.prices.dual_gap
    assert gap > 1e-6
    assert any("proven only to" in warning.message for warning in result.warnings)
    assert least - hull.error - gap * abs(value) - 1e-3 <= value <= hull.least_cost(result.prices) + 1e-2


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6, 10))
def test_hydro_plants_lose_what_the_plants_oracle_would_gain(seed):
    case = trading_case(seed, periods=3)
    case = case.model_copy(update={"reserves": []})
    for pricing in ("fixed_commitment", "convex_hull"):
        result = solved(case, pricing=pricing)
        at_prices = {"max_mw": 1000, "cost_per_mwh": result.prices.energy_per_mwh}
        trade = {
            "demand_mw": [0] * case.periods,
            "renewable_units": [case.renewable_units[0].model_copy(update=at_prices)],
            "demand_bids": [
                case.demand_bids[0].model_copy(
                    update={"max_mw": 1000, "price_per_mwh": result.prices.energy_per_mwh}
                )
            ],
        }
        best, plants = -least_cost(case.model_copy(update=trade)), result.settlement.psh_plants
        assert sum(own.profit + own.lost_opportunity for own in plants) == pytest.approx(best, abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 4, 7])
def test_every_formulation_has_the_same_hull(seed):
    totals_only = seed % 4 == 3
    case = composed_case(seed, totals_only=totals_only, thermal=2, periods=4)
    first, other = (
        solved(case, pricing="convex_hull", formulation=name)
        for name in ("standard", "presolved" if totals_only else "aggregated")
    )
    assert max(first.prices.dual_gap, other.prices.dual_gap) <= 1e-6
    assert first.prices.dual_value == pytest.approx(other.prices.dual_value, rel=2e-6, abs=1e-3)
    assert first.prices.dual_value <= first.total_cost + 1e-3
