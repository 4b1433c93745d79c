"""Bad input, limits and keys."""

import gzip
import json

import httpx
import pytest

from forebay.case.examples.system import example_case
from forebay.service.settings import BYTES_PER_MB

from .cases import tiny
from .conftest import OTHER_KEY, problem


def queue_depth(serve):
    return serve.metrics()['forebay_queue_depth{priority="normal"}']


def test_one_reply_lists_every_fault_and_nothing_is_queued(api_alone):
    case = tiny(demand_mw=[200, float("nan")])
    case["thermal_units"][0] |= {"min_mw": 999, "ramp_up": 5}
    case["thermal_units"][1]["id"] = "base"
    case["psh_plants"][0]["units"][0]["pump_efficiency"] = 90
    for route in ("/v1/jobs", "/v1/cases/validate"):
        faults = problem(api_alone.http.post(route, content=json.dumps(case)), 422)["errors"]
        assert {fault["pointer"] for fault in faults} == {
            "/demand_mw/1",
            "/thermal_units/0/min_mw",
            "/thermal_units/0/ramp_up",
            "/thermal_units/1/id",
            "/psh_plants/0/units/0/pump_efficiency",
        }
    assert queue_depth(api_alone) == 0


def test_a_flood_of_faults_is_cut_short(api_alone):
    units = [{"id": str(n), **{f"x{k}": 0 for k in range(8)}} for n in range(950)]
    faults = problem(api_alone.http.post("/v1/jobs", json={"demand_mw": [1], "thermal_units": units}), 422)
    assert faults["errors"][10_000:] == [{"pointer": "", "message": "450 more faults are not listed"}]


def test_a_formulation_that_cannot_be_exact_is_refused(api_alone):
    case = tiny()
    units = case["psh_plants"][0]["units"]
    units += [units[0] | {"id": "u2", "gen_start_cost": 50}]
    reply = api_alone.http.post("/v1/jobs", json=case, params={"formulation": "presolved"})
    assert "start" in problem(reply, 422)["errors"][0]["message"]
    assert queue_depth(api_alone) == 0


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("time_limit=5", "did you mean time_limit_s?"),
        ("gap=nan", "parameter gap"),
        ("gap=0.1&gap=0.2", "more than once"),
        ("priority=urgent", "'high' or 'normal'"),
        ("time_limit_s=101", "at most 100"),
        ("webhook=http://127.0.0.1:9/", "webhooks are off"),
    ],
)
def test_a_bad_parameter_is_named(api_alone, query, words):
    [fault] = problem(api_alone.http.post(f"/v1/jobs?{query}", json=tiny()), 422)["errors"]
    assert words in fault["message"]


def test_the_default_time_limit_yields_to_the_operators(api_alone):
    stored = api_alone.http.get(f"/v1/jobs/{api_alone.submit(tiny())}/case").json()
    assert stored["options"]["time_limit_s"] == 100


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (lambda: b"", 422),
        (lambda: b'{"demand_mw": [1], "demand_mw": [2]}', 422),
        (lambda: b'{"demand_mw": [1], "name": "\\ud800"}', 422),
        (lambda: b"[" * 100_000, 422),
        (lambda: json.dumps(tiny(demand_mw=[200] * 600)).encode(), 422),
        (lambda: b" " * (BYTES_PER_MB + 1), 413),
        (lambda: (b" " * 1024 for _ in range(1025)), 413),
        (lambda: gzip.compress(b" " * 3 * BYTES_PER_MB), 413),
    ],
    ids=[
        "empty",
        "duplicate key",
        "half a character",
        "deep",
        "unit-periods",
        "large",
        "chunked",
        "unpacked",
    ],
)
@pytest.mark.parametrize("route", ["/v1/jobs", "/v1/schedules/verify"])
def test_a_body_past_a_limit_is_refused(api_alone, route, body, status):
    assert problem(api_alone.http.post(route, content=body()), status)["detail"]


@pytest.mark.parametrize(("units", "periods"), [(934, 48 * 4), (200, 168 * 4)])
def test_the_default_limits_are_above_real_use(service, units, periods):
    case = example_case(thermal=units, psh_units=6, periods=periods, seed=0).model_dump(mode="json")
    for unit in case["thermal_units"]:
        unit |= {"available": [True] * periods, "must_run": [False] * periods}
    assert service.http.post("/v1/cases/validate", content=json.dumps(case, indent=4)).status_code == 200


def test_a_full_queue_says_when_to_come_back_but_still_knows_a_repeat(api_alone):
    first = api_alone.http.post("/v1/jobs", json=tiny(), headers={"Idempotency-Key": "full"}).json()
    for _ in range(7):
        api_alone.submit(tiny())
    reply = api_alone.http.post("/v1/jobs", json=tiny())
    problem(reply, 429)
    assert int(reply.headers["retry-after"]) > 0
    repeat = api_alone.http.post("/v1/jobs", json=tiny(), headers={"Idempotency-Key": "full"})
    assert repeat.json()["id"] == first["id"]
    assert queue_depth(api_alone) == 8


def test_validate_gives_warnings_and_formulations(api_alone):
    case = tiny()
    case["thermal_units"][0]["startup_limit_mw"] = 5
    reply = api_alone.http.post("/v1/cases/validate?formulation=presolved", json=case).json()
    assert reply["formulations"] == {"lake": "presolved"}
    assert "/thermal_units/0/startup_limit_mw" in [warning["pointer"] for warning in reply["warnings"]]


def test_verify_finds_a_broken_schedule_and_points_into_a_bad_body(service):
    result = service.result(service.submit(tiny()))
    result["thermal_units"][0]["mw"][1] = 450
    verdict = service.http.post("/v1/schedules/verify", json={"case": tiny(), "result": result}).json()
    assert not verdict["valid"]
    assert ("base", 1) in [(violation["id"], violation["period"]) for violation in verdict["violations"]]

    reply = service.http.post("/v1/schedules/verify", json={"case": tiny(period_minutes=0), "results": {}})
    pointers = {fault["pointer"] for fault in problem(reply, 422)["errors"]}
    assert pointers == {"/case/period_minutes", "/result", "/results"}


@pytest.mark.parametrize("header", [b"", b"Bearer", b"Bearer wrong", b"Bearer \xe9", b"Basic key-of-alice"])
def test_every_route_but_health_and_docs_needs_a_key(api_alone, header):
    with httpx.Client(base_url=api_alone.url, headers={b"Authorization": header}, trust_env=False) as http:
        paths = http.get("/openapi.json").json()["paths"]
        for path in paths.keys() - {"/healthz", "/readyz"}:
            for method in paths[path]:
                reply = http.request(
                    method, path.format(id="0" * 32, other="0" * 32, part="buses", name="owner")
                )
                problem(reply, 401)
                assert reply.headers["www-authenticate"] == "Bearer"
        assert http.get("/healthz").status_code == http.get("/docs").status_code == 200


def test_a_key_sees_only_its_own_jobs(api_alone):
    http, other = api_alone.http, {"Authorization": f"Bearer {OTHER_KEY}"}
    mine = http.post("/v1/jobs", json=tiny(), headers={"Idempotency-Key": "shared"}).json()["id"]
    for path, methods in http.get("/openapi.json").json()["paths"].items():
        for method in methods if "{id}" in path else ():
            problem(http.request(method, path.format(id=mine, other=mine, part="buses"), headers=other), 404)
    theirs = http.post("/v1/jobs", json=tiny(), headers=other | {"Idempotency-Key": "shared"}).json()["id"]
    assert [job["id"] for job in http.get("/v1/jobs", headers=other).json()["jobs"]] == [theirs] != [mine]
    assert http.get(f"/v1/jobs/{mine}").json()["state"] == "queued"
    assert http.delete(f"/v1/jobs/{theirs}", headers=other).status_code == 204


def test_another_sites_page_cannot_queue_work_on_an_open_service(service):
    problem(service.http.post("/v1/jobs", json=tiny(), headers={"Sec-Fetch-Site": "cross-site"}), 403)


def test_unknown_routes_and_methods_are_problems_too(api_alone):
    problem(api_alone.http.get("/v2/jobs"), 404)
    reply = api_alone.http.put("/v1/jobs")
    problem(reply, 405)
    assert reply.headers["allow"] == "GET, POST"
