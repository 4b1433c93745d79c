"""However roughly a best profit is known, it is never under that of staying off."""

import pytest

from forebay import solve
from forebay.engine.hull import responses
from forebay.engine.solvers import highs
from forebay.engine.solvers.interface import Request
from tests.search.forcing import search_only_by

from ..engine.parts import case_of, lake, psh_unit, thermal


def settles_for(monkeypatch, mw_by_id):
    """The search ends on a schedule with these outputs in the first period, and a true bound."""

    def settle(search):
        program = search.model.program
        request = Request(gap=0, absolute_gap=0, seconds=60, threads=1)
        search.prove(highs.solve_mip(program, request).bound)
        for resource in search.model.resources:
            for index, id in enumerate(resource.ids):
                if id in mw_by_id:
                    factors = resource.mw.matrix(program.columns).toarray()[2 * index]
                    column = (factors * mw_by_id[id]).argmax(keepdims=True)
                    program = program.fixed(
                        column, mw_by_id[id] / search.model.units.scale.mw / factors[column]
                    )
        search.dispatch(highs.solve_mip(program, request).x)

    search_only_by(monkeypatch, settle)


def owners_case(*units, plants=(), **market):
    """A unit that earns 2 × 100 × 40 hides the others' small losses in the gap."""
    markets = [{"id": "grid", "price_per_mwh": [50, 50]} | market]
    return case_of([0, 0], [thermal("good", 10), *units], *plants, markets=markets, options={"gap": 0.09})


def test_a_unit_that_runs_at_a_loss_within_the_gap_has_lost_that_much(monkeypatch):
    settles_for(monkeypatch, {"dear": 10})
    forced = thermal("forced", 52, 10, 10, must_run=True)
    result = solve(owners_case(thermal("dear", 51, 10, 10), forced))
    assert result.status == "optimal"
    accounts = result.settlement.thermal_units[1:]
    assert [account.profit for account in accounts] == pytest.approx([-10, -40])
    assert [account.lost_opportunity for account in accounts] == pytest.approx([10, 0])


@pytest.mark.parametrize(("final_mwh", "lost"), [(0, 100), (8, 0)])
@pytest.mark.parametrize("market", [{}, {"max_sell_mw": 1000}], ids=["alone", "with no nodes to spare"])
def test_a_plant_that_need_not_have_pumped_has_lost_what_it_paid(monkeypatch, market, final_mwh, lost):
    """It buys 10 MWh at 50 and sells 8. If it has to keep those, staying off is not open to it."""
    settles_for(monkeypatch, {"lake": -10})
    exactly = responses.Responder.exactly

    def finds_nothing_in_a_wide_search(responder, paid, so_far, wanted, effort):
        found = exactly(responder, paid, so_far, wanted, effort)
        return responses.Responses(so_far.x, so_far.value, found.bound) if wanted.all() else found

    monkeypatch.setattr(responses.Responder, "exactly", finds_nothing_in_a_wide_search)
    plant = lake(psh_unit(pump=(10, 10)), reservoir={"final_min_mwh": final_mwh})
    (account,) = solve(owners_case(plants=[plant], **market)).settlement.psh_plants
    assert account.profit == pytest.approx(-500 if final_mwh else -100)
    assert account.lost_opportunity == pytest.approx(lost)
