from pathlib import Path

import pytest

from forebay import Client, load_case
from forebay.case import case_document

from .conftest import KEY

TRIANGLE = Path(__file__).parents[1] / "formats" / "triangle.m"


def test_a_networked_case_is_solved_and_verified_on_one_bus(service):
    reply = service.http.post("/v1/cases/validate?no_network=true", content=TRIANGLE.read_bytes())
    assert "3 buses is left out" in reply.json()["warnings"][0]["message"]
    with Client(str(service.http.base_url)) as client:
        result = client.result(client.wait(client.submit(TRIANGLE, no_network=True).id, 120).id)
    assert result.total_cost == pytest.approx(1400 + 300 + 100)
    both = {"case": case_document(load_case(TRIANGLE)), "result": result.model_dump(mode="json")}
    assert service.http.post("/v1/schedules/verify?no_network=true", json=both).json()["valid"]


def test_the_client_leaves_out_angle_limits_with_their_lines(api_alone):
    lopsided = TRIANGLE.read_bytes().replace(b"-360\t360", b"-10\t30")
    assert load_case(lopsided).constraints
    with Client(str(api_alone.http.base_url), api_key=KEY) as client:
        job = client.submit(lopsided, no_network=True)
    assert not {"network", "constraints"} & api_alone.http.get(f"/v1/jobs/{job.id}/case").json().keys()
