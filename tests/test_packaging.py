"""An editable install finds every folder by itself; a wheel holds only those that are listed."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_wheel_lists_every_package_and_all_under_forebay():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {
        ".".join(("forebay", *module.parent.relative_to(ROOT).parts)).replace("forebay.forebay", "forebay")
        for top in ("forebay", "app", "worker")
        for module in (ROOT / top).rglob("*.py")
    }
    assert set(listed) == found
