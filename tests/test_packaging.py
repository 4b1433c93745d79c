"""An editable install finds every file by itself; a wheel holds only those that are listed."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_wheel_lists_every_file_that_is_not_code():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    listed = {
        file
        for package, patterns in settings["package-data"].items()
        for pattern in patterns
        for file in (ROOT / settings["package-dir"].get(package, package.replace(".", "/"))).glob(pattern)
    }
    files = (file for top in ("forebay", "app", "worker") for file in (ROOT / top).rglob("*"))
    found = {f for f in files if f.is_file() and f.suffix != ".py" and "__pycache__" not in f.parts}
    assert ROOT / "app" / "page" / "index.html" in found
    assert found == listed
