"""A battery, a bid and a constraint, through a real service."""

import pytest

from ..engine.parts import base_and_peaker, battery, bid, limit, term


def test_a_case_without_demand_comes_back_scheduled_and_priced(service):
    # The bid takes 200 MW in the second hour: 80 from base, 40 from the battery and 80 from the peaker.
    case = {
        "thermal_units": base_and_peaker(),
        "batteries": [battery()],
        "demand_bids": [bid(70, [0, 200])],
        "constraints": [limit(term("base"), max=80)],
    }
    result = service.result(service.submit(case))
    assert result["status"] == "optimal"
    assert result["total_cost"] == pytest.approx(500 + 800 + 4000 - 14_000)
    assert result["batteries"][0]["level_mwh"] == pytest.approx([40, 0])
    assert result["demand_bids"][0]["mw"] == pytest.approx([0, 200])
    assert result["prices"]["constraints"] == {"cap": pytest.approx([0, 40])}
    assert result["settlement"]["batteries"][0]["profit"] == pytest.approx(1500)
