"""Keeping compiled code, in real processes, with a copy of the mechanism in a package that is tiny."""

import fcntl
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from forebay.engine.compiled import code_key, machine_code

MECHANISM = ("machine_code", "code_cache", "code_key", "compile_process", "folders", "numba_internals")
pytestmark = pytest.mark.slow

TOY = {
    "__init__": "",
    "base": "STEP = 1\n",
    "constants": "from toy.base import (\n    STEP,\n)\n\nOFFSET = 10 * STEP\n",
    "unrelated": "",
    "curves": """
from . import constants
from .machine_code import compiled

@compiled
def shift(x):
    return x + constants.OFFSET
""",
    "exercises": """
import os, time
from .curves import shift
from .machine_code import compiled

@compiled
def _best_schedule(x):
    return 2 * shift(x)

def exercise():
    with open("exercised", "a") as file:
        print(os.getpid(), os.nice(0), file=file)
    for _ in range(1200):
        if os.path.exists("hold"):
            time.sleep(0.05)
    if os.path.exists("fail"):
        raise OSError("made to fail")
    _best_schedule(1)
""",
}
PRELUDE = """
import os, pathlib
from toy import machine_code
from toy.exercises import _best_schedule

def solve(seconds, should_stop=lambda: False):
    if not machine_code.obtain(seconds, should_stop):
        return print("without")
    print(_best_schedule(1), "compiled" if _best_schedule.stats.cache_misses else "loaded")
"""
SHORT, LONG, WARM_UP = "solve(4)", "solve(600)", "machine_code.load_or_compile()"


class Installation:
    def __init__(self, root):
        self.root, self.package = root, root / "toy"
        self.env = os.environ | {
            "NUMBA_CACHE_DIR": str(root / "cache"),
            "XDG_CACHE_HOME": str(root / "home"),
            "TMPDIR": str(root),
            "PYTHONDONTWRITEBYTECODE": "1",
        }

    def start(self, script, first="", **env):
        command, pipe = [sys.executable, "-c", first + PRELUDE + script], subprocess.PIPE
        return subprocess.Popen(
            command, cwd=self.root, env=self.env | env, stdout=pipe, stderr=pipe, text=True
        )

    def run(self, script, **env):
        with self.start(script, **env) as process:
            output, self.errors = process.communicate(timeout=120)
        assert process.returncode == 0, self.errors
        return output.strip()

    def wait_for_background(self):
        for path in self.root.rglob("*.lock"):
            with path.open() as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)

    def edit(self, module, old, new):
        path = self.package / f"{module}.py"
        path.write_text(path.read_text().replace(old, new))

    def block(self, *folders):
        """With a file in the folder's place, which stops even root."""
        for folder in folders:
            (self.root / folder).touch()


def install(root):
    toy = Installation(root)
    toy.package.mkdir()
    for name in MECHANISM:
        shutil.copy(Path(machine_code.__file__).with_name(f"{name}.py"), toy.package)
    for name, text in TOY.items():
        (toy.package / f"{name}.py").write_text(text)
    return toy


@pytest.fixture
def fresh(tmp_path):
    toy = install(tmp_path)
    yield toy
    (tmp_path / "hold").unlink(missing_ok=True)
    toy.wait_for_background()


@pytest.fixture(scope="module")
def good_cache(tmp_path_factory):
    toy = install(tmp_path_factory.mktemp("compiled"))
    toy.run(WARM_UP)
    return toy.root / "cache"


@pytest.fixture
def warm(fresh, good_cache):
    shutil.copytree(good_cache, fresh.root / "cache")
    return fresh


def test_short_solves_start_one_background_compile_that_outlives_them(fresh):
    (fresh.root / "hold").touch()
    processes = [fresh.start(SHORT) for _ in range(3)]
    # Their pipes close while the compile is still held.
    assert [process.communicate(timeout=50) for process in processes] == [("without\n", "")] * 3
    (fresh.root / "hold").unlink()
    fresh.wait_for_background()
    (only,) = (fresh.root / "exercised").read_text().splitlines()
    assert int(only.split()[1]) >= min(os.nice(0) + 1, 19)
    assert fresh.run(SHORT) == "22 loaded"


def test_a_long_solve_waits_for_the_compile_but_can_be_stopped(fresh):
    (fresh.root / "hold").touch()
    script = f"solve(600, lambda: os.path.exists('exercised')); os.remove('hold'); {LONG}"
    assert fresh.run(script) == "without\n22 loaded"


def test_a_change_to_a_callee_alone_is_compiled(warm):
    warm.edit("curves", "x +", "x -")
    assert warm.run(f"{SHORT}; {LONG}") == "without\n-18 loaded"


@pytest.mark.parametrize(("module", "matters"), [("base", True), ("exercises", True), ("unrelated", False)])
def test_the_key_follows_imports(fresh, module, matters):
    before = code_key.code_key(fresh.package)
    with (fresh.package / f"{module}.py").open("a") as file:
        file.write("STEP = 2\n")
    assert (code_key.code_key(fresh.package) != before) == matters


@pytest.mark.parametrize("library", ["numba", "llvmlite", "numpy"])
def test_the_key_follows_the_compiler(fresh, monkeypatch, library):
    before = code_key.code_key(fresh.package)
    monkeypatch.setattr(f"{library}.__version__", "0.1")
    assert code_key.code_key(fresh.package) != before


def test_code_for_another_processor_is_not_trusted(warm):
    assert warm.run(SHORT, NUMBA_CPU_NAME="generic") == "without"


def test_damaged_code_is_noticed_and_replaced(warm):
    (path,) = warm.root.rglob("*.nbc")
    good = path.read_bytes()
    half = len(good) // 2
    (warm.root / "hold").touch()
    for index, damaged in enumerate((b"", good[:half], good[:half] + bytes(64) + good[half + 64 :])):
        (warm.root / f"{index}.damaged").write_bytes(damaged)
    script = f"""
for damaged in sorted(pathlib.Path().glob("*.damaged")):
    damaged.replace({str(path)!r})
    {SHORT}
os.remove("hold")
{LONG}
"""
    assert warm.run(script) == "without\n" * 3 + "22 loaded"


def test_old_code_is_not_kept_as_new_after_an_upgrade_under_a_process(fresh):
    fresh.run(f"pathlib.Path('toy/base.py').write_text('STEP = 2'); {WARM_UP}")
    assert fresh.run(LONG) == "42 loaded"


def test_a_signature_beyond_the_exercise_is_kept_too(warm):
    script = f"{SHORT}; print(_best_schedule(0.5), len(_best_schedule.stats.cache_misses))"
    assert [warm.run(script), warm.run(script)] == ["22 loaded\n21.0 1", "22 loaded\n21.0 0"]


def test_a_read_only_cache_is_used(warm):
    refuse_writes = "import toy.code_cache; toy.code_cache.is_writable = lambda folder: False"
    assert warm.run(f"{refuse_writes}; {SHORT}") == "22 loaded"
    assert warm.errors == ""


def test_the_temporary_folder_is_the_last_resort_and_only_while_private(fresh):
    fresh.block("cache", "home", "toy/__pycache__")
    assert fresh.run(LONG) == "22 loaded"
    (fresh.root / f"toy-compiled-{os.getuid()}").chmod(0o777)
    assert fresh.run(SHORT) == "without"


@pytest.mark.parametrize("place", ["cache", "toy/__pycache__", "home", "user/.cache"])
def test_code_that_others_could_have_written_is_not_loaded(fresh, good_cache, place):
    fresh.env |= {"HOME": str(fresh.root / "user")} | ({"XDG_CACHE_HOME": ""} if "user" in place else {})
    fresh.block(*{"cache", "toy/__pycache__", "home", f"toy-compiled-{os.getuid()}"} - {place})
    shutil.copytree(good_cache, fresh.root / place)
    (path,) = (fresh.root / place).rglob("*.nbc")
    script = f"""
from toy.code_cache import CodeCache
path = pathlib.Path({str(path)!r})
for opened in (path, path.parent, path.parent.parent):
    mode = opened.stat().st_mode
    opened.chmod(mode | 0o002)
    print(CodeCache(pathlib.Path("toy").absolute()).read())
    opened.chmod(mode)
{SHORT}
"""
    assert fresh.run(script) == "False\n" * 3 + "22 loaded"
    assert fresh.errors.count("another user can change") == 3


def test_code_kept_under_a_loose_umask_is_loaded_again(fresh):
    fresh.run(f"os.umask(0); {WARM_UP}")
    assert (fresh.run(SHORT), fresh.errors) == ("22 loaded", "")


@pytest.mark.parametrize(
    "removal",
    [
        "del numba.core.compiler.CompileResult._rebuild",
        "del numba.core.cpu._options_mixin.no_cfunc_wrapper",
    ],
)
def test_without_a_private_part_of_numba_the_answer_is_the_same_with_a_warning(warm, removal):
    assert warm.run(f"{SHORT}; {LONG}", first=f"import numba; {removal}") == "without\n22 compiled"
    assert warm.errors.count("cannot be kept with numba") == 1


def test_with_nowhere_to_write_a_long_solve_compiles_for_itself_and_can_be_stopped(fresh):
    fresh.block("cache", "home", "toy/__pycache__", f"toy-compiled-{os.getuid()}")
    stopped_midway = "solve(600, iter([False, False, True]).__next__)"
    assert (
        fresh.run(f"{SHORT}; {stopped_midway}; {LONG}; {SHORT}")
        == "without\n" * 2 + "22 compiled\n22 compiled"
    )
    assert "NUMBA_CACHE_DIR" in fresh.errors


def test_a_failed_background_compile_is_reported_and_tried_again(fresh):
    (fresh.root / "fail").touch()
    fresh.run(SHORT)
    fresh.wait_for_background()
    (fresh.root / "fail").unlink()
    assert fresh.run(LONG) == "22 loaded"
    assert "made to fail" in fresh.errors


def test_a_fork_after_warming_up_needs_no_cache(warm):
    script = f"""
import shutil
{WARM_UP}
shutil.rmtree("cache")
if os.fork():
    os.wait()
else:
    {SHORT}
"""
    assert warm.run(script) == "22 loaded"
