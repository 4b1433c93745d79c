"""Watching, stopping and listing jobs, also across a restart."""

import re

import pytest
from playwright.sync_api import expect

from forebay import Result, load_case, verify

from ..service.cases import endless, tiny
from .support import choose_file, figure, job_id, plot, press, reading, visit

pytestmark = pytest.mark.slow

STOP = "Stop and keep the best schedule"


def test_a_running_job_is_watched_and_stopped_with_its_best_schedule(page, service):
    choose_file(page, "Case", "hard.json", endless())
    press(page, "Solve")
    expect(page.get_by_role("button", name=STOP)).to_be_visible()
    expect(figure(page, "Gap")).to_have_text(re.compile(r"\d%"))
    chart = plot(page, "Cost and bound")
    chart.press("End")
    expect(chart.get_by_role("status")).to_have_text(re.compile(r"Best cost[\d,.]+Lower bound[\d,.]+"))
    press(page, STOP)
    expect(page.locator(".pill")).to_have_text("Stopped")
    result = Result.model_validate(service.result(job_id(page)))
    assert verify(load_case(endless()), result).valid
    expect(figure(page, "Total cost")).to_have_text(f"{result.total_cost:,.0f}")
    assert "Demand" in reading(page, "Dispatch", 0)


def test_the_list_is_live_and_filters_by_state_and_label(page, service):
    visit(page, "jobs")
    label = page.get_by_role("combobox", name="Label", exact=True)
    label.fill("live")
    expect(page.get_by_text("No job matches.")).to_be_visible()
    first = service.submit(endless(), label="live")
    service.submit(tiny(name="Behind it"), label="live")
    service.submit(tiny(name="Unlabelled"))
    states = page.locator("tbody .pill")
    expect(states).to_have_text(["Queued, no. 1", "Running"])
    page.get_by_label("State").select_option("queued")
    expect(page.locator("tbody th")).to_have_text(["Behind it live"])
    page.get_by_role("link", name="Behind it").click()
    press(page, "Cancel")
    expect(page.get_by_text("cancelled before it had a schedule")).to_be_visible()
    page.once("dialog", lambda question: question.accept())
    press(page, "Erase")
    label.fill("live")
    expect(states).to_have_text(["Running"])
    service.http.delete(f"/v1/jobs/{first}")
    expect(states).to_have_count(0)
    visit(page, f"jobs/{first}")
    expect(page.get_by_role("alert")).to_contain_text("There is no such job")


def test_the_page_carries_on_after_a_restart(page, service):
    visit(page, f"jobs/{service.submit(endless())}")
    expect(page.get_by_role("button", name=STOP)).to_be_visible()
    banner = page.get_by_text("The service is not answering")
    service.stop()
    try:
        expect(banner).to_be_visible()
    finally:
        service.start()
    expect(banner).to_be_hidden()
    expect(page.get_by_text("It was interrupted")).to_be_visible()
    press(page, STOP)
    plot(page, "Dispatch")
