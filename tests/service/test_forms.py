"""A case with prices or plants, sent as a form."""

import gzip
import json

import httpx
import pytest

from forebay import Client, load_case
from forebay.case import case_document

from ..formats.price_files import AUTUMN, periods, smard_german
from ..formats.rts_folder import rts_files
from ..formats.samples import plant, zipped
from .conftest import problem

PRICES = smard_german(periods("2024-10-26", 3))
FORM = {"case": b"{}", "prices": PRICES, "plants": json.dumps([plant()]).encode()}
QUERY = {"day": AUTUMN, "price_column": "Deutschland"}


def stored_case(serve, reply):
    assert reply.status_code == 202, reply.text
    return serve.http.get(f"/v1/jobs/{reply.json()['id']}/case").json()


def test_a_form_and_the_client_give_the_case_that_python_reads(api_alone):
    services_cap = {"time_limit_s": 100}
    expected = case_document(load_case({}, plants=[plant()], prices=PRICES, options=services_cap, **QUERY))
    assert expected["markets"][0]["price_per_mwh"] == list(range(24, 49))
    whole = httpx.Request("POST", "/", files=FORM).read()
    for body in (
        {"files": FORM},
        {"files": FORM | {"prices": gzip.compress(PRICES)}},
        {"content": gzip.compress(whole)},
    ):
        assert stored_case(api_alone, api_alone.http.post("/v1/jobs", params=QUERY, **body)) == expected
    key = api_alone.http.headers["Authorization"].removeprefix("Bearer ")
    with Client(api_alone.url, api_key=key) as client:
        for case in ({}, load_case({"demand_mw": [0]})):
            job = client.submit(case, plants=[plant()], prices=PRICES, **QUERY)
            assert api_alone.http.get(f"/v1/jobs/{job.id}/case").json() == expected


def test_rts_gmlc_is_posted_as_a_zip_alone_or_with_plants(api_alone):
    packed, query = zipped(rts_files()), {"day": "2020-07-05", "days": 2}
    alone = stored_case(api_alone, api_alone.http.post("/v1/jobs", params=query, content=packed))
    assert alone["demand_mw"] == [220, 330, 270, 360]
    form = {"case": packed, "plants": json.dumps([plant() | {"bus": "101"}]).encode()}
    added = stored_case(api_alone, api_alone.http.post("/v1/jobs", params=query, files=form))
    assert [each["id"] for each in added["psh_plants"]] == ["tower", "lake"]


def test_a_schedule_is_verified_against_a_form(api_alone):
    trade = {"id": "day-ahead", "buy_mw": [1] * 25, "sell_mw": [0] * 25}
    result = {"status": "feasible", "total_cost": sum(range(24, 49)), "markets": [trade]}
    form = {"case": json.dumps({"demand_mw": [1] * 25}), "prices": PRICES, "result": json.dumps(result)}
    verdict = api_alone.http.post("/v1/schedules/verify", params=QUERY, files=form).json()
    assert verdict == {"valid": True, "violations": [], "total_cost": 900}
    del form["result"]
    refusal = problem(api_alone.http.post("/v1/schedules/verify", params=QUERY, files=form), 422)
    assert refusal["errors"] == [{"pointer": "/result", "message": "is required"}]


@pytest.mark.parametrize(
    ("body", "query", "message"),
    [
        ({"files": FORM}, {"day": AUTUMN}, "'Deutschland/Luxemburg', '∅ Anrainer DE/LU'"),
        ({"files": FORM}, {"day": "27.10.2024"}, "parameter day"),
        ({"files": FORM | {"prices": b""}}, QUERY, "is empty"),
        ({"files": {"prices": PRICES}}, QUERY, "needs a part named case"),
        ({"files": {"case": b"{}", "price": PRICES}}, QUERY, "did you mean prices?"),
        ({"files": FORM, "data": {"day": AUTUMN}}, {}, "parameters go in the query"),
        ({"files": [("case", b"{}")] * 9}, {}, "more than once"),
        ({"content": httpx.Request("POST", "/", files=FORM).read()[:-60]}, QUERY, "cut short"),
    ],
)
def test_a_faulty_form_is_refused(api_alone, body, query, message):
    (fault,) = problem(api_alone.http.post("/v1/cases/validate", params=query, **body), 422)["errors"]
    assert message in fault["message"]


def test_a_part_may_not_unpack_past_the_limit(api_alone):
    form = FORM | {"prices": gzip.compress(b" " * 3_000_000)}
    problem(api_alone.http.post("/v1/cases/validate", files=form), 413)
