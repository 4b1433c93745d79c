"""Three days of a day-ahead market against a running service: `python examples/pipeline.py [URL]`.

Each run looks 36 hours ahead and keeps the first 24, whose end state starts the next day.
Running it again, say after a crash, picks up the same jobs rather than solving them twice.
"""

import os
import sys
from collections.abc import Iterator

from forebay import Case, Client, Result, carry_over, load_case, verify

KEPT_HOURS, HORIZON_HOURS = 24, 36
DEADLINE_S = 300

# fmt: off
DAILY_SHAPE_MW = [
    410, 390, 380, 380, 400, 450, 560, 680, 740, 750, 740, 720,
    700, 690, 690, 720, 800, 900, 930, 880, 780, 660, 540, 460,
]
# fmt: on
WEATHER = [1.0, 1.06, 0.94, 0.97]

PSH_UNIT = {
    "gen_min_mw": 30,
    "gen_max_mw": 80,
    "pump_min_mw": 80,
    "pump_max_mw": 80,
    "pump_efficiency": 0.88,
    "gen_efficiency": 0.9,
}
SYSTEM = {
    "thermal_units": [
        {
            "id": "coal",
            "min_mw": 250,
            "max_mw": 600,
            "cost": {"linear": 22, "no_load": 900},
            "ramp_up_mw_per_hour": 120,
            "ramp_down_mw_per_hour": 120,
            "min_down_hours": 8,
            "initial": {"on": True, "hours": 48, "mw": 480},
        },
        {
            "id": "gas",
            "min_mw": 80,
            "max_mw": 250,
            "cost": {"linear": 45, "no_load": 400},
            "startup_cost": 3000,
            "min_up_hours": 4,
        },
        {"id": "peaker", "min_mw": 10, "max_mw": 200, "cost": {"linear": 110}, "startup_cost": 300},
    ],
    "psh_plants": [
        {
            "id": "lake",
            "reservoir": {"min_mwh": 100, "max_mwh": 1200, "initial_mwh": 500, "final_min_mwh": 500},
            "units": [{"id": "u1", **PSH_UNIT}, {"id": "u2", **PSH_UNIT}],
        }
    ],
}


def forecast(day: int) -> Case:
    """Stands for your own demand forecast and offers."""
    demand_mw = [round(mw * factor) for factor in WEATHER[day:] for mw in DAILY_SHAPE_MW]
    return load_case({"name": f"day {day + 1}", "demand_mw": demand_mw[:HORIZON_HOURS], **SYSTEM})


def clear_days(client: Client) -> Iterator[tuple[Case, Result]]:
    yesterday = None
    for day in range(3):
        case = forecast(day)
        if yesterday:
            case = carry_over(*yesterday, case, periods=KEPT_HOURS)
        job = client.submit(case, labels=["day-ahead"], priority="high", idempotency_key=f"example-day-{day}")
        try:
            client.wait(job.id, timeout_s=DEADLINE_S)
        except TimeoutError:
            client.cancel(job.id)  # The best schedule so far becomes the result.
        result = client.result(job.id)
        if not (result.has_schedule and verify(case, result).valid):
            sys.exit(f"{case.name} is {result.status}: {[reason.message for reason in result.diagnosis]}")
        yesterday = case, result
        yield yesterday


def main(url: str = "http://127.0.0.1:8000") -> None:
    with Client(url, api_key=os.environ.get("FOREBAY_API_KEY")) as client:
        for case, result in clear_days(client):
            prices = result.prices.energy_per_mwh[:KEPT_HOURS] if result.prices else None
            print(
                f"{case.name}: {result.status}; the lake goes from "
                f"{case.psh_plants[0].reservoir.initial_mwh:.0f} to "
                f"{result.psh_plants[0].level_mwh[KEPT_HOURS - 1]:.0f} MWh; "
                + (f"prices {min(prices):.2f} to {max(prices):.2f}" if prices else "no prices")
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
