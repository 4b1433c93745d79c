"""The compose file's own commands, as plain processes against redis-server."""

import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import httpx
import pytest
import yaml
from redis import Redis

from forebay import Client
from scripts.rig import FOREBAY, Program, environment, free_port, until

from .cases import TINY_COST, endless, tiny
from .conftest import KEY, problem

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
PASSWORD = "password-of-the-store"


def test_the_file_requires_a_key_and_publishes_only_the_api():
    assert SERVICES["api"]["environment"]["FOREBAY_API_KEYS"].startswith("${FOREBAY_API_KEYS:?")
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["api"]
    assert all("healthcheck" in service for service in SERVICES.values())
    assert re.search(r"^USER 10001$", (ROOT / "Dockerfile").read_text(), re.MULTILINE)


def test_a_store_has_time_to_load_and_keeps_its_data_in_a_volume():
    assert all("start_period" in service["healthcheck"] for service in SERVICES.values())
    assert re.search(r"^VOLUME /data$", (ROOT / "Dockerfile").read_text(), re.MULTILINE)


def test_the_health_check_of_the_api_ignores_proxies(api_alone):
    _, _, *arguments = SERVICES["api"]["healthcheck"]["test"]
    assert arguments[-1] in (ROOT / "Dockerfile").read_text()
    arguments = [word.replace("8000", api_alone.url.rpartition(":")[2]) for word in arguments]
    env = {"http_proxy": f"http://127.0.0.1:{free_port()}"}
    assert subprocess.run([sys.executable, *arguments], env=env).returncode == 0


@pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not installed")
def test_its_commands_solve_through_an_absent_and_a_full_store(tmp_path):
    api_port, store_port = free_port(), free_port()
    store_url = f"redis://:{PASSWORD}@127.0.0.1:{store_port}"
    env = environment({"redis_url": store_url, "api_keys": KEY, "threads": 1, "lease_s": 2})

    def local(words):
        words = [word.replace("8000", str(api_port)).replace("0.0.0.0", "127.0.0.1") for word in words]
        return {"forebay": FOREBAY, "python": [sys.executable]}.get(words[0], words[:1]) + words[1:]

    def is_healthy(name):
        return subprocess.run(local(SERVICES[name]["healthcheck"]["test"][1:]), env=env).returncode == 0

    here = f"--bind 127.0.0.1 --port {store_port} --requirepass {PASSWORD} --dir".split()
    with ExitStack() as stack:
        _, worker, store = (
            stack.enter_context(Program(local(SERVICES[name]["command"]) + more, tmp_path / name, env))
            for name, more in (("api", []), ("worker", []), ("redis", [*here, str(tmp_path)]))
        )
        url, headers = f"http://127.0.0.1:{api_port}", {"Authorization": f"Bearer {KEY}"}
        http = stack.enter_context(httpx.Client(base_url=url, headers=headers, timeout=60, trust_env=False))
        client = stack.enter_context(Client(url, api_key=KEY))
        until(lambda: http.get("/readyz").is_success, "the service")
        assert is_healthy("api")
        assert is_healthy("worker")

        running, waiting = client.submit(endless()).id, client.submit(tiny()).id
        until(lambda: client.job(running).state == "running", "the solve")
        store.stop(signal.SIGKILL)
        for reply in (
            http.post("/v1/jobs", json=tiny()),
            http.get(f"/v1/jobs/{running}"),
            http.get("/readyz"),
        ):
            problem(reply, 503)
            assert int(reply.headers["retry-after"]) > 0
        assert http.get("/healthz").is_success
        time.sleep(2.5)  # Longer than the lease.
        store.start()
        until(lambda: client.job(running).result_status, "a schedule")
        assert client.job(running).attempts == 1

        with Redis.from_url(store_url) as redis:
            redis.config_set("maxmemory", 1)
            reply = http.post("/v1/jobs", json=tiny())
            assert "full" in problem(reply, 503)["detail"]
            assert int(reply.headers["retry-after"]) > 0
            assert client.cancel(running).result_status == "feasible"
            assert client.wait(waiting, 60).progress.best_cost == pytest.approx(TINY_COST)
            redis.config_set("maxmemory", 0)

        handed_back = client.submit(endless()).id
        until(lambda: client.job(handed_back).state == "running", "the solve")
        assert worker.stop() == 0
        assert client.job(handed_back).state == "queued"
        problem(http.get("/readyz"), 503)
        assert not is_healthy("worker")

    logs = (tmp_path / "api").read_text() + (tmp_path / "worker").read_text()
    assert not any(text in logs for text in (PASSWORD, KEY, "Traceback", "site-packages"))
