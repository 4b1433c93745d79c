"""Two jobs side by side, and what a plant is worth."""

import pytest
from playwright.sync_api import expect

from ..release.support import CASE, COST, COST_WITHOUT_LAKE, LAKE
from ..service.cases import endless, has_schedule, tiny, two_buses
from .support import cells, press, reading, visit

pytestmark = pytest.mark.slow


def test_a_plants_worth_takes_one_click(page, service):
    reserve = {"id": "up", "requirement_mw": 0, "eligible": ["peaker", "lake"]}
    visit(page, f"jobs/{service.submit(CASE | {'reserves': [reserve]}, gap=0)}")
    press(page, "What is it worth?")
    expect(page.locator(".verdict h2")).to_contain_text(f"lake is worth {COST_WITHOUT_LAKE - COST:,}")
    expect(cells(page, "Gap")).to_have_text(["0.000%", "0.000%", ""])
    assert reading(page, "Power of lake", 1) == "Period 1 B 63.0 A 0.0"


def test_an_owners_only_plant_is_worth_its_profit(page, service):
    case = {"psh_plants": [LAKE], "markets": [{"id": "spot", "price_per_mwh": [10, 60]}]}
    visit(page, f"jobs/{service.submit(case, gap=0)}")
    press(page, "What is it worth?")
    expect(page.locator(".verdict h2")).to_contain_text(f"lake is worth {63 * 60 - 80 * 10:,}")


def test_a_plant_that_cannot_be_spared_has_no_figure(page, service):
    visit(page, f"jobs/{service.submit(tiny(demand_mw=[200, 600]))}")
    press(page, "What is it worth?")
    expect(page.get_by_role("alert")).to_contain_text("has no feasible schedule")


def test_two_ticked_jobs_show_cost_and_prices_by_bus(page, service):
    for name, limit_mw in (("Narrow tie", 60), ("Wide tie", 200)):
        service.submit(two_buses(limit_mw, name=name))
    visit(page, "jobs")
    for name in ("Wide tie", "Narrow tie"):
        page.get_by_label(f"Compare {name}").check()
    press(page, "Compare these two")
    expect(page.locator(".verdict h2")).to_have_text("B costs 1,600.00 less than A")
    expect(cells(page, "south")).to_have_text(["30.00", "10.00", "−20.00", "40.00"])
    press(page, "Swap")
    expect(page.locator(".verdict h2")).to_have_text("B costs 1,600.00 more than A")


def test_a_difference_within_the_gaps_is_not_called_value(page, service):
    id = service.submit(endless())
    service.job_when(id, lambda job: has_schedule(job) and job["progress"]["gap"])
    service.http.post(f"/v1/jobs/{id}/cancel")
    other = service.submit(endless(), gap=0.05, extra_stages=True)
    visit(page, f"compare/{id}/{other}")
    expect(page.locator(".verdict h2")).to_have_text("The difference is within the gaps")
    gaps = [f"{service.result(job)['gap']:.3%}" for job in (id, other)]
    expect(cells(page, "Gap")).to_have_text([*gaps, ""])
