"""Real services on loopback for the tests and the scripts here. It signals only processes that it started."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self, TypeVar

import httpx
import psutil
import redis

Found = TypeVar("Found")

FOREBAY = [sys.executable, "-m", "forebay"]


def until(look: Callable[[], Found | None], what: str, patience_s: float = 90) -> Found:
    """The first true value that `look` returns."""
    deadline = time.monotonic() + patience_s
    while time.monotonic() < deadline:
        with suppress(httpx.TransportError, redis.RedisError):
            if found := look():
                return found
        time.sleep(0.05)
    raise TimeoutError(f"waited {patience_s:g} s for {what}")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def environment(settings: Mapping[str, object]) -> dict[str, str]:
    """Ours, with these settings and no others."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("FOREBAY_")}
    return inherited | {f"FOREBAY_{name.upper()}": str(value) for name, value in settings.items()}


def is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Program:
    """A process with its output in a file, stopped on leaving `with`."""

    def __init__(self, command: list[str], log: Path, env: Mapping[str, str] | None = None) -> None:
        self.command, self.log, self.env = command, log, env

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        with self.log.open("ab") as output:
            self.process = subprocess.Popen(self.command, env=self.env, stdout=output, stderr=output)

    def stop(self, how: signal.Signals = signal.SIGTERM) -> int:
        self.process.send_signal(how)
        try:
            return self.process.wait(45)
        finally:
            self.process.kill()

    def kill_and_restart(self) -> None:
        self.stop(signal.SIGKILL)
        self.start()

    def family(self) -> list[psutil.Process]:
        return [
            child for child in psutil.Process(self.process.pid).children(recursive=True) if is_alive(child)
        ]


class RedisServer(Program):
    """The system's redis-server, as durable as the docs ask for."""

    def __init__(self, folder: Path) -> None:
        port = free_port()
        self.url = f"redis://127.0.0.1:{port}"
        options = f"--bind 127.0.0.1 --port {port} --appendonly yes --appendfsync always".split()
        super().__init__(["redis-server", *options, "--dir", str(folder)], folder / "redis.log")

    def start(self) -> None:
        super().start()
        with redis.Redis.from_url(self.url) as client:
            until(client.ping, "redis-server")


class Serve(Program):
    """`forebay serve` on a free port, with its data in `folder`."""

    def __init__(self, folder: Path, **settings: object) -> None:
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        self.data_dir = folder / "data"
        self.http = httpx.Client(base_url=self.url, timeout=120, trust_env=False)
        defaults = {"port": port, "data_dir": self.data_dir, "workers": 1, "threads": 1}
        super().__init__([*FOREBAY, "serve"], folder / "serve.log", environment(defaults | settings))

    def __exit__(self, *_: object) -> None:
        self.http.close()
        self.stop()

    def start(self) -> None:
        super().start()
        until(lambda: self.process.poll() is not None or self.http.get("/healthz").is_success, "the API")
        if self.process.poll() is not None:
            raise RuntimeError(f"forebay serve did not start:\n{self.log.read_text()}")

    @property
    def store_url(self) -> str:
        """Of the embedded store, by whatever path the API was given."""
        return self.members("api")[0].environ()["FOREBAY_REDIS_URL"]

    def wait_for_workers(self, count: int = 1) -> None:
        until(lambda: self.metrics().get("forebay_workers", 0) >= count, f"{count} workers")

    def metrics(self) -> dict[str, float]:
        reply = self.http.get("/metrics")
        lines = reply.text.splitlines() if reply.is_success else []
        samples = (line.rpartition(" ") for line in lines if not line.startswith("#"))
        return {name: float(value) for name, _, value in samples}

    def members(self, role: str) -> list[psutil.Process]:
        """The living processes that are an `api`, `helper`, `worker`, `horse` or `store`."""
        return [process for process in self.family() if self._role(process) == role]

    def _role(self, process: psutil.Process) -> str | None:
        with suppress(psutil.Error):
            command, is_child = " ".join(process.cmdline()), process.ppid() == self.process.pid
            if "-m forebay.worker" in command:
                return "worker" if is_child else "horse"
            if "-m forebay.app" in command:
                return "api" if is_child else None
            if "valkey-server" in command:
                return "store" if is_child else None
            return None if is_child else "helper"
        return None

    def submit(self, case: Mapping[str, Any], **query: Any) -> str:
        return str(self.http.post("/v1/jobs", json=case, params=query).raise_for_status().json()["id"])

    def job_when(self, job_id: str, holds: Callable[[dict[str, Any]], object]) -> dict[str, Any]:
        def look() -> dict[str, Any] | None:
            reply = self.http.get(f"/v1/jobs/{job_id}")
            return reply.json() if reply.is_success and holds(reply.json()) else None

        return until(look, f"job {job_id}")

    def ended(self, job_id: str) -> dict[str, Any]:
        return self.job_when(job_id, lambda job: job["finished_at"])

    def result(self, job_id: str) -> Any:
        self.ended(job_id)
        return self.http.get(f"/v1/jobs/{job_id}/result").raise_for_status().json()
