"""Reading the price files themselves."""

import csv
import gzip
import io
import json
from collections import Counter, defaultdict
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from forebay import load_case
from forebay.case.derived.window import start_times
from forebay.formats import TooLargeError, read_case

from . import price_files as files
from .price_files import AUTUMN, SPRING, periods, plain, text
from .samples import faults_of, zipped

WITH_ZONE = [files.smard_english, files.entsoe, files.entsoe_older, files.with_offsets, files.utc_and_local]
WITHOUT_ZONE = [plain, files.date_and_clocks, files.numbered]


def loaded(prices, **how):
    return load_case({}, prices=prices, **how)


def values(prices, **how):
    return loaded(prices, **how).markets[0].price_per_mwh


def refusal(prices, **how):
    return "\n".join(fault.message for fault in faults_of({}, prices=prices, **how))


def without_rows(content, *numbers):
    lines = enumerate(content.splitlines(keepends=True), start=1)
    return b"".join(line for number, line in lines if number not in numbers)


@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize(("eve", "day", "hours"), [("2024-03-30", SPRING, 23), ("2024-10-26", AUTUMN, 25)])
@pytest.mark.parametrize("layout", [files.smard_german, *WITH_ZONE, *WITHOUT_ZONE])
def test_each_layout_gives_the_day_of_a_clock_change(layout, eve, day, hours, minutes):
    column = "Deutschland" if layout is files.smard_german else None
    content, first, count = layout(periods(eve, 3, minutes)), 24 * 60 // minutes, hours * 60 // minutes
    case = loaded(content, day=day, price_column=column)
    assert case.markets[0].price_per_mwh == list(range(first, first + count))
    assert case.period_minutes == minutes
    starts = [start for start, _ in periods(day, 1, minutes)]
    if layout in WITHOUT_ZONE:
        assert (case.start, case.times) == (None, [start.replace(tzinfo=None) for start in starts])
        assert ["taken as the clocks going" in warning for warning in case.import_warnings] == [True]
    else:
        assert [time.isoformat() for time in case.times] == [start.isoformat() for start in starts]
        assert (case.start, case.import_warnings) == (starts[0], [])
    assert values(content, price_column=column) == list(range(2 * first + count))
    assert values(content, price_column=column, day=day, days=2) == list(range(first, 2 * first + count))


@pytest.mark.parametrize(("zone", "day"), [("America/Chicago", "2024-11-03"), ("Europe/London", SPRING)])
def test_other_clocks_change_too(zone, day):
    spans = periods(day, zone=ZoneInfo(zone))
    assert values(plain(spans), day=day) == list(range(len(spans))) != list(range(24))


def test_an_ordinary_day_needs_only_a_start():
    case = loaded(files.entsoe(periods("2025-07-01", 2)), day="2025-07-02")
    assert (case.start.isoformat(), case.times) == ("2025-07-02T00:00:00+02:00", None)


def test_a_blank_hour_is_no_period_only_where_the_clocks_skip_it():
    def day_with_blank(day):
        return text("time,price", (f"{day} {hour:02}:00,{'' if hour == 2 else hour}" for hour in range(24)))

    assert values(day_with_blank(SPRING)) == [0, 1, *range(3, 24)]
    assert "row 4, column B (price): the price for 2024-03-30 02:00 is missing" in refusal(
        day_with_blank("2024-03-30")
    )


def test_a_known_clock_must_be_kept():
    assert "row 5: the price for 2024-10-27 02:00 is missing in the doubled hour" in refusal(
        without_rows(files.smard_english(periods(AUTUMN)), 5)
    )
    assert "row 4: 2024-03-31 02:00 has a price, but the clocks skip" in refusal(
        plain(periods(SPRING, zone=UTC), header="time (CET/CEST),price")
    )


def test_a_day_in_utc_is_said_to_be_so():
    case = loaded(files.entsoe(periods("2024-10-26", 3, zone=UTC), zone="UTC"), day=AUTUMN)
    assert (case.periods, case.start) == (24, datetime(2024, 10, 27, tzinfo=UTC))
    assert "midnight UTC" in case.import_warnings[0]
    one_local_day = files.entsoe(
        [[time.astimezone(UTC) for time in span] for span in periods(AUTUMN)], zone="UTC"
    )
    assert "leave out --day" in refusal(one_local_day, day=AUTUMN)
    assert loaded(one_local_day).periods == 25


@pytest.mark.parametrize("layout", [files.entsoe, plain])
def test_the_step_may_change_part_way(layout):
    content = layout(periods("2025-09-30") + periods("2025-10-01", minutes=15))
    assert [loaded(content, day=day).period_minutes for day in ("2025-09-30", "2025-10-01")] == [60, 15]
    whole = loaded(content)
    assert whole.markets[0].price_per_mwh == [at // 4 for at in range(96)] + list(range(24, 120))
    assert start_times(whole)[5].strftime("%d %H:%M") == "30 01:15"
    assert "row 26: the step changes from 60 to 15 minutes" in whole.import_warnings[0]


@pytest.mark.parametrize("layout", [files.entsoe, plain])
@pytest.mark.parametrize("gone", [(130,), (130, 132), (131, 132, 133), (98,), (193,), tuple(range(98, 194))])
def test_missing_rows_are_never_a_longer_step(layout, gone):
    content = without_rows(layout(periods("2025-06-01", 3, 15)), *gone)
    assert f"are missing: no row for them follows row {gone[0] - 1}" in refusal(content, day="2025-06-02")
    assert "are missing" in refusal(content)
    assert values(content, day="2025-06-01") == list(range(96))
    assert values(content, day="2025-06-03") == list(range(192, 288))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2025-06-02 05:00,", "row 31, column B (price): the price for 2025-06-02 05:00 is missing"),
        ("2025-06-02 05:00,n/e", "row 31, column B (price): the price for 2025-06-02 05:00 is missing"),
        ("2025-06-02 05:00,high", "row 31, column B (price): the price for 2025-06-02 05:00 cannot be read"),
        ("2025-06-02 05:00,12,5", "row 31, column B (price): the price for 2025-06-02 05:00 cannot be read"),
        ("2025-06-32 05:00,29", "row 31, column A (time): '2025-06-32 05:00' is not a time"),
        ("2025-06-02 04:00,29", "row 31: 2025-06-02 04:00 is already given in row 30"),
        ("2025-06-02 05:00,1e999", "row 31, column B (price): must be a finite number"),
    ],
)
def test_a_bad_row_matters_only_to_its_own_day(row, message):
    content = plain(periods("2025-06-01", 3)).replace(b"2025-06-02 05:00,29", row.encode())
    assert message in refusal(content, day="2025-06-02")
    assert message in refusal(content)
    assert values(content, day="2025-06-01") == list(range(24))
    assert values(content, day="2025-06-03") == list(range(48, 72))


def test_the_file_must_cover_the_day():
    content = plain(periods("2025-06-01", 2)[1:-1])
    assert "row 2: the file starts here, so the prices from 2025-06-01 00:00" in refusal(
        content, day="2025-06-01"
    )
    assert "row 47: the file ends here, so the prices from 2025-06-02 23:00" in refusal(
        content, day="2025-06-02"
    )
    assert "it runs from 2025-06-01 01:00 to 2025-06-02 23:00" in refusal(content, day="2025-07-01")


def test_a_bad_first_row_does_not_pass_for_the_header():
    assert "row 2, column A (time)" in refusal(plain(periods("2025-06-01")).replace(b"01 00:00", b"41 00:00"))
    second = b"time,price\n2025-06-13 00:00,1\nx,2\n2025-06-13 02:00,3"
    assert "no row for them follows row 2" in refusal(second + b"\n2025-06-13 03:00,4")


def test_several_columns_are_listed_and_chosen_by_name():
    content = files.smard_german(periods("2025-06-01"))
    assert refusal(content).endswith("(price_column): 'Deutschland/Luxemburg', '∅ Anrainer DE/LU'")
    for name in ("deutschland", "Deutschland/Luxemburg [€/MWh] Originalauflösungen"):
        assert values(content, price_column=name) == list(range(24))
    assert values(content, price_column="Anrainer DE/LU") == [1234.5] * 24
    assert "has no price column 'DE/LU'; it has 'Deutschland" in refusal(content, price_column="DE/LU")
    assert (
        "row 2, column E (DE/AT/LU): the price for 2025-06-01 00:00 is missing (likewise up to row 25)"
        in (refusal(content, price_column="DE/AT/LU"))
    )


def test_series_that_are_stacked_are_chosen_in_the_same_way():
    content = files.entsoe(periods(AUTUMN), sequences=("Sequence Sequence 1", "Sequence Sequence 2"))
    assert refusal(content).endswith("'Sequence 1', 'Sequence 2'")
    assert values(content, price_column="Sequence 2") == list(range(1000, 1025))
    assert "could be any of" in refusal(content, price_column="Day-ahead Price")


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("2025-06-13 00:00,1.5\n2025-06-13 01:00,-2\n2025-06-13 02:00,1200", None),
        ("Prices, DE, June\n\nZeit;Preis\n13.6.2025 0:00;1,5\n13.6.2025 1:00;-2\n13.6.2025 2:00;1.200", None),
        ('time,price\n6/13/2025 12:00 AM,1.5\n6/13/2025 1:00 AM,-2\n6/13/2025 2:00 AM,"1,200"', None),
        (
            ",time,price\n0,2025-06-13 00:00,1.5\n1,2025-06-13 01:00,-2\n2,2025-06-13 02:00,1200",
            "no other column",
        ),
        ("t\tprice\tvolume\n0:00\t1.5\t9\n1:00\t-2\t9\n2:00\t1200\t9", "no other column"),
        ("hour,price\n1,1.5\n2,-2\n3,1200", None),
        ("Hours;EUR\n00 - 01;1,5\n01 - 02;-2\n02 - 03;1 200,00", None),
        ("t,p\n2025-06-13 00:00-01:00,1.5\n2025-06-13 01:00-02:00,-2\n2025-06-13 02:00-03:00,1200", None),
        (
            "Date,Auction\n,ct/kWh\n2025-06-13T00:00,0.15\n2025-06-13T01:00,-0.2\n2025-06-13T02:00,120",
            "by 10 ",
        ),
        ("start,price\n1749772800,1.5\n1749776400,-2\n1749780000,1200", None),
        ("Hour ending,LMP\n2025-06-13 01:00,1.5\n2025-06-13 02:00,-2\n2025-06-13 03:00,1200", "the ends"),
        ("t,p\n2025-06-13 00:00,1.5\n2025-06-13 02:00,1200\n2025-06-13 01:00,-2", "were sorted"),
        ("t,p\n2025-06-13 00:00,1.5\n2025-06-13 01:00,-2\n2025-06-13 02:00,1200\nMean,400", "passed over: 5"),
    ],
)
def test_any_table_of_time_and_price(content, warning):
    case = loaded(content.encode())
    assert (case.markets[0].price_per_mwh, case.period_minutes) == ([1.5, -2, 1200], 60)
    assert [time.hour for time in start_times(case)] == [0, 1, 2]
    assert [warning in each for each in case.import_warnings] == [True] * bool(warning)


def test_nothing_ambiguous_is_guessed():
    one_day, two_days = (plain(periods("2025-02-01", days), "%d/%m/%Y %H:%M") for days in (1, 2))
    assert "could be 1 February 2025 or 2 January 2025" in refusal(one_day)
    for case in (loaded(one_day, day="2025-02-01"), loaded(two_days)):
        assert case.times[0] == datetime(2025, 2, 1)
    assert "decimals or for thousands" in refusal(b"t;p\n0:00;1.234\n1:00;2.345")


def test_times_of_day_take_the_day_asked_for():
    case = loaded(plain(periods(AUTUMN), "%H:%M"), day=AUTUMN)
    assert (case.periods, case.times[3]) == (25, datetime(2024, 10, 27, 2))
    assert "has no dates" in case.import_warnings[0]
    assert loaded(text("period,price", (f"{at + 1},{at}" for at in range(96)))).period_minutes == 15


def test_a_date_may_come_in_three_columns():
    content = plain(periods("2025-06-01", 2), "%Y,%m,%d,%H", "Year,Month,Day,Hour,Price")
    assert values(content, day="2025-06-02") == list(range(24, 48))


def test_workbooks_zips_and_gzip():
    book = openpyxl.Workbook()
    book.active.append(["Downloaded", datetime(2025, 7, 1, 9, 30)])
    book.active.append(["Time", "Price"])
    for hour in range(24):
        # Added up as fractions of a day, a workbook's times drift.
        book.active.append([datetime(2025, 6, 1) + timedelta(hours=hour, milliseconds=-hour), hour])
    book.create_sheet("About").append(["Made up"])
    book.save(workbook := io.BytesIO())
    table = plain(periods("2025-06-01"))
    for content in (workbook.getvalue(), zipped({"prices.csv": table}), gzip.compress(table)):
        assert loaded(content, day="2025-06-01") == loaded(table)
    assert "'a, price', 'b, price'" in refusal(zipped({"a.csv": table, "b.csv": table}))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"price\n1\n2\n", "has no row with a time and a price"),
        (b"<?xml version='1.0'?>", "is XML"),
        (b"time,price\n45292.5,1\n45292.75,2\n", "format its column as dates"),
        (b"time,price\n2025-06-01 00:00,-\n2025-06-01 01:00,-\n", "row 2: the price is missing"),
    ],
)
def test_what_is_no_price_file_is_told_so(content, message):
    assert message in refusal(content)


def test_an_upload_keeps_to_the_limits():
    content = plain(periods("2025-06-01", 2))
    assert read_case(b"{}", prices=content, max_unit_periods=48).periods == 48
    with pytest.raises(ValueError, match="too large"):
        read_case(b"{}", prices=content, max_unit_periods=47)
    with pytest.raises(TooLargeError):
        read_case(b"{}", prices=gzip.compress(content), max_bytes=len(content) - 1)


@pytest.mark.parametrize(
    ("name", "column", "separator", "position", "day", "count"),
    [
        ("smard-2024-hourly.csv", "Deutschland/Luxemburg", ";", 2, AUTUMN, 25),
        ("entsoe-be-2025-quarter-hours.csv", None, ",", 3, "2025-10-26", 100),
        ("entsoe-de-2024-older-layout.csv", None, ",", 1, SPRING, 23),
    ],
)
def test_the_real_downloads(shared_data, name, column, separator, position, day, count):
    path, by_day = shared_data / "prices" / name, defaultdict(list)
    for row in list(csv.reader(path.read_text(encoding="utf-8").splitlines(), delimiter=separator))[1:]:
        if row[position]:
            price = float(row[position].replace(".", "").replace(",", ".") if column else row[position])
            by_day[f"{row[0][6:10]}-{row[0][3:5]}-{row[0][:2]}"].append(price)
    case = loaded(path, price_column=column)
    assert case.markets[0].price_per_mwh == [price for prices in by_day.values() for price in prices]
    counts = Counter(str(time.date()) for time in case.times)
    assert counts == {date: len(prices) for date, prices in by_day.items()}
    assert counts[day] == count


@pytest.mark.parametrize(
    ("fields", "is_warned"),
    [
        ({"demand_mw": [40] * 25}, True),
        ({"network": {"buses": [{"id": "town", "demand_mw": 40}]}}, True),
        ({"demand_bids": [{"id": "smelter", "price_per_mwh": 90, "max_mw": 40}]}, True),
        ({"demand_mw": [0] * 25}, False),
        ({"demand_mw": [40] * 25, "markets": [{"id": "spot"}]}, False),
    ],
)
def test_a_market_that_is_added_beside_demand_is_warned_of(fields, is_warned):
    document = {"thermal_units": [{"id": "a", "min_mw": 0, "max_mw": 50, "cost": {"linear": 10}}]} | fields
    prices = {"prices": files.smard_german(periods(AUTUMN, 1)), "price_column": "Deutschland"}
    for case in (load_case(document, **prices), read_case(json.dumps(document).encode(), **prices)):
        assert any("add a market" in warning for warning in case.import_warnings) == is_warned
