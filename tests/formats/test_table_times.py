import io
from datetime import datetime, time, timedelta

import openpyxl
import pytest

from forebay import load_case, solve
from forebay.formats.tables import write
from forebay.output.labels import clock_labels, horizon, period_starts
from forebay.output.tidy import result_csv

from .samples import faults_of
from .test_tables import tables

SPRING_HOURS = [0, 1, *range(3, 24)]
AUTUMN_HOURS = [0, 1, 2, *range(2, 24)]


def timed(times, settings="", header="time"):
    rows = "".join(f"{moment};50\n" for moment in times)
    return tables(time_series=f"{header};demand_mw\n{rows}", settings=f"setting,value\n{settings}")


def on(day, hours):
    return [f"{day} {hour}:00".strip() for hour in hours]


@pytest.mark.parametrize(
    "times",
    [
        ("2026-04-01T23:30", "2026-04-02T00:00"),
        ("2026/4/1 23:30", "2026/4/2 0:00"),
        ("2026/4/1 23:30", "2026/4/1 24:00"),
        ("2026/04/01 23:30:00", "2026/04/02"),
        ("2026-4-1 23:30", "0:00"),
        ("2026. 4. 1. 23:30", "2026. 4. 2. 0:00"),
        ("2026年4月1日 23時30分", "2026年4月2日0時"),
        ("2026/4/1(水) 23:30", "2026/4/2(木) 0:00"),
        ("20260401 23:30", "20260402 0:00"),
        ("01.04.2026 23:30", "02.04.2026 00:00"),
        ("01/04/2026 23h30", "02/04/2026 00h00"),
        ("4/1/2026 11:30 PM", "4/2/2026 12:00 AM"),
        ("4/1/26 11:30:00 p.m.", "4/2/26 12am"),
        ("01-Apr-26 23:30", "02-Apr-26 00:00"),
        ("Wednesday, April 1st, 2026 23:30", "Thu 2 Apr 2026 0:00"),
    ],
    ids=range(15),
)
def test_times_give_the_period_length_and_the_labels(times):
    case = load_case(timed(times))
    assert (case.period_minutes, case.start, case.import_warnings) == (30, None, [])
    assert case.times == [datetime(2026, 4, 1, 23, 30), datetime(2026, 4, 2)]
    assert horizon(case) == "2 periods of 30 minutes from 2026-04-01 23:30"


@pytest.mark.parametrize("header", ["Timestamp", "Date/time", "DATE;TIME"])
def test_other_names_for_the_time_column(header):
    between = ";" if ";" in header else " "
    case = load_case(timed([f"1.4.2026{between}0:00", f"1.4.2026{between}0:15"], header=header))
    assert case.times == [datetime(2026, 4, 1), datetime(2026, 4, 1, 0, 15)]


@pytest.mark.parametrize("offset", ["+09:00", " +0900", " UTC+9"])
def test_an_offset_gives_the_start_and_needs_no_times(offset):
    case = load_case(timed([f"2026/4/1 0:00{offset}", f"2026/4/1 0:05{offset}"]))
    assert (case.start.isoformat(), case.period_minutes, case.times) == ("2026-04-01T00:00:00+09:00", 5, None)


def test_times_of_day_run_past_midnight():
    case = load_case(timed(["23:30", "23:45", "0:00"]))
    assert (case.period_minutes, case.times) == (15, None)


def test_a_workbooks_own_dates_and_times():
    book = openpyxl.Workbook()
    day = datetime(2026, 4, 1)
    for row in (["date", "time", "demand_mw"], [day, time(23, 30), 1], [day, timedelta(days=1), 2]):
        book.active.append(row)
    book.save(content := io.BytesIO())
    assert load_case(content.getvalue()).times == [datetime(2026, 4, 1, 23, 30), datetime(2026, 4, 2)]


def test_an_ambiguous_date_is_refused_until_the_settings_decide():
    times = on("01/04/2026", [0, 1])
    (fault,) = faults_of(timed(times))
    assert "could be 1 April 2026 or 4 January 2026" in fault.message
    for order, month in (("day_first", 4), ("Month first", 1)):
        assert load_case(timed(times, f"date_order,{order}")).times[0].month == month
    assert "must be one of day_first" in faults_of(timed(times, "date_order,european"))[0].message


@pytest.mark.parametrize(
    ("day", "hours", "way"),
    [
        ("2026-03-29", SPRING_HOURS, "forward"),
        ("2026/3/8", SPRING_HOURS, "forward"),
        ("", SPRING_HOURS, "forward"),
        ("25.10.2026", AUTUMN_HOURS, "back"),
        ("2026/11/1", [0, 1, *range(1, 24)], "back"),
        ("", AUTUMN_HOURS, "back"),
    ],
)
def test_a_clock_change_in_local_time_is_read_with_a_warning(day, hours, way):
    case = load_case(timed([moment.replace(" 0:", " 00:") for moment in on(day, hours)]))
    assert case.period_minutes == 60
    assert clock_labels(case) == [f"{hour:02}:00" for hour in hours]
    (warning,) = case.import_warnings
    assert f"clock change, 60 minutes {way}" in warning
    assert load_case(write.as_zip(case)) == load_case(write.as_workbook(case)) == case


def test_quarter_hours_go_back_by_four_periods():
    clocks = ["02:30", "02:45", "02:00", "02:15"]
    case = load_case(timed([f"2026-10-25 {clock}" for clock in clocks]))
    assert (case.period_minutes, clock_labels(case)) == (15, clocks)


def test_offsets_label_the_periods_after_a_change_as_given():
    times = ["2026-03-29T01:00:00+01:00", "2026-03-29T03:00:00+02:00"]
    case = load_case(timed(times))
    assert case.import_warnings == []
    assert f"\n1,{times[1]},system" in result_csv(case, solve(case))
    assert [moment.isoformat() for moment in load_case(write.as_zip(case)).times] == times


@pytest.mark.parametrize("day", ["2026-10-25", ""])
def test_the_start_gives_local_times_their_offsets(day):
    case = load_case(timed(on(day, [1, 2, 2, 3]), "start,2026/10/25 1:00 +02:00"))
    assert [moment.isoformat()[8:] for moment in period_starts(case)] == [
        *("25T01:00:00+02:00", "25T02:00:00+02:00", "25T02:00:00+01:00", "25T03:00:00+01:00")
    ]


@pytest.mark.parametrize(
    ("times", "row"),
    [
        (on("2026-04-15", SPRING_HOURS), 4),
        (on("2026-03-29", AUTUMN_HOURS), 5),
        (on("2026-03-29", [12, 13, 15, 16]), 4),
        (on("2026-03-29", [0, 1, 3, 5, 6, 7]), 5),
        (on("2026-10-25", [1, 2, 2, 2, 3]), 5),
        (on("", [12, 13, 15, 16]), 4),
        (on("", [0, 1, 1, 1, 2]), 5),
        (on("", [3, 2, 1]), 3),
        (["1:00", "1:30", "2:30", "3:00"], 4),
        ([f"2026-03-29T0{hour}:00Z" for hour in (0, 1, 3, 4)], 4),
        (["0:00-1:00", "1:00-2:00"], 2),
        ([f"2026-04-01 0{hour}:00-0{hour + 1}:00" for hour in range(3)], 3),
        (["2026/2/30 0:00"], 2),
    ],
)
def test_a_missing_or_repeated_row_is_no_clock_change(times, row):
    (fault,) = faults_of(timed(times))
    assert f"row {row}, column A (time)" in fault.message


def test_times_that_are_only_labels_are_not_checked():
    case = load_case(timed(on("2026-04-15", [0, 7, 9]), "times_are_labels,yes"))
    assert (case.period_minutes, clock_labels(case)) == (60, ["00:00", "07:00", "09:00"])


def test_a_spreadsheets_count_of_days_is_refused_with_the_remedy():
    (fault,) = faults_of(timed(["46113.5", "46113.75"]))
    assert "format the cells as dates" in fault.message
