"""Measure jobs a minute with one and two workers on Redis: `python scripts/throughput.py`.

It starts redis-server, an API and each worker as processes of their own, on loopback.
"""

import argparse
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from rig import FOREBAY, Program, RedisServer, Serve, environment

from forebay.case import case_document
from forebay.case.examples.system import example_case


def jobs_per_minute(workers: int, cases: list[dict[str, Any]]) -> float:
    """From the first POST to the last result."""
    with tempfile.TemporaryDirectory() as name, ExitStack() as running:
        folder = Path(name)
        store = running.enter_context(RedisServer(folder))
        api = running.enter_context(Serve(folder, workers=0, redis_url=store.url))
        settings = environment({"redis_url": store.url, "threads": 1})
        for worker in range(workers):
            running.enter_context(Program([*FOREBAY, "worker"], folder / f"worker-{worker}.log", settings))
        api.wait_for_workers(workers)
        started_at = time.perf_counter()
        for job_id in [api.submit(case) for case in cases]:
            api.http.get(f"/v1/jobs/{job_id}", params={"wait": 60})
            assert api.result(job_id)["status"] == "optimal"
        return 60 * len(cases) / (time.perf_counter() - started_at)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--jobs", type=int, default=24)
    parser.add_argument("--thermal", type=int, default=50, help="units in each hourly day, beside a plant")
    arguments = parser.parse_args()
    days = [
        case_document(example_case(thermal=arguments.thermal, psh_units=4, periods=24, seed=seed))
        for seed in range(arguments.jobs)
    ]
    for count in (1, 2):
        print(f"Workers: {count}, jobs a minute: {jobs_per_minute(count, days):.1f}", flush=True)
