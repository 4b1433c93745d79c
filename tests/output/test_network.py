import pytest

from forebay import Result
from forebay.output.report import render_report

from .network_samples import chain, triangle
from .test_report import Page
from .test_tidy import rows_of


def words(html):
    return " | ".join(filter(None, Page(html).texts))


def test_the_report_shows_prices_lines_links_misses_and_money():
    page = words(render_report(*triangle()))
    for expected in (
        "3 buses · 3 lines · 1 link · 1 outage",
        "Lines overloaded | 12.0 MWh",
        "Prices spread most in period 1: from 10.00 at a to 510.00 at c.",
        "Price at each bus | c | b | a",
        "c | 300.00 | 0.00 | 90.00 | 510.00 | b | 155.00 | -145.00 | 50.00 | 260.00",
        "Overload MWh | c | 0–1 | c | a to c | 124.0 | 100.0 | 500.00 | 12.0",
        "Price | c | 1 | c | a to c | 124.0 | 100.0 | 500.00 | c | 0 | a to c | 80.0 | 80.0 | 120.00",
        "Loading | c | c and a | 0 | 80.0 | 80.0 | 100% | ab | a and b | 1 | 41.0",
        "c | a to c | 30.0 to 40.0 | -40.0 to 40.0 | 1 of 2 | 35.0",
        "Bus | Periods | Shortfall MWh | c | 1 | 3.0",
        "Thermal stops | 70.00 | Overload penalty | 6,000.00",
        "Congestion rent | 9,600.00",
    ):
        assert expected in page


def test_without_prices_an_overload_still_shows():
    case, result = triangle()
    page = words(render_report(case, result.model_copy(update={"prices": None, "settlement": None})))
    assert "Line | Periods | Overload MWh | c | 1 | 12.0" in page
    assert "Nodal prices" not in page


def test_equal_prices_take_one_sentence():
    case, result = triangle()
    result.prices.nodal_per_mwh = {bus: [10, 20] for bus in "abc"}
    assert "Nodal prices | Prices are the same at every bus. | Lines" in words(render_report(case, result))


def test_without_a_schedule_the_capacity_is_said_to_ignore_the_network():
    assert "ignores the network" in render_report(triangle()[0], Result(status="infeasible"))


def test_ids_stay_text():
    page = Page(render_report(*triangle("<b>\x1b")))
    assert "b" not in page.tags
    assert "a to <b>\\x1b" in page.texts
    assert not any("\x1b" in text for text in page.texts)
    rows = rows_of(*triangle("=c"))
    assert {row["outage"] for row in rows} == {"", "'=c"}
    assert "=c" not in {row["id"] for row in rows}


@pytest.mark.parametrize("size", [(8, 8, 2), (13_659, 20_467, 4_092)])
def test_many_buses_are_bands_with_the_extremes_named_in_under_5_mb(size):
    html = render_report(*chain(*size))
    assert len(html.encode()) < 5_000_000
    assert "Dearest on average: b7" in html
    assert "Cheapest on average: b3" in html
    is_large = size[0] > 8
    assert ("the lowest is -5.00 and the highest 10,000.00" in html) == is_large
    assert ("the 500 most congested of 20,466" in html) == is_large


def test_the_csv_has_buses_lines_links_and_binding_limits():
    series = {}
    for row in rows_of(*triangle()):
        if row["id"] == "c":
            key = row["kind"], row["outage"], row["variable"]
            series.setdefault(key, {})[int(row["period"])] = float(row["value"])
    assert series == {
        ("bus", "", "demand_mw"): {0: 150, 1: 170},
        ("bus", "", "shortfall_mw"): {0: 0, 1: 6},
        ("bus", "", "price_per_mwh"): {0: 90, 1: 510},
        ("bus", "", "congestion_per_mwh"): {0: 0, 1: 0},
        ("line", "", "flow_mw"): {0: -80, 1: -83},
        ("line", "", "overload_mw"): {0: 0, 1: 24},
        ("link", "", "flow_mw"): {0: 30, 1: 40},
        ("binding_limit", "", "flow_mw"): {0: -80},
        ("binding_limit", "", "price_per_mwh"): {0: 120},
        ("binding_limit", "c", "flow_mw"): {1: -124},
        ("binding_limit", "c", "price_per_mwh"): {1: 500},
    }
