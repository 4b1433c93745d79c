"""What version 1 stored must open for good. The fixture is never regenerated; a new version adds its own."""

import gzip
import json
from pathlib import Path

import pytest
from redis import Redis

from .cases import TINY_COST

FIXTURE = Path(__file__).with_name("stored_job_v1.json")


def test_a_job_stored_by_version_1_still_opens(service):
    stored = json.loads(FIXTURE.read_text())
    with Redis.from_url(service.store_url) as redis:
        for key, value in stored["json"].items():
            redis.set(key, json.dumps(value))
        for key, value in stored["gzipped_json"].items():
            redis.set(key, gzip.compress(json.dumps(value).encode()))
        for key, members in stored["sorted_sets"].items():
            redis.zadd(key, members)

    [job] = service.http.get("/v1/jobs", params={"label": "version 1", "state": "finished"}).json()["jobs"]
    assert job["name"] == "stored"
    result = service.result(job["id"])
    assert result["total_cost"] == pytest.approx(TINY_COST)
    case = service.http.get(f"/v1/jobs/{job['id']}/case").json()
    assert service.http.post("/v1/schedules/verify", json={"case": case, "result": result}).json()["valid"]
    assert service.http.get(f"/v1/jobs/{job['id']}/result.csv").status_code == 200
    assert service.result(service.submit(case, warm_start=job["id"]))["status"] == "optimal"
