import io
from datetime import datetime

import openpyxl
import pytest
from openpyxl.utils.escape import unescape

from forebay import Result
from forebay.output import sheets
from forebay.output.workbook import result_workbook

from .network_samples import triangle
from .owner_samples import owners, with_every_reserve
from .samples import flexible, scheduled


def opened(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def sheets_of(case, result):
    return {sheet.title: list(sheet.values) for sheet in opened(result_workbook(case, result))}


def test_periods_run_down_and_members_across():
    book = sheets_of(*owners(start="2024-03-01T22:00:00+01:00"))
    assert list(book)[:3] == ["Summary", "System", "Prices"]
    assert {("Profit", 5340), ("Energy bought", -1500)} <= set(book["Summary"])
    assert book["PSH unit mode"][0] == ("Period", "Time", "lake/u1")
    assert book["PSH unit mode"][3] == (2, datetime(2024, 3, 2), "gen")
    assert [row[2] for row in book["Market sell MW"]] == ["spot", 0, 0, 30, 50]
    assert [row[2] for row in book["PSH unit reserve MW"]] == ["fast: lake/u1", 0, 0, 20, 0]
    last_prices = dict(zip(book["Prices"][0][2:], book["Prices"][-1][2:], strict=True))
    assert last_prices == {"Energy": 100, "Market: spot": 100, "Reserve: fast": 7, "Water value: lake": 54}
    assert dict(zip(*book["Settlement"], strict=True))["Profit"] == 5340


def test_what_has_no_periods_is_listed():
    book = sheets_of(*with_every_reserve())
    assert book["Constraints over the horizon"][1] == ("co2", 340, 0, 15)
    assert book["Thermal on"] == [("Period", "coal"), (0, 1), (1, 1)]
    assert ("Uplift", 118) in book["Summary"]


def test_a_network_has_its_flows_prices_and_limits():
    case, result = triangle()
    book = sheets_of(case, result)
    assert book["Nodal prices"][1][1:] == tuple(row[0] for row in result.prices.nodal_per_mwh.values())
    assert book["Line flow MW"][1][1:] == tuple(line.flow_mw[0] for line in result.lines)
    assert [row[0] for row in book["Binding limits"][1:]] == [
        item.line for item in result.prices.binding_limits
    ]


def test_without_a_schedule_it_says_why():
    book = sheets_of(scheduled()[0], Result(status="infeasible", diagnosis=[{"message": "too little"}]))
    assert list(book) == ["Summary"]
    assert ("Reason", "too little") in book["Summary"]


@pytest.mark.parametrize(
    ("name", "shown"),
    [*((name, name) for name in ("=1+1", "#N/A", "007", "_x0041_", "a\uffff")), ("a\x00", "a\\x00")],
)
def test_names_stay_text(name, shown):
    book = opened(result_workbook(*scheduled(name)))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "inlineStr"}
    for cell in (book["Summary"]["B2"], book["Thermal MW"]["B1"], book["Settlement"]["A2"]):
        assert unescape(cell.value) == shown


def test_members_beyond_excels_columns_go_on_in_a_further_sheet():
    ids = [f"bus {number}" for number in range(16_384)]
    wide = sheets.Sheet("Nodal prices", ["Period", *ids], [[0, *range(len(ids))]])
    first, second = openpyxl.load_workbook(io.BytesIO(sheets.as_xlsx([wide])), read_only=True)
    assert len(next(first.values)) == 16_384
    assert (second.title, list(second.values)) == ("Nodal prices (2)", [("Period", "bus 16383"), (0, 16_383)])


def test_rows_beyond_excels_go_on_in_a_further_sheet(monkeypatch):
    monkeypatch.setattr(sheets, "MOST_ROWS", 2)
    book = sheets_of(*flexible())
    assert book["Thermal MW"] == [("Period", "coal"), (0, 160)]
    assert book["Thermal MW (2)"] == [("Period", "coal"), (1, 180)]
