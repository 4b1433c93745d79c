"""Kill a service's processes at random while it works, then check that every job ended exactly once.

    python scripts/soak.py [--store embedded|redis] [--jobs 200] [--seed 0]

It stays on loopback, kills only processes that it started, and stops by itself.
"""

import argparse
import random
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import psutil
from rig import RedisServer, Serve, is_alive

from forebay import Client, Result
from forebay.service.jobs.job import Job

VICTIMS = ("api", "helper", "worker", "horse", "store", "serve")
LONGEST_S = 900


def case_number(number: int) -> tuple[dict[str, Any], float]:
    """A case and an optimum that no other has: the cheap unit runs flat out, the dear one tops up."""
    units = [
        {"id": "cheap", "min_mw": 10, "max_mw": 100, "cost": {"linear": 10}},
        {"id": "dear", "min_mw": 1, "max_mw": 100_000, "cost": {"linear": 30}},
    ]
    return {"demand_mw": [101 + number] * 4, "thermal_units": units}, 4 * (1000 + 30 * (1 + number))


def run_job(url: str, number: int) -> tuple[Job, Result | None]:
    with Client(url, retry_for_s=120) as client:
        job = client.submit(case_number(number)[0], idempotency_key=f"soak-{number}")
        job = client.wait(job.id, timeout_s=LONGEST_S)
        return job, client.result(job.id) if job.state == "finished" else None


class Killer:
    def __init__(self, serve: Serve, store: RedisServer | None, seed: int) -> None:
        self.serve, self.store, self.random = serve, store, random.Random(seed)
        self.kills: Counter[str] = Counter()
        self.seen: set[psutil.Process] = set()
        self.done = threading.Event()

    def run(self) -> None:
        deadline = time.monotonic() + LONGEST_S
        while time.monotonic() < deadline:
            for role in self.random.sample(VICTIMS, len(VICTIMS)):
                # Strike while a job is being solved, which is when there is most to lose.
                self.done.wait(self.random.uniform(0, 4))
                while not (self.done.is_set() or self.serve.members("horse")) and time.monotonic() < deadline:
                    time.sleep(0.01)
                if self.done.is_set():
                    return
                self.seen.update(self.serve.family())
                self.kills[role] += self.kill(role)

    def kill(self, role: str) -> bool:
        if role == "serve":
            self.serve.kill_and_restart()
            return True
        if role == "store" and self.store:
            self.store.kill_and_restart()
            return True
        with suppress(psutil.NoSuchProcess, IndexError):
            self.random.choice(self.serve.members(role)).kill()
            return True
        return False


def audit(serve: Serve, first_seen: list[tuple[Job, Result | None]], kills: Counter[str]) -> list[str]:
    faults = []
    for number, (job, result) in enumerate(first_seen):
        if run_job(serve.url, number) != (job, result):
            faults.append(f"job {number} changed after it had ended")
        if result is None:
            if job.error is None or job.error.code != "crashed" or job.attempts < 3:
                faults.append(f"job {number} is {job.state}: {job.error}")
        elif abs((result.total_cost or 0) - case_number(number)[1]) > 0.01:
            faults.append(f"job {number} has the wrong cost, {result.total_cost}")

    listed, query = [], {"limit": 500}
    while True:
        page = serve.http.get("/v1/jobs", params=query).raise_for_status().json()
        listed += [job["id"] for job in page["jobs"]]
        if not page["next_cursor"]:
            break
        query["cursor"] = page["next_cursor"]
    if sorted(listed) != sorted(job.id for job, _ in first_seen):
        faults.append(f"the store lists {len(listed)} jobs, not the {len(first_seen)} accepted")

    metrics = serve.metrics()
    endings = sum(count for name, count in metrics.items() if name.startswith("forebay_jobs_ended_total"))
    if not endings == metrics["forebay_jobs_accepted_total"] == len(first_seen):
        faults.append(f"{metrics['forebay_jobs_accepted_total']:g} jobs were accepted and {endings:g} ended")
    # Killing serve or the store can interrupt both workers.
    explained = kills["horse"] + kills["worker"] + 2 * (kills["serve"] + kills["store"])
    if metrics["forebay_crashes_total"] > explained:
        faults.append(f"{metrics['forebay_crashes_total']:g} attempts crashed; the kills explain {explained}")
    return faults


def soak(store_kind: str, jobs: int, seed: int) -> list[str]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        store = stack.enter_context(RedisServer(folder)) if store_kind == "redis" else None
        serve = stack.enter_context(Serve(folder, workers=2, lease_s=3, redis_url=store.url if store else ""))
        killer = Killer(serve, store, seed)
        started_at = time.monotonic()
        with ThreadPoolExecutor(1) as driver, ThreadPoolExecutor(8) as clients:
            outcomes = driver.submit(lambda: list(clients.map(run_job, [serve.url] * jobs, range(jobs))))
            outcomes.add_done_callback(lambda _: killer.done.set())
            killer.run()
        first_seen = outcomes.result()
        print(f"{jobs} jobs on the {store_kind} store in {time.monotonic() - started_at:.0f} s")
        print("kills:", dict(killer.kills))
        print("states:", dict(Counter(job.state for job, _ in first_seen)))
        print("jobs that needed another attempt:", sum(job.attempts > 1 for job, _ in first_seen))
        faults = audit(serve, first_seen, killer.kills)
        killer.seen.update(serve.family())
    return faults + [f"process {process.pid} was left behind" for process in killer.seen if is_alive(process)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--store", choices=["embedded", "redis"], default="embedded")
    parser.add_argument("--jobs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    found = soak(arguments.store, arguments.jobs, arguments.seed)
    print("\n".join(found) or "No job was lost, duplicated or changed, and no process was left behind.")
    sys.exit(bool(found))
