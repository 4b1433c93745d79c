"""Tables follow from the schema, and those of the release stay as they were."""

import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from forebay import load_case
from forebay.formats.tables import layout, write
from forebay.formats.tables.table import key

from .samples import case_with_every_field, plant, small_case, zipped

ROOT = Path(__file__).parents[2]


def test_new_fields_and_kinds_need_no_edit_to_the_formats():
    # In a process of its own, because the tables are derived on import.
    subprocess.run([sys.executable, "-m", "tests.formats.grown_schema"], cwd=ROOT, check=True, timeout=120)


def test_no_two_tables_columns_or_settings_share_a_name():
    for named in (layout.TABLES, layout.SETTING_ROWS, *(table.columns for table in layout.TABLES)):
        assert len({key(item.name) for item in named}) == len(named)


def test_the_releases_tables_keep_their_columns_in_order():
    with zipfile.ZipFile(ROOT / "tests" / "release" / "v1" / "case.zip") as release:
        headers = {
            name: release.read(name).decode("utf-8-sig").splitlines()[0] for name in release.namelist()
        }
    assert [f"{table.name}.csv" for table in layout.TABLES[: len(headers)]] == list(headers)
    for table in layout.TABLES[2 : len(headers)]:
        names = headers[f"{table.name}.csv"].split(",")
        assert [column.name for column in table.columns if column.name in names] == names


def test_sheets_of_any_name_are_recognised_by_their_header():
    case = load_case(case_with_every_field())
    files = write.as_csv_files(case)
    by_name = {name: files.pop(name) for name in ("demand_bids.csv", "contingencies.csv")}
    assert (
        load_case(zipped({f"{number}.csv": data for number, data in enumerate(files.values())} | by_name))
        == case
    )


@pytest.mark.parametrize(("table", "name"), [("psh_plants", "Batteries"), ("reserves", "Constraints")])
def test_a_later_table_takes_no_sheet_by_its_name_alone(table, name):
    case = load_case(small_case() | {"reserves": [{"id": "r", "requirement_mw": 1}]}, plants=[plant()])
    files = write.as_csv_files(case)
    del files[f"{name.lower()}.csv"]
    files[f"{name}.csv"] = files.pop(f"{table}.csv")
    assert load_case(zipped(files)) == case
