"""Start a service, POST a case to it over HTTP, print every unit's schedule, and stop."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import httpx

CASE = Path(__file__).with_name("day-ahead.json")


@contextmanager
def temporary_service() -> Iterator[str]:
    """The URL of a `forebay serve` with a free port and a folder of its own."""
    defaults_only = {name: value for name, value in os.environ.items() if not name.startswith("FOREBAY_")}
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w+") as log:
        command = [
            sys.executable,
            "-m",
            "forebay",
            "serve",
            "--port=0",
            "--workers=1",
            f"--data-dir={folder}",
        ]
        with subprocess.Popen(
            command, env=defaults_only, stdout=subprocess.PIPE, stderr=log, text=True
        ) as serve:
            try:
                greeting = serve.stdout.readline()
                if not greeting:
                    sys.exit(Path(log.name).read_text())
                print(greeting, end="", flush=True)
                yield greeting.split()[-1]
            finally:
                serve.terminate()


def print_schedule(result: dict) -> None:
    columns = {
        unit["id"]: [f"{mw:.0f}" if on else "·" for on, mw in zip(unit["on"], unit["mw"], strict=True)]
        for unit in result["thermal_units"]
    }
    for plant in result["psh_plants"]:
        for unit in plant["units"]:
            flows = zip(unit["mode"], unit["gen_mw"], unit["pump_mw"], strict=True)
            columns[unit["id"]] = ["·" if mode == "off" else f"{gen - pump:.0f}" for mode, gen, pump in flows]
        columns[f"{plant['id']} MWh"] = [f"{level:.0f}" for level in plant["level_mwh"]]
    columns["price"] = [f"{price:.2f}" for price in result["prices"]["energy_per_mwh"]]
    columns = {"period": [str(period) for period in range(len(columns["price"]))]} | columns

    print("\nMW by unit; pumping is negative, and · is off.\n")
    widths = [max(map(len, [name, *cells])) for name, cells in columns.items()]
    for row in (columns, *zip(*columns.values(), strict=True)):
        print("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)))
    print(
        f"\n{result['status']}: total cost {result['total_cost']:,.2f}, proven within {result['gap']:.3%}, "
        f"solved in {result['stats']['seconds']['total']:.1f} s"
    )


def main() -> None:
    with temporary_service() as url, httpx.Client(base_url=url, timeout=330, trust_env=False) as http:
        job = http.post("/v1/jobs", content=CASE.read_bytes()).raise_for_status().json()
        print(f"POST /v1/jobs with {CASE.name}: job {job['id']} is {job['state']}", flush=True)
        job = http.get(f"/v1/jobs/{job['id']}", params={"wait": 300}).raise_for_status().json()
        if job["state"] != "finished":
            sys.exit(f"The job is {job['state']}: {job['error']}")
        print_schedule(http.get(f"/v1/jobs/{job['id']}/result").raise_for_status().json())


if __name__ == "__main__":
    main()
