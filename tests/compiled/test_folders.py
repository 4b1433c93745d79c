"""Which paths are safe to run code from."""

import os

import pytest

from forebay.engine.compiled.folders import is_safe, safe_folders


@pytest.fixture
def code(tmp_path):
    """A file reached as links/link/inner/code, where the link leads to real/outer."""
    for folder in ("links", "real", "real/outer", "real/outer/inner"):
        (tmp_path / folder).mkdir(0o755)
    (tmp_path / "links/link").symlink_to("../real/outer")
    path = tmp_path / "links/link/inner/code"
    path.touch(0o644)
    assert is_safe(path)
    return path


ON_THE_WAY = ["links", "real", "real/outer", "real/outer/inner", "real/outer/inner/code"]


@pytest.mark.parametrize("mode", [0o775, 0o757])
@pytest.mark.parametrize("part", ON_THE_WAY)
def test_any_part_that_others_can_write_is_named(tmp_path, code, caplog, part, mode):
    (tmp_path / part).chmod(mode)
    assert not is_safe(code)
    assert caplog.messages[0].endswith(f"/{part.split('/')[-1]}.")


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
@pytest.mark.parametrize("part", [*ON_THE_WAY, "links/link"])
def test_any_part_that_another_user_owns_is_unsafe(tmp_path, code, part):
    os.lchown(tmp_path / part, 12345, -1)
    assert not is_safe(code)


def test_a_sticky_folder_may_hold_the_cache_but_not_be_it(tmp_path, code):
    (tmp_path / "real/outer").chmod(0o1777)
    assert is_safe(code.parent)
    assert not is_safe(tmp_path / "links/link")


def test_a_loop_of_links_is_passed_over_and_nothing_is_made_in_an_open_folder(tmp_path, monkeypatch):
    (tmp_path / "loop").symlink_to("loop")
    (tmp_path / "open").mkdir()
    (tmp_path / "open").chmod(0o777)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "loop"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    assert next(safe_folders(tmp_path / "open")) == tmp_path / "home/open-compiled"
    assert not any((tmp_path / "open").iterdir())
