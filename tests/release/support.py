"""The releases' files, their way of reading answers, and a case that can be worked by hand."""

import csv
import json
import subprocess
import sys
from datetime import datetime
from pathlib import Path

from scripts.rig import FOREBAY, environment

from .surface import alternatives

ROOT = Path(__file__).parents[2]
V1, V2 = RELEASES = [Path(__file__).parent / name for name in ("v1", "v2")]
KEY = "key-of-the-release"

# Pumping 80 MW stores 70 MWh and gives 63 back: 100 × 10 + 120 × 10 + 17 × 60. Without the lake,
# 20 × 10 + 120 × 10 + 80 × 60.
COST, COST_WITHOUT_LAKE = 3220, 6200
FLEET = {
    "demand_mw": [20, 200],
    "thermal_units": [
        {"id": "base", "min_mw": 0, "max_mw": 120, "cost": {"linear": 10}},
        {"id": "peaker", "min_mw": 0, "max_mw": 200, "cost": {"linear": 60}},
    ],
}
LAKE = {
    "id": "lake",
    "reservoir": {"min_mwh": 0, "max_mwh": 400, "initial_mwh": 100, "final_mwh": 100},
    "units": [
        {
            "id": "u1",
            "gen_min_mw": 10,
            "gen_max_mw": 80,
            "pump_min_mw": 80,
            "pump_max_mw": 80,
            "pump_efficiency": 0.875,
            "gen_efficiency": 0.9,
        }
    ],
}
CASE = FLEET | {"psh_plants": [LAKE]}
BENCH = ("bench", "case.json", "--contender", "forebay", "--gap", "0.001", "--time-limit", "60")
PARTS = ("members", "buses", "lines", "reserves", "constraints", "accounts")

_TYPES = {
    "null": (type(None),),
    "boolean": (bool,),
    "integer": (int,),
    "number": (int, float),
    "string": (str,),
    "array": (list,),
    "object": (dict,),
}


def stored(name, release=V1):
    return json.loads((release / name).read_text(encoding="utf-8"))


def recorded(name, release):
    """A release's file of the surface holds only the rows that differ from those of the releases before."""
    earlier = RELEASES[: RELEASES.index(release) + 1]
    return {key: row for folder in earlier for key, row in stored(name, folder).items()}


def run(folder, *arguments, exits=0, stdin=None, **settings):
    """`forebay ARGUMENTS` in `folder`, with these FOREBAY_ variables."""
    return _finish([*FOREBAY, *map(str, arguments)], folder, settings, exits, stdin)


def command_line_surface():
    return json.loads(_finish([sys.executable, "-m", "tests.release.surface"], ROOT, {}, 0, None).stdout)


def _finish(command, folder, settings, exits, stdin):
    env = environment(settings)
    done = subprocess.run(
        command, cwd=folder, env=env, input=stdin, capture_output=True, encoding="utf-8", timeout=300
    )
    assert done.returncode == exits, done.stderr
    return done


def tidy_numbers(text):
    rows = csv.DictReader(text.splitlines())
    return {tuple(cell for name, cell in row.items() if name != "value"): float(row["value"]) for row in rows}


def missing(old, new, at=""):
    """Where `new` lacks or alters something of `old`. Objects may have gained fields."""
    if isinstance(old, dict) and isinstance(new, dict):
        gone = [f"{at}/{name} is gone" for name in old if name not in new]
        kept = [name for name in old if name in new]
        return gone + [miss for name in kept for miss in missing(old[name], new[name], f"{at}/{name}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [miss for i, item in enumerate(old) for miss in missing(item, new[i], f"{at}/{i}")]
    return [] if old == new else [f"{at} was {old!r}, is {new!r}"]


def unreadable(name, answer, since=V1):
    """Why a release, from this one on, could not read the answer as a `name`; empty if all could."""
    readers = (recorded("answers.json", release) for release in RELEASES[RELEASES.index(since) :])
    return [fault for named in readers for fault in _refusals(answer, named[name], named, name)]


def read(reply, name, status=200, since=V1):
    """The answer, which the releases must be able to read."""
    assert reply.status_code == status, reply.text
    assert unreadable(name, reply.json(), since) == []
    return reply.json()


def _refusals(value, schema, named, at):
    tries = [list(_faults(value, plain, named, at)) for plain in alternatives(schema, named)]
    return [fault for faults in tries for fault in faults] if all(tries) else []


def _faults(value, schema, named, at):
    allowed = [schema["const"]] if "const" in schema else schema.get("enum", [value])
    if ("type" in schema and type(value) not in _TYPES[schema["type"]]) or value not in allowed:
        yield f"{at} cannot be {value!r}"
    elif isinstance(value, dict):
        yield from (f"{at}/{name} is missing" for name in schema.get("required", ()) if name not in value)
        for name, item in value.items():
            rule = schema.get("properties", {}).get(name, schema.get("additionalProperties", True))
            if rule is False:
                yield f"{at}/{name} is unknown"
            elif rule is not True:
                yield from _refusals(item, rule, named, f"{at}/{name}")
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from _refusals(item, schema.get("items", {}), named, f"{at}/{index}")
    elif schema.get("format") == "date-time":
        try:
            datetime.fromisoformat(value)
        except ValueError:
            yield f"{at} is not a time"
    elif type(value) in (int, float):
        above = value >= schema.get("minimum", value) and value > schema.get("exclusiveMinimum", value - 1)
        if not above or value > schema.get("maximum", value):
            yield f"{at} is out of range"
