"""Files, examples, faults and keys."""

import io
import json
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from forebay import load_case
from forebay.formats.tables.write import as_workbook

from ..formats.price_files import AUTUMN, periods, smard_german
from ..release.support import KEY
from ..service.cases import cell_of, saved, tiny
from .support import cells, choose_file, figure, job_id, open_tab, plot, press, reading, visit

pytestmark = pytest.mark.slow


def test_a_dropped_file_is_solved_with_the_settings_given(page, service):
    files = page.evaluate_handle(
        "text => { const t = new DataTransfer(); t.items.add(new File([text], 'monday.json')); return t }",
        json.dumps(tiny()),
    )
    page.locator("h1").dispatch_event("drop", {"dataTransfer": files})
    expect(page.get_by_text("2 periods of 60 minutes")).to_be_visible()
    page.get_by_label("Gap").fill("0.07")
    page.get_by_label("Time limit").fill("45")
    page.get_by_label("Labels").fill("north, first try")
    page.locator("form summary").first.click()
    page.get_by_label("convex hull").check()
    press(page, "Solve")
    expect(figure(page, "Total cost")).to_have_text("14,380")
    expect(page.locator("h1")).to_have_text("monday.json")
    options = service.http.get(f"/v1/jobs/{job_id(page)}/case").json()["options"]
    assert (options["gap"], options["time_limit_s"], options["pricing"]) == (0.0007, 45, "convex_hull")
    assert service.ended(job_id(page))["labels"] == ["north", "first try"]
    assert reading(page, "Dispatch", 1) == "Period 1 Demand 500.0 PSH generating 81.0 base 419.0"
    assert reading(page, "Reservoir", 0).count("390.0") == 1
    assert reading(page, "Each unit's mode", 0) == "Period 0 u1 Pumping, 100.0 MW"


def test_the_networked_example_takes_one_click(page, service):
    press(page, "A congested network")
    result = service.result(job_id(page))
    expect(figure(page, "Total cost")).to_have_text(f"{result['total_cost']:,.0f}")
    open_tab(page, "Prices")
    page.get_by_label("Find a bus").fill("B9")
    expect(page.locator("tbody tr:visible")).to_have_count(1)
    expect(cells(page, "b9").nth(2)).to_have_text(f"{max(result['prices']['nodal_per_mwh']['b9']):.2f}")
    open_tab(page, "Lines")
    expect(page.get_by_text(re.compile(r"\d lines? (is|are) congested"))).to_be_visible()
    plot(page, "Price of the limit")


def test_an_owner_saves_the_template_and_adds_a_price_file(page):
    with page.expect_download() as template:
        press(page, "Save as a template: owner")
    choose_file(page, "Case", "plant.xlsx", template.value.path().read_bytes())
    choose_file(page, "Price file", "smard.csv", smard_german(periods("2024-10-26", 3)))
    expect(page.get_by_role("alert")).to_contain_text("choose one with “Price column”")
    column = page.locator("#price-columns option").first.get_attribute("value")
    assert column == "Deutschland/Luxemburg"
    page.get_by_label("Price column").fill(column)
    page.get_by_label("Day to take").fill(AUTUMN)
    expect(page.get_by_text("25 periods of 60 minutes")).to_be_visible()
    press(page, "Solve")
    expect(figure(page, "Profit")).to_have_text(re.compile(r"^[1-9]"))
    # The clocks go back, so the fourth period starts at 02:00 again.
    assert reading(page, "Market price", 3) == "Sun 27 Oct 02:00 · period 3 Market 27.00"


def test_faults_and_warnings_have_their_sheet_row_and_column(page, service):
    jobs_before = service.http.get("/v1/jobs").json()
    case = tiny()
    case["thermal_units"][1]["ramp_up_mw_per_hour"] = 0
    book = openpyxl.load_workbook(io.BytesIO(as_workbook(load_case(case))))
    cell_of(book["thermal_units"], 3, "max_mw").value = "lots"
    choose_file(page, "Case", "fleet.xlsx", saved(book))
    press(page, "Solve")
    expect(page.get_by_role("button", name="Solve")).not_to_have_attribute("aria-busy", "true")
    place = page.get_by_role("alert").locator("strong")
    expect(place).to_have_text(re.compile("thermal_units.*row 3.*column.*max_mw"))
    assert service.http.get("/v1/jobs").json() == jobs_before

    cell_of(book["thermal_units"], 3, "max_mw").value = 150
    choose_file(page, "Case", "mended.xlsx", saved(book))
    warning = re.compile("thermal_units.*row 3.*column.*ramp_up_mw_per_hour.*can never rise")
    expect(page.locator(".caution li")).to_have_text(warning)
    press(page, "Solve")
    expect(figure(page, "Total cost")).to_be_visible()
    expect(page.locator(".caution li")).to_have_text(warning)


def test_a_file_in_no_format_is_refused(page):
    choose_file(page, "Case", "notes.txt", b"Remember the milk")
    expect(page.get_by_role("alert")).to_contain_text("in no format that Forebay reads")


def test_a_wrong_key_is_asked_for_again_and_the_right_one_travels_in_a_header(stranger):
    page = stranger
    visit(page, "jobs?label=monday")
    page.get_by_label("API key").fill("a wrong kéy")
    press(page, "Continue")
    expect(page.get_by_role("alert")).to_have_text("That key was not accepted.")
    page.get_by_label("API key").fill(KEY)
    press(page, "Continue")
    expect(page.get_by_role("link", name="Every feature")).to_be_visible()
    with page.expect_request("**/v1/jobs?*") as asked:
        page.reload()
    assert asked.value.headers["authorization"] == f"Bearer {KEY}"
    assert KEY not in page.content()
    assert page.context.storage_state() == {"cookies": [], "origins": []}
    press(page, "Forget key")
    expect(page.get_by_role("dialog")).to_be_visible()
    expect(page.get_by_role("link", name="Every feature")).to_have_count(0)


def test_what_came_with_one_case_is_not_added_to_the_next(page, service):
    owner = {"psh_plants": tiny()["psh_plants"]}
    prices = smard_german(periods("2024-10-26", 3))

    def solve_the_owners_case():
        choose_file(page, "Price file", "smard.csv", prices)
        page.get_by_label("Price column").fill("Deutschland")
        page.get_by_label("Day to take").fill(AUTUMN)
        choose_file(page, "Case", "plant.json", owner)
        expect(page.get_by_text("25 periods of 60 minutes")).to_be_visible()
        press(page, "Solve")
        job_id(page)
        page.go_back()

    solve_the_owners_case()
    choose_file(page, "Case", "plant.json", owner)  # Mended, so still the same case.
    expect(page.locator(".drop.filled")).to_have_count(2)
    page.locator("form summary").first.click()
    page.get_by_label("Ignore the network").check()
    choose_file(page, "Plants to add", "more.json", [])
    choose_file(page, "Case", "plant.json", owner)
    choose_file(page, "Case", "monday.json", tiny())
    assert page.locator(".drop.filled").count() == 1
    expect(page.get_by_text("Cleared what went with plant.json: price file, plants")).to_be_visible()
    expect(page.get_by_label("Ignore the network")).not_to_be_checked()
    press(page, "Solve")
    expect(figure(page, "Total cost")).to_have_text("14,380")
    assert not service.http.get(f"/v1/jobs/{job_id(page)}/case").json().get("markets")

    # What is chosen after a case was sent is meant for the next one.
    page.go_back()
    solve_the_owners_case()
