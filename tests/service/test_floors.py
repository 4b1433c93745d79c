import tomllib
from pathlib import Path

from packaging.requirements import Requirement

PROJECT = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]


def test_every_dependency_has_a_floor():
    extras = (line for lines in PROJECT["optional-dependencies"].values() for line in lines)
    assert [line for line in (*PROJECT["dependencies"], *extras) if ">=" not in line] == []


def test_the_floors_admit_the_pinned_versions():
    lines = (Path(__file__).parents[2] / "constraints.txt").read_text().lower().replace("_", "-").split()
    pinned = dict(line.split("==") for line in lines)
    for requirement in map(Requirement, PROJECT["dependencies"]):
        assert pinned[requirement.name] in requirement.specifier
