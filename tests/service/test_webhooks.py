"""Webhooks, against a loopback server that the test starts."""

import hashlib
import hmac
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from forebay.app.webhooks import refusal

from forebay.service.settings import Settings

from .cases import tiny
from .conftest import WEBHOOK_SECRET, problem


@pytest.fixture
def receiver():
    """It answers with a redirect first, then an error, and then takes the call."""
    calls, statuses = [], iter([307, 500])

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            calls.append((self.path, self.headers, self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(next(statuses, 204))
            self.send_header("Location", "/elsewhere")
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        yield server.server_port, calls
        server.shutdown()


def test_a_webhook_is_signed_retried_and_never_redirected(service, receiver):
    port, calls = receiver
    job_id = service.submit(tiny(), webhook=f"http://127.0.0.1:{port}/done?token=hush")
    job = service.job_when(job_id, lambda job: job["webhook"]["state"] != "pending")
    assert job["webhook"] == {"state": "delivered", "attempts": 3}
    assert [path for path, _, _ in calls] == ["/done?token=hush"] * 3
    for _, headers, body in calls:
        signed = headers["Forebay-Timestamp"].encode() + b"." + body
        expected = hmac.new(WEBHOOK_SECRET.encode(), signed, hashlib.sha256).hexdigest()
        assert headers["Forebay-Signature"] == f"sha256={expected}"
        assert int(headers["Forebay-Timestamp"]) == pytest.approx(time.time(), abs=300)
        assert (json.loads(body)["id"], json.loads(body)["state"]) == (job_id, "finished")
    assert "hush" not in service.log.read_text()
    assert WEBHOOK_SECRET not in service.log.read_text()


def test_a_host_that_is_not_listed_is_refused(service, receiver):
    port, calls = receiver
    reply = service.http.post("/v1/jobs", json=tiny(), params={"webhook": f"http://localhost:{port}/"})
    assert "not one that the operator allows" in problem(reply, 422)["errors"][0]["message"]
    assert calls == []


@pytest.mark.parametrize(
    ("url", "allowed"),
    [
        ("https://HOOKS.example/a", True),
        ("http://hooks.example:81/a", True),
        ("https://one-port.example/", True),
        ("http://one-port.example/", False),
        ("https://hooks.example.other.example/", False),
        ("https://hooks.example@other.example/", False),
        ("https://user:password@hooks.example/", False),
        ("https://hooks.example:99999/", False),
        ("ftp://hooks.example/", False),
        ("hooks.example", False),
        ("", False),
    ],
)
def test_the_rule_for_hosts(url, allowed):
    """The rule alone: nothing is called."""
    settings = Settings(webhook_hosts="Hooks.example, one-port.example:443", webhook_secret="s")
    assert (refusal(url, settings) is None) == allowed


def test_hosts_cannot_be_listed_without_a_secret():
    with pytest.raises(ValueError, match="FOREBAY_WEBHOOK_SECRET"):
        Settings(webhook_hosts="hooks.example")
