import pytest

from forebay import Client

from ..formats.pypsa_networks import triangle
from ..formats.samples import zipped
from .conftest import problem
from .test_no_network import TRIANGLE


def ended_job(service, body):
    reply = service.http.post("/v1/jobs", content=body)
    assert reply.status_code == 202, reply.text
    with Client(str(service.http.base_url)) as client:
        return client.wait(reply.json()["id"], 120)


@pytest.mark.parametrize("body", [TRIANGLE.read_bytes(), zipped(triangle())], ids=["MATPOWER", "PyPSA"])
def test_another_tools_network_is_solved_as_it_is_posted(service, body):
    path = f"/v1/jobs/{ended_job(service, body).id}"
    result = service.http.get(f"{path}/result").json()
    assert (result["status"], len(result["lines"])) == ("optimal", 3)
    assert result["prices"]
    for view in ("result.csv", "report"):
        assert service.http.get(f"{path}/{view}").status_code == 200


def test_a_singular_network_fails_its_job_with_the_reason(service):
    job = ended_job(service, TRIANGLE.read_text().replace("0.1\t0\t80", "-0.2\t0\t80"))
    assert (job.state, job.error.code) == ("failed", "invalid_case")
    assert job.error.message.startswith("/network/lines: in period 0, reactances of opposite sign")
    assert job.error.message in problem(service.http.get(f"/v1/jobs/{job.id}/result"), 409)["detail"]
