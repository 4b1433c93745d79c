"""What the page needs besides the parts of a result: its files, examples, workbooks and places."""

import gzip
import io

import httpx
import openpyxl
import pytest

from forebay import Client, load_case
from forebay.formats.tables.write import as_workbook

from ..formats.price_files import AUTUMN, periods, smard_german
from .cases import tiny
from .conftest import problem


def test_the_pages_files_need_no_key_and_carry_the_policy(api_alone):
    with httpx.Client(base_url=api_alone.url, trust_env=False) as http:
        for path, kind in (("/", "html"), ("/page/main.js", "javascript"), ("/page/plotly.js", "javascript")):
            reply = http.get(path)
            assert reply.headers["content-type"].startswith(f"text/{kind}")
            assert "default-src 'none'" in (policy := reply.headers["content-security-policy"])
            assert "unsafe" not in policy
            assert http.get(path, headers={"If-None-Match": reply.headers["etag"]}).status_code == 304
            assert http.get(path, headers={"Accept-Encoding": "identity"}).content == reply.content
        for path in ("/page/nothing.js", "/page/%2e%2e/site.py", "/page/lib"):
            problem(http.get(path), 404)
        problem(http.get("/v1/examples/network"), 401)


@pytest.mark.parametrize("name", ["day-ahead", "network", "owner"])
def test_an_example_is_the_same_as_json_and_as_a_workbook_and_has_no_warning(api_alone, name):
    text, book = (api_alone.http.get(f"/v1/examples/{name}?format={form}") for form in ("json", "xlsx"))
    assert load_case(book.content) == load_case(text.json())
    assert ("network" in text.json()) == (name == "network")
    # This service's cap on the time limit is below the default.
    assert api_alone.http.post("/v1/cases/validate", content=text.content).json()["warnings"] == []


def test_an_unknown_example_is_told_the_others(api_alone):
    assert "'network'" in problem(api_alone.http.get("/v1/examples/grid"), 422)["errors"][0]["message"]


def test_the_result_as_a_workbook(service):
    with Client(service.url) as client:
        job = client.wait(service.submit(tiny()), 120)
        sheet = openpyxl.load_workbook(io.BytesIO(client.workbook(job.id)))["Thermal MW"]
    columns = {column[0]: column[1:] for column in sheet.iter_cols(values_only=True)}
    assert columns["base"] == pytest.approx((300, 419))


def test_a_name_serves_a_case_that_has_none(api_alone):
    def post(case, name, **headers):
        return api_alone.http.post("/v1/jobs", json=case, params={"name": name}, headers=headers)

    assert post(tiny(name="Own"), "file.json").json()["name"] == "Own"
    assert post(tiny(), "file.json", **{"Idempotency-Key": "named"}).json()["name"] == "file.json"
    problem(post(tiny(), "other.json", **{"Idempotency-Key": "named"}), 422)


def test_a_warning_has_its_place_unless_the_query_caused_it(api_alone):
    case = tiny(demand_mw=[0] * 25, options={"gap": 0.01, "time_limit_s": 10})
    case["thermal_units"][1]["ramp_up_mw_per_hour"] = 0
    book = gzip.compress(as_workbook(load_case(case)))
    files = {"case": book, "prices": smard_german(periods("2024-10-26", 3))}
    query = {"day": AUTUMN, "price_column": "Deutschland", "gap": 0.5}
    answer = api_alone.http.post("/v1/cases/validate", files=files, params=query).json()
    assert (answer["periods"], answer["period_minutes"]) == (25, 60)
    messages = {warning["pointer"]: warning["message"] for warning in answer["warnings"]}
    place = messages["/thermal_units/1/ramp_up_mw_per_hour"].partition(": ")[0]
    assert all(words in place for words in ("thermal_units", "row 3", "ramp_up_mw_per_hour"))
    assert messages["/options/gap"].startswith("the gap is a fraction")
