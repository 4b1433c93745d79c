import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from html.parser import HTMLParser

import pytest

from forebay import Result, load_case
from forebay.output.figures.members import capacity_mw
from forebay.output.report import render_report

from .network_samples import consuming
from .samples import flexible, scheduled


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.links = [], [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, text):
        self.texts.append(" ".join(text.split()))


def test_it_shows_every_part_and_needs_no_network():
    page = Page(render_report(*scheduled()))
    parts = {
        "Dispatch",
        "Reservoir level",
        "Unit modes",
        "Thermal commitment",
        "Reserves",
        "Prices",
        "Settlement",
    }
    assert parts | {"14,000.00", "13,993.00", "0.050%", "13,620.00", "mind coal"} <= set(page.texts)
    assert page.tags.count("svg") == 6
    assert page.links
    assert all(link.startswith(("#", "data:")) for link in page.links)


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("$\\oops{$", "$\\oops{$"),
        ("_丰宁", "_丰宁"),
        ("a\x00\x1b", "a\\x00\\x1b"),
        ("</svg><p>", "</svg><p>"),
    ],
)
def test_ids_are_text_in_charts_legends_and_tables(name, shown):
    # The heading, the legend of the dispatch, two timelines and three tables.
    assert Page(render_report(*scheduled(name))).texts.count(shown) == 7


def test_a_schedule_without_prices_says_so():
    case, result = scheduled()
    stopped = dict.fromkeys(("prices", "settlement", "gap", "lower_bound")) | {"status": "feasible"}
    html = render_report(case, result.model_copy(update=stopped))
    assert "This result has no prices or settlement." in Page(html).texts
    assert not {"Gap", "Settlement", "None"} & set(Page(html).texts)


def test_an_infeasible_case_shows_its_diagnosis():
    reason = "period 1: demand exceeds what can be delivered by 42 MW"
    page = Page(render_report(scheduled()[0], Result(status="infeasible", diagnosis=[{"message": reason}])))
    assert {reason, "Demand and capacity"} <= set(page.texts)
    assert "Total cost" not in page.texts


@pytest.mark.parametrize("status", ["optimal", "no_solution"])
def test_a_case_without_units_still_has_a_report(status):
    assert Page(render_report(load_case({"demand_mw": [0]}), Result(status=status))).tags.count("svg") == 1


def test_a_fleet_of_900_is_summarised_in_charts_and_listed_in_full():
    html = render_report(*scheduled(thermal=900))
    page = Page(html)
    assert "Of 900 units, 1 are on throughout and 599 never run" in html
    assert page.texts.count("unit 899") == 1
    assert page.tags.count("text") < 100


def test_threads_do_not_disturb_each_other():
    pair = scheduled("$a$")
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: render_report(*pair), range(2))
    assert first == second


def test_in_a_browser_a_unit_named_like_markup_is_text(tmp_path):
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if browser is None:
        pytest.skip("needs Chromium on the PATH")
    (tmp_path / "report.html").write_text(render_report(*scheduled("<b>x</b>")), encoding="utf-8")
    # The report allows no script, so a second page frames it and writes down what was laid out.
    (tmp_path / "probe.html").write_text(
        """<iframe src="report.html" width="1200" height="900" onload="
        const page = this.contentDocument, all = selector => [...page.querySelectorAll(selector)];
        const drawn = nodes => nodes.filter(node => node.getBoundingClientRect().width > 0);
        document.title = [
            'bold', all('b').length,
            'labels', drawn(all('svg text')).filter(text => text.textContent == '<b>x</b>').length,
            'charts', drawn(all('svg')).length,
            'overflow', page.documentElement.scrollWidth > 1200,
        ].join(' ')"></iframe>"""
    )
    command = [
        *(browser, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *("--disable-background-networking", "--disable-component-update", "--allow-file-access-from-files"),
        *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
        *(f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom", (tmp_path / "probe.html").as_uri()),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    assert "<title>bold 0 labels 2 charts 6 overflow false</title>" in dom


def test_batteries_bids_and_constraints_have_charts_tables_and_accounts():
    texts = [text for text in Page(render_report(*flexible())).texts if text]
    page = " | ".join(texts)
    assert "1 thermal unit · 1 battery · 1 demand bid · 2 constraints" in page
    assert "Constraint cell | missed by 2" in page
    assert "Battery discharge | Battery charge | Bids served | Demand" in page
    assert "Charge MWh | Discharge MWh | Initial MWh | Final MWh | cell | 20.0 | 20.0 | 5.0 | 5.0" in page
    assert "Served MWh | Bid MWh | Bid price | cell | 40.0 | 80.0 | 35.00" in page
    assert "cell | 1 | 2 | 0 of 2 | 9 | 2 | co2 | 340 | 340 | yes | 15" in page
    assert "Value of bids served | -1,400.00 | Constraint penalties | 18.00" in page
    assert {"Power", "Level", "Served against bid", "Batteries (1)", "Demand bids (1)"} <= set(texts)


def test_many_of_each_make_few_charts_and_their_ids_stay_text():
    html = render_report(*flexible("<b>", copies=50))
    page = Page(html)
    # Dispatch, commitment, reserve and prices; four of batteries, two of bids and four of constraints.
    assert page.tags.count("svg") == 14
    assert "b" not in page.tags
    assert {"50 of 51", "<b> 49", "all 50"} <= set(page.texts)
    assert "the 49 never served" in html


def test_capacity_counts_batteries_but_not_bids():
    assert capacity_mw(flexible(copies=2)[0]).tolist() == [310, 310]


def test_a_tiny_case_keeps_its_figures_bands_axes_and_losses():
    html = render_report(*flexible(power=1e-8, money=1e-10))
    texts = set(Page(html).texts)
    assert {"Battery charge", "0.000000200", "0.00000054180", "0.000001"} <= texts
    assert html.count('<td class="loss">') == 2


def test_a_huge_case_has_whole_sums_and_short_tick_labels():
    texts = set(Page(render_report(*flexible(money=1e9))).texts)
    assert {"5,418,000,000,000", "2e+10"} <= texts


def test_a_unit_that_takes_power_and_a_cyclic_battery():
    case, result = consuming()
    page = " | ".join(filter(None, Page(render_report(case, result)).texts))
    assert "Dispatch | coal | export | Battery discharge" in page
    assert "export | 0–1 | 1 | -100.00 | -80.00" in page
    assert "Initial MWh | Final MWh | cell | 20.00 | 20.00 | 700.00 | 700.00" in page
    assert capacity_mw(case).tolist() == [320, 320]
