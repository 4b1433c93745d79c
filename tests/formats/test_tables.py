import io
import zipfile
from pathlib import Path
from random import Random

import openpyxl
import pytest

from forebay import Case, CaseError, load_case
from forebay.formats import TooLargeError, read_case
from forebay.formats.tables import layout, write

from .samples import battery, case_with_every_field, faults_of, plant, small_case, zipped

SERIES = "period,demand_mw\n0,300\n1,1280.5\n"
UNITS = "id,min_mw,max_mw,cost_linear,must_run\nSüd,10,1500,20.5,true\n"
UNIT_ROWS = [["id", "min_mw", "max_mw", "cost_linear", "must_run"], ["Süd", 10, 1500, 20.5, True]]
AWKWARD_IDS = [
    *(
        "=1+1",
        "+1",
        "-x",
        "@a",
        "007",
        "1e3",
        "1.5",
        "12",
        " a ",
        "'x",
        "'=x",
        "'007",
        '"q"',
        "a,b;c",
        "[]",
        "1, 2",
        "1",
        "2",
    ),
    *(
        "Müller",
        "u\u0308",
        "a\u00a0b",
        "a\r\nb",
        "\x00",
        "TRUE",
        "#N/A",
        "_x000D_",
        "Total",
        "notes",
        "MW",
        "-",
    ),
]


def tables(**files):
    files = {"time_series": SERIES, "thermal_units": UNITS} | files
    return zipped({f"{name}.csv": data for name, data in files.items() if data is not None})


def workbook(unit_rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    book.active.title = "Thermal units"
    for row in unit_rows:
        book.active.append(row)
    change(book.active)
    series = book.create_sheet("Load")
    for row in (["Demand (MW)"], [300], [1280.5]):
        series.append(row)
    book.create_sheet("Sheet3")
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def case_named(ids):
    thermal = {"min_mw": 0, "max_mw": 1, "cost": {"points": [{"mw": 0, "cost": 0}, {"mw": 1, "cost": 1}]}}
    return load_case(
        {
            "name": ids[0],
            "demand_mw": [1, 2],
            "thermal_units": [thermal | {"id": name, "available": [True, False]} for name in ids],
            "psh_plants": [plant(name) for name in ids],
            "renewable_units": [{"id": name, "max_mw": [index, 1]} for index, name in enumerate(ids)],
            "reserves": [
                {
                    "id": name,
                    "requirement_mw": 1,
                    "eligible": [name],
                    "offers": [{"id": name, "max_mw": [1, 2]}],
                    "counts_toward": ids[index + 1 : index + 2 + index % 2],
                }
                for index, name in enumerate(ids)
            ],
            "batteries": [battery(name) for name in ids],
            "demand_bids": [{"id": name, "max_mw": [1, 2], "price_per_mwh": [3, 4]} for name in ids],
            "constraints": [
                {
                    "id": name,
                    "max": [1, 2],
                    "terms": [{"id": name, "kind": "battery", "quantity": "mw", "factor": [5, 6]}],
                }
                for name in ids
            ],
        }
    )


def test_the_sample_sets_every_field_of_the_schema():
    def keys(value):
        if isinstance(value, dict):
            return set(value).union(*map(keys, value.values()))
        return set().union(*map(keys, value)) if isinstance(value, list) else set()

    schema = Case.model_json_schema()
    fields = {name for model in (schema, *schema["$defs"].values()) for name in model["properties"]}
    assert fields - keys(case_with_every_field()) == {"schema_version"}


@pytest.mark.parametrize("pack", [write.as_zip, write.as_workbook])
def test_a_case_written_as_tables_reads_back_equal(pack):
    for case in (load_case(case_with_every_field()), load_case({"demand_mw": [0]}), case_named(AWKWARD_IDS)):
        assert load_case(pack(case)) == case


def test_ids_that_look_like_units_are_not_a_row_of_units():
    case = case_named(["MW"])
    assert load_case(write.as_zip(case)) == case


def test_the_manual_lists_every_column():
    manual = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8").splitlines()
    for table in layout.TABLES:
        (line,) = (line for line in manual if line.startswith(f"| `{table.name}` |"))
        assert all(f"`{column.name}`" in line for column in table.columns)


@pytest.mark.parametrize("seed", range(3))
def test_random_ids_and_numbers_survive(seed):
    random = Random(seed)
    pieces = [*" \t\r\n'\"\\=+-@#,;.%01eé\u0308\u00a0\ufeff\x1a\uff1d丰", "_x0041_", "total", "period"]
    ids = {"".join(random.choices(pieces, k=random.randint(1, 4))): None for _ in range(40)}
    demand_mw = [random.uniform(-1, 1) * 10 ** random.randint(-20, 9), 1.234]
    case = case_named(list(ids)).model_copy(update={"demand_mw": demand_mw})
    assert load_case(write.as_zip(case)) == load_case(write.as_workbook(case)) == case


def test_written_ids_are_never_formulas():
    case = case_named(["=1+1"])
    book = openpyxl.load_workbook(io.BytesIO(write.as_workbook(case)))
    assert book["thermal_units"]["A2"].value == "=1+1"
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    assert write.as_csv_files(case)["thermal_units.csv"].splitlines()[1].startswith(b"'=1+1,")


def test_a_folder_is_read_without_its_clutter(tmp_path):
    files = {"time_series.csv": SERIES, "Thermal Units.CSV": UNITS, "._x.csv": "\0", "report.html": "<p>"}
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert load_case(tmp_path) == load_case(small_case())
    nested = zipped({f"day one/{name}": text for name, text in files.items()})
    assert load_case(nested) == load_case(small_case())


@pytest.mark.parametrize(
    "units",
    [
        *(UNITS.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        UNITS.replace("\n", "\r\n"),
        UNITS.replace("\n", "\r"),
        UNITS.replace(",", "\t"),
        UNITS.replace(",", " , "),
        UNITS.replace("ü", "u\u0308"),
        UNITS.replace("\n", ",,\n"),
        "sep=;\n" + UNITS.replace(",", ";"),
        "id;min_mw;max_mw;cost_linear;must_run\nSüd;10;1.500;20,5;WAHR\n",
        'id,min_mw,max_mw,cost_linear,must_run\n"Süd","10","1,500","$20.50",1\n',
        "Fleet, March 2026\n\nID,Min (MW),Max MW,Cost linear,Must run?\n,,,,\nSüd,10,1 500,20.5,Yes\n\n",
        "must_run,id,min_mw,max_mw,cost_linear,Notes\n-,,MW,MW,$/MWh,\nTRUE,Süd,10,1.5E3,20.5,old\n",
    ],
    ids=range(14),
)
def test_a_csv_file_as_people_save_it_equals_the_clean_one(units):
    assert load_case(tables(thermal_units=units)) == load_case(small_case())


def test_a_single_column_of_decimal_commas_is_not_split():
    assert load_case(tables(time_series="demand_mw\n300\n1280,5\n")).demand_mw == [300, 1280.5]


def test_an_ambiguous_number_is_refused_until_the_settings_decide():
    files = {"thermal_units": None, "time_series": "period;demand_mw\n0;300\n1;1.280\n"}
    (fault,) = faults_of(tables(**files))
    assert "time_series.csv, row 3, column B (demand_mw): '1.280' could be 1.28 or 1280" in fault.message
    for mark, mw in (("comma", 1280), ("point", 1.28)):
        assert load_case(tables(**files, settings=f"setting,value\ndecimal_mark,{mark}")).demand_mw[1] == mw


def test_an_efficiency_may_be_a_percentage():
    files = write.as_csv_files(case := load_case(small_case(), plants=[plant()]))
    files["psh_units.csv"] = files["psh_units.csv"].replace(b"0.9", b"90%")
    assert load_case(zipped(files)) == case


def test_a_time_column_gives_the_start_across_a_clock_change():
    series = "time,demand_mw\n2026-03-29T01:00+01:00,1\n2026-03-29T03:00+02:00,2\n"
    assert load_case(tables(time_series=series)).start.isoformat() == "2026-03-29T01:00:00+01:00"


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            {"thermal_units": UNITS.replace("10", "ten")},
            "units.csv, row 2, column B (min_mw): 'ten' is not a",
        ),
        ({"thermal_units": UNITS.replace("10", "2000")}, "row 2, column B (min_mw): min_mw (2000) is above"),
        (
            {"thermal_units": UNITS.replace("20.5", "")},
            "row 2, column D (cost_linear), or rows in cost_points",
        ),
        ({"thermal_units": UNITS.replace("must_run", "mustrn")}, "did you mean must_run?"),
        (
            {"thermal_units": UNITS.replace("must_run", "Min MW")},
            "column E: the column 'Min MW' is given twice",
        ),
        ({"thermal_units": UNITS.replace("true", "true,7")}, "row 2, column F: this value has no header"),
        ({"thermal_units": UNITS + "Nord,10,1,500,0,\n"}, "row 3: there are 6 cells but the header has 5"),
        (
            {"thermal_units": UNITS + "Total,10,1500,20.5,1\n"},
            "row 3, column A (id): this looks like a row of",
        ),
        ({"thermal_units": "Nord,1,2,3,0\n" + UNITS}, "row 1: these values stand above the header"),
        ({"thermal_units": UNITS.replace("Süd", '"Süd')}, "row 2: a double quote"),
        ({"thermal_units": ""}, "thermal_units.csv is empty"),
        ({"time_series": None}, "the table time_series"),
        ({"time_series": "period,demand_mw\n1,5\n3,5\n"}, "row 3, column A (period): expected 2"),
        ({"time_series": "period,demand_mw\n0,5\n1,\n"}, "row 3, column B (demand_mw): is empty"),
        ({"time_series": "period,demand_mw\n0,5\n1,1e12\n"}, "row 3, column B (demand_mw): must be at most"),
        ({"time_series": "demand_mw\n5\n\n5\n"}, "row 3: an empty row could be a missing period"),
        ({"time_series": "demand_mw\n5\n6\n7\n8\n26\n"}, "row 6, column A (demand_mw): this is the sum"),
        ({"time_series": "demand_mw\n-\n5\n"}, "row 2, column A (demand_mw): '-' is not a number"),
        ({"time_series": "demand_mw\nkW\n5\n"}, "'kW' is not a number"),
        (
            {
                "time_series": "time,demand_mw\n23:45,5\n0:00,5\n",
                "settings": "setting,value\nperiod_minutes,60",
            },
            "row 3, column A (time): this is 15 minutes",
        ),
        ({"time_series": "demand_mw,wind\n5,1\n"}, "should follow it): time_series.csv, row 1: 'wind'"),
        ({"fleet": UNITS}, "the table thermal_units is already given by fleet.csv"),
        ({"lines": "from,to\na,b\n"}, "lines.csv: Forebay cannot represent the table 'lines'"),
        ({"startup_tiers": "unit,after_hours,cost\nSud,1,2\n"}, "column A (unit): no unit has the id 'Sud'"),
        ({"cost_points": "unit,mw,cost\nSüd,0,0\nSüd,1500,9\n"}, "leave cost empty"),
        ({"settings": "setting,value\n,15\n"}, "row 2, column A (setting): is required"),
        ({"settings": "setting,value\nperiod_minuts,15\n"}, "did you mean period_minutes?"),
        ({"settings": "setting,value\nstart,01/02/2026\n"}, "row 2, column B (value), start: '01/02/2026'"),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "",
)
def test_a_fault_is_told_once_by_file_row_and_column(files, words):
    (fault,) = faults_of(tables(**files))
    assert words in fault.message


def test_a_workbook_with_a_title_and_numbers_stored_as_text():
    rows = [["Our fleet"], [], [None, *UNIT_ROWS[0]], [None, " Süd ", "10", "1500", "20,5", "yes"]]
    assert load_case(workbook(rows)) == load_case(small_case())


def test_a_workbook_is_read_as_it_is_shown():
    def change(sheet):
        sheet["A3"].number_format = "000"
        sheet.merge_cells("E2:E3")

    units = load_case(workbook([*UNIT_ROWS, [7, 0, 1, 2]], change)).thermal_units
    assert (units[1].id, units[1].must_run) == ("007", True)


@pytest.mark.parametrize(("cell", "words"), [("=1=1", "no saved value"), ("#REF!", "shows the error #REF!")])
def test_a_cell_without_a_value_never_takes_the_default(tmp_path, cell, words):
    (tmp_path / "fleet.xlsx").write_bytes(workbook([UNIT_ROWS[0], [*UNIT_ROWS[1][:4], cell]]))
    (fault,) = faults_of(tmp_path / "fleet.xlsx")
    assert fault.message.startswith("fleet.xlsx, sheet Thermal units, row 2, column E (must_run): ")
    assert words in fault.message


def test_a_formula_is_read_by_its_saved_value():
    with zipfile.ZipFile(io.BytesIO(workbook(UNIT_ROWS))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    assert b"<v>1500</v>" in parts[sheet]
    parts[sheet] = parts[sheet].replace(b"<v>1500</v>", b"<f>3*500</f><v>1500</v>")
    assert load_case(zipped(parts)) == load_case(small_case())


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (tables()[:-30], "damaged"),
        (zipped({"[Content_Types].xml": "<"}), "not an .xlsx workbook"),
        (zipped({"a.png": ""}), "holds no CSV files"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "old .xls"),
    ],
    ids=range(4),
)
def test_an_unreadable_container_says_why(data, words):
    assert words in faults_of(data)[0].message


def test_uploads_are_held_to_the_limits():
    with pytest.raises(TooLargeError):
        read_case(tables(padding=" " * 100_000), max_bytes=50_000)
    with pytest.raises(CaseError, match="1 units × 2 periods"):
        read_case(tables(), max_unit_periods=1)
