"""Proxy and certificate settings, for the client and for webhooks. Every address is on loopback."""

import importlib.util
import json
import os
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from forebay import Client, ServiceError
from scripts.rig import Serve, free_port, until

from .cases import tiny

PASSWORD = "hunter2"
JOB = {"id": "j", "state": "queued", "created_at": "2026-01-01T00:00:00Z"}
without_socks = pytest.mark.skipif(bool(importlib.util.find_spec("socksio")), reason="socksio is installed")


@pytest.fixture(autouse=True)
def _no_inherited_settings(monkeypatch):
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name.startswith("SSL"):
            monkeypatch.delenv(name)


@contextmanager
def listener():
    """It answers everything with a job. Asked as a proxy, it sees a whole URL for a path."""
    paths = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.rfile.read(int(self.headers["Content-Length"] or 0))
            paths.append(self.path)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(JOB).encode())

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server.server_port, paths
        finally:
            server.shutdown()


@pytest.mark.parametrize(
    "settings",
    [
        {"NO_PROXY": "::1/128"},
        {"no_proxy": "[::1],[::1]:80,localhost:port,<local>"},
        {"ALL_PROXY": "socks5://127.0.0.1:1", "NO_PROXY": "127.0.0.0/8"},
        {"HTTPS_PROXY": "socks4://127.0.0.1:1"},
        {"SSL_CERT_FILE": "missing.pem"},
        {"SSLKEYLOGFILE": "missing/keys"},
    ],
    ids=str,
)
def test_a_setting_that_does_not_apply_to_the_url_is_no_obstacle(settings, monkeypatch):
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    with listener() as (port, _), Client(f"http://127.0.0.1:{port}") as client:
        assert client.job("j").state == "queued"


@pytest.mark.parametrize(
    ("host", "no_proxy", "is_proxied"),
    [
        ("127.0.0.1", "", True),
        ("127.0.0.1", "::1/128, 127.0.0.2, 127.0.0.1:1, https://127.0.0.1", True),
        ("127.0.0.1", "::1/128, 127.0.0.0/8", False),
        ("127.0.0.1", "127.0.0.1:{port}", False),
        ("127.0.0.1", "http://127.0.0.1", False),
        ("127.0.0.1", "*", False),
        ("localhost", "LOCALHOST", False),
        ("localhost", "host, .localhost", True),
    ],
)
def test_the_proxy_is_used_unless_the_host_is_exempt(host, no_proxy, is_proxied, monkeypatch):
    with listener() as (port, paths):
        monkeypatch.setenv("HTTP_PROXY", f"127.0.0.1:{port}")
        monkeypatch.setenv("NO_PROXY", no_proxy.format(port=port))
        with Client(f"http://{host}:{port}") as client:
            client.job("j")
    assert paths[0].startswith("http://") == is_proxied


@pytest.mark.parametrize(
    ("name", "value"),
    [
        pytest.param("ALL_PROXY", f"socks5://me:{PASSWORD}@127.0.0.1:1", marks=without_socks),
        ("HTTPS_PROXY", f"socks4://me:{PASSWORD}@127.0.0.1:1"),
        ("HTTPS_PROXY", f"http://127.0.0.1:{PASSWORD}"),
        ("HTTPS_PROXY", "http://127.0.0.1:99999"),
        ("SSL_CERT_FILE", "missing.pem"),
        ("SSL_CERT_FILE", __file__),
        ("SSL_CERT_DIR", "missing"),
        ("SSLKEYLOGFILE", "missing/keys"),
    ],
)
def test_an_unusable_setting_is_named_and_not_quoted(name, value, monkeypatch):
    monkeypatch.setenv(name, value)
    with pytest.raises(ServiceError, match=name) as caught:
        Client("https://127.0.0.1:1")
    assert PASSWORD not in str(caught.value)


def test_a_proxy_that_is_down_is_named(monkeypatch):
    monkeypatch.setenv("HTTP_PROXY", f"http://me:{PASSWORD}@127.0.0.1:{free_port()}")
    with listener() as (port, _), Client(f"http://127.0.0.1:{port}", retry_for_s=0) as client:
        with pytest.raises(ServiceError, match="HTTP_PROXY") as caught:
            client.job("j")
        assert PASSWORD not in str(caught.value)


def test_an_unusable_proxy_stops_only_its_own_webhooks_and_the_log_says_why(tmp_path, monkeypatch):
    monkeypatch.setenv("ALL_PROXY", f"socks4://me:{PASSWORD}@127.0.0.1:1")
    monkeypatch.setenv("NO_PROXY", "::1/128,127.0.0.0/8")
    monkeypatch.setenv("SSL_CERT_FILE", "missing.pem")
    settings = {"workers": 0, "webhook_hosts": "127.0.0.1,localhost", "webhook_secret": "s"}
    with listener() as (port, paths), Serve(tmp_path, **settings) as serve:
        until(lambda: "SSL_CERT_FILE" in serve.log.read_text(), "a warning before any call", patience_s=30)
        proxied, direct = (
            serve.submit(tiny(), webhook=f"http://{host}:{port}/{host}")
            for host in ("localhost", "127.0.0.1")
        )
        for job_id in (proxied, direct):
            serve.http.post(f"/v1/jobs/{job_id}/cancel").raise_for_status()
        serve.job_when(direct, lambda job: job["webhook"]["state"] == "delivered")
        serve.job_when(proxied, lambda job: job["webhook"]["attempts"] > 1)
    assert paths == ["/127.0.0.1"]
    log = serve.log.read_text()
    assert any(proxied in line and "ALL_PROXY" in line for line in log.splitlines())
    assert PASSWORD not in log
