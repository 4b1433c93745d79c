"""Real services, shared between tests because each takes seconds to start."""

from contextlib import contextmanager

import pytest

from scripts.rig import Serve

KEY, OTHER_KEY, WEBHOOK_SECRET = "key-of-alice", "key-of-bob", "secret-of-hooks"


@contextmanager
def emptied_afterwards(serve):
    yield serve
    for state in ("queued", "running"):
        for job in serve.http.get("/v1/jobs", params={"state": state, "limit": 500}).json()["jobs"]:
            serve.http.delete(f"/v1/jobs/{job['id']}")


@pytest.fixture(scope="session")
def _service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("service")
    with Serve(folder, webhook_hosts="127.0.0.1", webhook_secret=WEBHOOK_SECRET) as serve:
        yield serve


@pytest.fixture
def service(_service):
    """One worker, the default limits, no keys."""
    with emptied_afterwards(_service):
        yield _service


@pytest.fixture(scope="session")
def _api_alone(tmp_path_factory):
    limits = {
        "max_body_mb": 1,
        "max_unpacked_mb": 2,
        "max_unit_periods": 1000,
        "max_time_limit_s": 100,
        "max_queued_jobs": 8,
    }
    with Serve(tmp_path_factory.mktemp("api"), workers=0, api_keys=f"{KEY}, {OTHER_KEY}", **limits) as serve:
        serve.http.headers["Authorization"] = f"Bearer {KEY}"
        yield serve


@pytest.fixture
def api_alone(_api_alone):
    """No worker, so jobs stay queued; low limits; two keys."""
    with emptied_afterwards(_api_alone):
        yield _api_alone


def problem(reply, status):
    assert reply.status_code == status, reply.text
    assert reply.headers["content-type"] == "application/problem+json"
    assert reply.json()["status"] == status
    return reply.json()
