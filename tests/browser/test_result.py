"""Reading a result: hostile names, the keyboard, a narrow screen, downloads and old jobs."""

import json
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from ..release.support import stored
from ..service.cases import TINY_COST, tiny, two_buses
from .support import cells, each_tab, figure, open_tab, plot, press, reading, visit, wait_until_drawn

pytestmark = pytest.mark.slow

# Markup for the browser, and for the plotting library.
HOSTILE = '<img src=x onerror=alert(1)><a href="/x">&amp;'
PLOT_MARKUP = "<b>x</b>"


def test_hostile_names_stay_text_in_every_view(page, service):
    case = two_buses(name=HOSTILE, reserves=[{"id": "spare", "requirement_mw": 5}])
    text = json.dumps(case).replace('"north"', json.dumps(PLOT_MARKUP))
    for id in ("cheap", "south", "tie", "spare"):
        text = text.replace(f'"{id}"', json.dumps(HOSTILE))
    id = service.submit(json.loads(text.replace('"dear"', '"__proto__"')), label=HOSTILE)
    injected = page.locator("main img, main svg a, main script, main svg tspan[style]")
    visit(page, f"jobs/{id}")
    for name in each_tab(page):
        if name != "Solve":
            expect(page.get_by_role("tabpanel")).to_contain_text(HOSTILE)
        assert injected.count() == 0
    expect(page.locator("h1")).to_have_text(HOSTILE)
    assert page.title() == f"{HOSTILE} · Forebay"
    open_tab(page, "Prices")
    assert PLOT_MARKUP in plot(page, "Price by bus").locator("svg text").all_text_contents()
    assert reading(page, "Price by bus", 1) == f"Period 1 {HOSTILE} 50.00"
    for path, mark in (("jobs", "table.jobs"), (f"compare/{id}/{id}", ".verdict")):
        visit(page, path)
        expect(page.locator(mark)).to_contain_text(HOSTILE)
        wait_until_drawn(page)
        assert injected.count() == 0


def test_the_policy_would_stop_a_script_that_got_in(service, browser):
    # In a tab of its own, as the others fail on any violation.
    with browser.new_page() as tab:
        tab.goto(service.url)
        refused = tab.evaluate("""() => new Promise((resolve) => {
            addEventListener("securitypolicyviolation", (event) => resolve(event.violatedDirective));
            document.body.append(Object.assign(document.createElement("script"), {text: "window.ran = 1"}));
            if (window.ran) resolve("nothing");
        })""")
    assert refused == "script-src-elem"


def test_an_example_is_solved_and_read_by_keyboard_alone(page):
    def tab_to(target):
        expect(target).to_be_visible()
        for _ in range(60):
            page.keyboard.press("Tab")
            if target.evaluate("element => element === document.activeElement"):
                return
        pytest.fail(f"Tab never reaches {target}")

    tab_to(page.get_by_role("button", name="An owner's plant"))
    page.keyboard.press("Enter")
    tab_to(page.get_by_role("tab", name="Schedule"))
    assert page.locator("main").evaluate("main => getComputedStyle(main).outlineStyle") == "none"
    page.keyboard.press("ArrowRight")
    tab_to(page.get_by_label("Find a unit").first)
    page.keyboard.type("VARIABLE-2")
    expect(page.locator("tbody th:visible")).to_have_text(["lake"])
    chart = plot(page, "Power")
    tab_to(chart)
    page.keyboard.press("End")
    expect(chart.get_by_role("status")).to_contain_text("Period 23")
    page.keyboard.press("+")
    expect(chart.locator(".xtick").first).to_have_text("Period 12")
    page.keyboard.press("0")
    expect(chart.locator(".xtick").first).to_have_text("Period 0")


def test_the_pointer_reads_and_zooms_all_charts_together(page, service):
    visit(page, f"jobs/{service.submit(tiny())}")
    chart, reservoir = plot(page, "Dispatch"), plot(page, "Reservoir")
    box = chart.bounding_box()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 100)
    expect(chart.get_by_role("status")).to_contain_text("Demand500.0")
    page.mouse.down()
    page.mouse.move(box["x"] + 0.95 * box["width"], box["y"] + 100, steps=4)
    page.mouse.up()
    expect(reservoir.locator(".xtick")).to_have_text(["Period 1"])
    press(page, "Show the whole time")
    expect(reservoir.locator(".xtick")).to_have_text(["Period 0", "1"])


def test_a_large_fleet_comes_a_page_at_a_time_with_the_largest_first(page, service):
    units = [{"id": f"g{n}", "min_mw": 0, "max_mw": n, "cost": {"linear": 10}} for n in range(1, 41)]
    visit(page, f"jobs/{service.submit({'demand_mw': [820], 'thermal_units': units})}/units")
    ids = page.locator("tbody th")
    expect(ids).to_have_text([f"g{n}" for n in range(40, 25, -1)])
    press(page, "Next")
    expect(ids.first).to_have_text("g25")
    page.get_by_role("button", name="Id", exact=True).click()
    expect(ids).to_have_text([f"g{n}" for n in range(1, 16)])
    page.get_by_label("Find a unit").fill("g4")
    expect(ids).to_have_text(["g4", "g40"])


def test_an_infeasible_case_opens_with_its_diagnosis(page, service):
    visit(page, f"jobs/{service.submit(tiny(demand_mw=[200, 900], psh_plants=[]))}")
    expect(page.locator("main section").first).to_have_text(re.compile("No schedule.*Period 1: .* 330 MW"))
    assert "Lacking 330.0" in reading(page, "Demand and capacity", 1)


def test_the_solve_tab_shows_what_each_step_took_and_found(page, service):
    steps = [
        {"name": "column_generation", "calls": 1200, "seconds": 1.234, "cost_gain": 0, "bound_gain": 14_000},
        {"name": HOSTILE, "calls": 2, "seconds": 0.5, "cost_gain": 380, "bound_gain": 0},
    ]

    def with_known_steps(route):
        overview = route.fetch().json()
        overview["stats"] |= {"steps": steps, "solvers_used": ["highs", "native"]}
        route.fulfill(json=overview)

    page.route("**/overview", with_known_steps)
    page.set_viewport_size({"width": 360, "height": 700})
    visit(page, f"jobs/{service.submit(tiny())}/solve")
    expect(cells(page, "Column generation")).to_have_text(["1,200", "1.23", "–", "14,000"])
    expect(cells(page, HOSTILE)).to_have_text(["2", "0.50", "380", "–"])
    expect(figure(page, "Solvers that ran")).to_have_text("highs, native")
    wait_until_drawn(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_downloads(page, service):
    visit(page, f"jobs/{service.submit(tiny(name='Monday / north'))}")

    def download(label):
        with page.expect_download() as started:
            press(page, label)
        return started.value

    assert json.loads(download("JSON").path().read_text())["total_cost"] == pytest.approx(TINY_COST)
    assert "base" in download("CSV").path().read_text()
    assert "<svg" in download("Report").path().read_text()
    workbook = download("Workbook")
    assert workbook.suggested_filename == "Monday-north-result.xlsx"
    with workbook.path().open("rb") as file:
        assert "Thermal MW" in openpyxl.load_workbook(file).sheetnames


def test_a_job_of_the_last_release_opens_and_fits_a_narrow_screen(page):
    def assert_fits():
        wait_until_drawn(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert page.get_by_role("alert").count() == 0

    old = stored("store.json")
    id = old["finished"]["id"]
    page.set_viewport_size({"width": 360, "height": 700})
    assert_fits()
    visit(page, f"jobs/{id}")
    expect(figure(page, "Total cost")).to_have_text(f"{old['result']['total_cost']:,.0f}")
    for _ in each_tab(page):
        assert_fits()
    open_tab(page, "Units")
    coal_mwh = sum(old["result"]["thermal_units"][0]["mw"]) / 2
    expect(cells(page, "coal").nth(1)).to_have_text(f"{coal_mwh:.1f}")
    for path, mark in (("jobs", "table.jobs"), (f"compare/{id}/{id}", ".verdict")):
        visit(page, path)
        expect(page.locator(mark)).to_be_visible()
        assert_fits()
