"""What the README shows is run as it is written."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ..formats.price_files import periods, smard_german

ROOT = Path(__file__).parents[2]
README = (ROOT / "README.md").read_text(encoding="utf-8")


def shown(language, containing):
    blocks = re.findall(rf"```{language}\n(.*?)```", README, re.DOTALL)
    (block,) = (block for block in blocks if containing in block)
    return block


@pytest.fixture
def clone(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / ".venv").mkdir()
    (tmp_path / ".venv/bin").symlink_to(Path(sys.executable).parent)
    (tmp_path / "Makefile").write_text("setup:\n")  # The environment is the one that runs this test.
    return tmp_path


def run(command, folder):
    environment = os.environ | {"no_proxy": "127.0.0.1"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr
    return done.stdout


def bash(script, folder):
    return run(["bash", "-e", "-o", "pipefail", "-c", script], folder)


def test_the_make_targets_start_what_they_promise():
    """A dry run, as one of them is this suite. The demo and `serve` have tests of their own."""
    printed = bash(shown("sh", "make demo").replace("make ", "make --dry-run "), ROOT)
    assert all(program in printed for program in ("examples/demo.py", "pytest", "forebay serve"))


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_the_curl_example(service, clone):
    job = json.loads(bash(shown("sh", "curl").replace("http://127.0.0.1:8000", service.url), clone))
    assert job["state"] == "finished"
    assert json.loads((clone / "result.json").read_text())["status"] == "optimal"
    assert "<svg" in (clone / "report.html").read_text(encoding="utf-8")


def test_the_workbook_that_it_names_can_be_solved(clone):
    (command,) = re.findall(r"`(.venv/bin/forebay example [^`]*fleet.xlsx)`", README)
    assert "optimal" in bash(f"{command}; .venv/bin/forebay solve fleet.xlsx", clone)


def test_the_owners_three_commands(clone):
    (clone / "prices.csv").write_bytes(smard_german(periods("2024-10-26", 3)))
    commands = shown("sh", "plant.xlsx")
    printed = bash(commands, clone)
    assert len(commands.splitlines()) == 3
    assert all(words in printed for words in ("25 periods", "optimal", "profit"))
    assert "<svg" in (clone / "report.html").read_text(encoding="utf-8")


def test_the_python_example(clone):
    printed = run([sys.executable, "-c", shown("python", "convex_hull")], clone)
    fixed, hull = (line.split() for line in printed.splitlines())
    assert (fixed[:2], hull[:2]) == (["fixed_commitment", "optimal"], ["convex_hull", "optimal"])
    assert 0 < float(hull[3]) < float(fixed[3])
