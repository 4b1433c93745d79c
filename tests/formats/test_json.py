import gzip
import json

import pytest

from forebay import CaseError, load_case
from forebay.case import PshPlant
from forebay.formats import TooLargeError, read_case, read_json
from forebay.formats.tables import write

from .samples import battery, faults_of, plant, small_case

TEXT = json.dumps(small_case(), ensure_ascii=False, indent=1)


def named(name, encoding):
    return TEXT.replace("Süd", name).encode(encoding)


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "").encode(),
        TEXT.replace("1500", '"1500"').replace("true", '"yes"').encode(),
        gzip.compress(TEXT.encode("utf-16")),
    ],
    ids=lambda data: data[:4].hex(),
)
def test_a_file_as_people_save_it_equals_the_clean_one(data):
    assert load_case(data) == read_case(data) == load_case(small_case())


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Żarnowiec", "cp1250"),
        ("Dlouhé Stráně", "cp1250"),
        ("Загорская", "cp1251"),
        ("丰宁抽水蓄能", "cp936"),
        ("山水电", "cp936"),  # Most of these bytes are valid UTF-8 too.
        ("奥多々良表", "cp932"),
        ("양양", "cp949"),
    ],
)
def test_other_code_pages_are_read_and_the_guess_is_stated(name, encoding):
    case = load_case(named(name, encoding))
    assert case.thermal_units[0].id == name
    assert f"Windows-{encoding[2:]}" in case.import_warnings[0]


def test_a_stray_byte_in_utf8_is_refused_by_line():
    (fault,) = faults_of(b'{"name": "S\xc3\xbcd",\n"demand_mw": [1],\n"x": "\xe9"}')
    assert "line 3" in fault.message


def test_one_error_lists_duplicate_keys_nan_and_every_other_fault():
    text = b"""{"demand_mw": [1, NaN], "name": "a", "name": "b", "thermal_units": [
        {"id": "g", "min_mw": 5, "max_mw": 9, "max_mw": 4, "cost": {"linaer": 1}}]} x"""
    assert sorted(fault.pointer for fault in faults_of(text)) == [
        "",
        "/demand_mw/1",
        "/name",
        "/thermal_units/0/cost/linaer",
        "/thermal_units/0/max_mw",
        "/thermal_units/0/min_mw",
    ]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "is empty"),
        (b'{\n"demand_mw": [1,]}', "line 2, column 17: remove the comma"),
        (b'{"demand_mw": [1', "ends before"),
        (b"{'demand_mw': [1]}", "double quotes"),
        (b"// day one\n{}", "comments"),
        (b"[]", "must be an object"),
        (b"[" * 33 + b"]" * 33, "nested more than 32"),
        (b"[" * 100_000, "nested more than 32"),
        (b'{"demand_mw": [' + b"9" * 5000 + b"]}", "too many digits"),
        (b'{"status": "optimal", "total_cost": 1}', "a result, not a case"),
        (b"id,min_mw\ng,1", "folder or zip of CSV files"),
        (gzip.compress(b"{}")[:-4], "damaged"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\x0dIHDR", "not text"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_file_says_why(data, words):
    (fault,) = faults_of(data)
    assert words in fault.message


def test_brackets_inside_text_are_not_nesting():
    assert read_json(json.dumps({"name": '\\"' + "[" * 99}).encode()) == {"name": '\\"' + "[" * 99}


def test_read_json_refuses_duplicate_keys():
    with pytest.raises(CaseError, match="/case/a: duplicate key"):
        read_json(b'{"case": {"a": 1, "a": 2}}')


def test_a_missing_file_is_a_fault(tmp_path):
    assert "cannot read" in faults_of(tmp_path / "none.json")[0].message


def test_the_byte_limit_applies_to_unpacked_content():
    data = TEXT.encode()
    assert read_case(gzip.compress(data), max_bytes=len(data)).periods == 2
    for read in (read_case, read_json):
        with pytest.raises(TooLargeError):
            read(gzip.compress(data), max_bytes=len(data) - 1)


def test_the_size_limit_counts_every_kind_of_unit():
    data = json.dumps(small_case() | {"psh_plants": [plant()]}).encode()
    assert read_case(data, max_unit_periods=4).periods == 2
    with pytest.raises(CaseError, match="2 units × 2 periods"):
        read_case(data, max_unit_periods=3)


TERM = {"id": "Süd", "quantity": "mw"}


@pytest.mark.parametrize(
    ("more", "units"),
    [
        ({"batteries": [battery()], "demand_bids": [{"id": "b", "max_mw": 1, "price_per_mwh": 1}]}, 3),
        (
            {
                "constraints": [{"id": "c", "max": 1, "terms": [TERM] * 4}],
                "reserves": [{"id": "r", "requirement_mw": 1}],
            },
            5,
        ),
        ({"demand_mw": None, "renewable_units": [{"id": "wind", "max_mw": [1, 2]}]}, 2),
    ],
)
def test_the_size_limit_counts_the_other_resources_and_the_rules(more, units):
    document = small_case() | more
    for data in (json.dumps(document).encode(), write.as_zip(load_case(document))):
        assert read_case(data, max_unit_periods=units * 2).periods == 2
        with pytest.raises(CaseError, match=f"{units} units × 2 periods"):
            read_case(data, max_unit_periods=units * 2 - 1)


@pytest.mark.parametrize("stray", ["time_periods", "Buses"])
def test_a_case_without_demand_is_not_taken_for_another_format(stray):
    document = {"renewable_units": [{"id": "wind", "max_mw": [1, 2]}]}
    assert load_case(json.dumps(document).encode()).demand_mw == [0, 0]
    assert [fault.pointer for fault in faults_of(document | {stray: 2})] == [f"/{stray}"]


def test_an_upload_of_countless_lists_is_refused_unparsed():
    with pytest.raises(CaseError, match="lists and objects"):
        read_case(b"[" + b"[]," * 2_000_000 + b"[]]", max_bytes=10**8)


def test_plants_are_added_from_a_file_or_a_list_and_the_input_is_untouched(tmp_path):
    document = small_case() | {"psh_plants": [plant("own")]}
    (tmp_path / "plants.json").write_text(json.dumps([plant()]))
    for plants in (tmp_path / "plants.json", [plant()], [PshPlant(**plant())]):
        assert [added.id for added in load_case(document, plants=plants).psh_plants] == ["own", "lake"]
    assert document["psh_plants"] == [plant("own")]


def test_a_fault_in_the_plants_names_their_file(tmp_path):
    (tmp_path / "plants.json").write_text(json.dumps([plant() | {"units": []}]))
    (fault,) = faults_of(small_case(), plants=tmp_path / "plants.json")
    assert str(fault).startswith("/psh_plants/0/units: plants.json, entry 0: must not be empty")


def test_options_override_only_what_they_name():
    document = small_case() | {"options": {"gap": 0.02, "threads": 3}}
    options = load_case(document, options={"gap": 0.5, "threads": None}).options
    assert (options.gap, options.threads) == (0.5, 3)
