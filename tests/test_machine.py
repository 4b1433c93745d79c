"""CPU quotas, on copies of the files that Linux shows."""

import os

import pytest

from forebay import machine

CORES = 16
V1 = "cgroup cgroup rw,cpu,cpuacct"
V2 = "cgroup2 cgroup2 rw"


def v1(folder, quota_us):
    return {f"{folder}/cpu.cfs_quota_us": f"{quota_us}\n", f"{folder}/cpu.cfs_period_us": "100000\n"}


def v2(folder, quota_us):
    return {f"{folder}/cpu.max": f"{quota_us} 100000\n"}


LAYOUTS = {
    "v2 container": ("0::/", "/", V2, v2(".", 200_000), 2),
    "v2 unlimited": ("0::/", "/", V2, v2(".", "max"), CORES),
    "v2 parent is tighter": ("0::/a/b/c", "/", V2, v2("a", 300_000) | v2("a/b/c", 800_000), 3),
    "v2 child is tighter": ("0::/a/b", "/", V2, v2("a", "max") | v2("a/b", 400_000), 4),
    "v2 sibling": ("0::/a", "/", V2, v2("b", 100_000), CORES),
    "v2 outside the namespace": ("0::/../b", "/", V2, v2(".", 100_000), CORES),
    "v1 container": ("3:cpu,cpuacct:/docker/x\n2:cpuset:/y\n0::/", "/docker/x", V1, v1(".", 200_000), 2),
    "v1 nested in one": ("3:cpu:/docker/x/a", "/docker/x", V1, v1(".", 500_000) | v1("a", 300_000), 3),
    "v1 parent is tighter": ("3:cpu:/a/b:c", "/", V1, v1("a", 200_000) | v1("a/b:c", -1), 2),
    "v1 unlimited": ("3:cpu:/", "/", V1, v1(".", -1), CORES),
    "part of a core": ("0::/", "/", V2, v2(".", 10_000), 1),
    "a core and a half": ("0::/", "/", V2, v2(".", 150_000), 2),
    "more than there is": ("0::/", "/", V2, v2(".", 6_400_000), CORES),
    "empty quota": ("0::/", "/", V2, {"cpu.max": ""}, CORES),
    "unknown format": ("nonsense", "/", V2, {}, CORES),
}


@pytest.fixture(autouse=True)
def _big_machine(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(CORES), raising=False)
    monkeypatch.setattr(machine, "_PROCESS", tmp_path, raising=False)


@pytest.mark.parametrize(("groups", "root", "filesystem", "files", "cores"), LAYOUTS.values(), ids=LAYOUTS)
def test_the_tightest_quota_limits_the_cores(tmp_path, groups, root, filesystem, files, cores):
    (tmp_path / "cgroup").write_text(groups + "\n")
    (tmp_path / "mountinfo").write_text(
        "23 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
        f"33 23 0:30 {root} {tmp_path}/the\\040groups rw shared:9 - {filesystem}\n"
    )
    for name, text in files.items():
        path = tmp_path / "the groups" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    assert machine.usable_cores() == cores


def test_without_control_groups_every_core_counts():
    assert machine.usable_cores() == CORES
