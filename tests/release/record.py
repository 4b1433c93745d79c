"""Wrote v1/, at release 7973f59. See v1/README.md; the tests never run this."""

import json
import os
import shutil
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import get_type_hints

import forebay
from scripts.rig import Serve

from .support import BENCH, CASE, KEY, ROOT, command_line_surface, run
from .surface import http_surface, python_surface

A_CENTURY_DAYS = 36500
PROSE = ("title", "description", "examples", "default")


def write_rows(path, rows):
    lines = (f"{json.dumps(name)}:{json.dumps(row, separators=(',', ':'))}" for name, row in rows.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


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
    write_rows(out / "python.json", python_surface())
    write_rows(out / "commands.json", command_line_surface())
    write_rows(out / "http.json", http_surface(openapi))
    # Where the release has a reader of its own, its rules replace the published ones.
    named = openapi["components"]["schemas"]
    for model in (forebay.Case, forebay.Result, get_type_hints(forebay.Client.job)["return"]):
        schema = model.model_json_schema()
        named |= schema.pop("$defs")
        named[model.__name__] = schema
    write_rows(out / "answers.json", {name: bare(schema) for name, schema in named.items()})


def record_files(out, work, source):
    for name in ("case.json", "case.xlsx", "case.zip"):
        run(work, "convert", source, "-o", out / name)
    write_rows(out / "case-read.json", forebay.load_case(out / "case.json").model_dump(mode="json"))
    run(work, "solve", out / "case.json", "-o", out / "result.json", "-o", out / "result.csv")
    (work / "case.json").write_text(json.dumps(CASE))
    run(work, *BENCH)
    shutil.copy(work / "bench-results/results.json", out / "bench.json")


def record_store(out, work):
    # Workers put their host's name into the store.
    (work / "sitecustomize.py").write_text("import socket\nsocket.gethostname = lambda: 'host'\n")
    os.environ["PYTHONPATH"] = str(work)
    case, answers = json.loads((out / "case.json").read_text()), {}
    with Serve(work, retention_days=A_CENTURY_DAYS, api_keys=KEY) as serve:
        serve.http.headers["Authorization"] = f"Bearer {KEY}"
        with forebay.Client(serve.url, api_key=KEY) as client:
            job = client.submit(case, labels=["monday"], priority="high", idempotency_key="monday")
        answers["finished"] = serve.ended(job.id)
        answers["result"] = serve.result(job.id)
    with Serve(work, retention_days=A_CENTURY_DAYS, workers=0) as serve:
        answers["queued"] = serve.http.get(f"/v1/jobs/{serve.submit(CASE, label='tuesday')}").json()
    write_rows(out / "store.json", answers)
    with zipfile.ZipFile(out / "store.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(serve.data_dir.rglob("*")):
            if file.is_file() and file.name != "store.log":
                archive.write(file, file.relative_to(serve.data_dir))


if __name__ == "__main__":
    source, out = (Path(argument).resolve() for argument in sys.argv[1:])
    out.mkdir()
    with tempfile.TemporaryDirectory() as work:
        record_surface(out)
        record_files(out, Path(work), source)
        record_store(out, Path(work))
