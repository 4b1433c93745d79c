"""Wrote v2/, with release bcf8d8d. See v2/README.md; the tests never run this."""

import json
import os
import shutil
import sys
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import get_type_hints

import forebay
from scripts.rig import Serve

from .support import BENCH, PARTS, ROOT, V1, command_line_surface, recorded, run
from .surface import http_surface, linopy_surface, python_surface

A_CENTURY_DAYS = 36500
PROSE = ("title", "description", "examples", "default")


def write_rows(path, rows):
    lines = (f"{json.dumps(name)}:{json.dumps(row, separators=(',', ':'))}" for name, row in rows.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def write_changes(path, rows):
    before = recorded(path.name, V1)
    write_rows(path, {name: row for name, row in rows.items() if row != before.get(name)})


def bare(schema):
    if isinstance(schema, list):
        return [bare(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    return {
        key: {name: bare(field) for name, field in value.items()} if key == "properties" else bare(value)
        for key, value in schema.items()
        if key not in PROSE
    }


def record_surface(out):
    openapi = json.loads((ROOT / "openapi/openapi.json").read_text())
    write_changes(out / "python.json", python_surface())
    write_changes(out / "commands.json", command_line_surface())
    write_changes(out / "http.json", http_surface(openapi))
    # Where the release has a reader of its own, its rules replace the published ones.
    named = openapi["components"]["schemas"]
    for model in (forebay.Case, forebay.Result, get_type_hints(forebay.Client.job)["return"]):
        schema = model.model_json_schema()
        named |= schema.pop("$defs")
        named[model.__name__] = schema
    write_changes(out / "answers.json", {name: bare(schema) for name, schema in named.items()})


def record_files(out, work, sources):
    for name in ("network", "owner"):
        for suffix in ("json", "xlsx", "zip"):
            run(work, "convert", sources / f"{name}.json", "-o", out / f"{name}.{suffix}")
        case = forebay.load_case(out / f"{name}.json")
        write_rows(out / f"{name}-read.json", case.model_dump(mode="json"))
        write_rows(out / f"{name}-result.json", forebay.solve(case).model_dump(mode="json"))
    write_rows(out / "linopy.json", linopy_surface(forebay.load_case(out / "network.json")))
    shutil.copy(out / "network.json", work / "case.json")
    run(work, *BENCH, "--contender", "usual", "--watch-schedules")
    shutil.copy(work / "bench-results/results.json", out / "bench.json")


def record_roll(out):
    case, done = forebay.load_case(out / "owner.json"), []
    write_rows(out / "rolled.json", forebay.roll(case).model_dump(mode="json"))
    with suppress(forebay.RollError):
        forebay.roll(
            case, checkpoint=out / "roll.checkpoint", on_window=done.append, should_stop=lambda: done
        )


def record_store(out, work):
    # Workers put their host's name into the store.
    (work / "sitecustomize.py").write_text("import socket\nsocket.gethostname = lambda: 'host'\n")
    os.environ["PYTHONPATH"] = str(work)
    with Serve(work, retention_days=A_CENTURY_DAYS) as serve:
        with forebay.Client(serve.url) as client:
            job = client.submit(out / "network.json", labels=["monday"], idempotency_key="monday")
        answers = {"finished": serve.ended(job.id)}
        for route in ("result", "history", "overview", *(f"parts/{part}" for part in PARTS)):
            answers[route] = serve.http.get(f"/v1/jobs/{job.id}/{route}").raise_for_status().json()
        (out / "result.csv").write_bytes(serve.http.get(f"/v1/jobs/{job.id}/result.csv").content)
    with Serve(work, retention_days=A_CENTURY_DAYS, workers=0) as serve:
        answers["queued"] = serve.http.post("/v1/jobs", content=(out / "owner.xlsx").read_bytes()).json()
    write_rows(out / "store.json", answers)
    with zipfile.ZipFile(out / "store.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(serve.data_dir.rglob("*")):
            if file.is_file() and file.name != "store.log":
                archive.write(file, file.relative_to(serve.data_dir))


if __name__ == "__main__":
    sources, out = (Path(argument).resolve() for argument in sys.argv[1:])
    out.mkdir()
    with tempfile.TemporaryDirectory() as work:
        record_surface(out)
        record_files(out, Path(work), sources)
        record_roll(out)
        record_store(out, Path(work))
