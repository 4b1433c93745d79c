import pytest

from forebay import CaseError, RollError, roll, verify
from forebay.case.examples.owner import owner_case

from ..engine.parts import with_options

CASE = with_options(owner_case(24), threads=1)
SETTINGS = {"step_hours": 6, "look_ahead_hours": 6}


def without_times(result):
    return result.model_dump(exclude={"stats": {"seconds", "steps"}, "windows": {"__all__": {"seconds"}}})


def resumed(path, case=CASE, **changes):
    """The result, and where each window began that had to be solved."""
    solved = []
    result = roll(case, checkpoint=path, on_window=solved.append, **SETTINGS | changes)
    return result, [window.first_period for window in solved]


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    path = tmp_path_factory.mktemp("roll") / "checkpoint"
    return without_times(resumed(path)[0]), path.read_bytes()


@pytest.fixture
def path(tmp_path, unbroken):
    """A checkpoint with the first two of the three windows."""
    (path := tmp_path / "checkpoint").write_bytes(b"".join(unbroken[1].splitlines(keepends=True)[:2]))
    return path


def test_a_stopped_roll_keeps_its_days_and_resumes(tmp_path, unbroken):
    path, done = tmp_path / "checkpoint", []
    with pytest.raises(RollError, match="periods 6 to 17 was not finished") as ended:
        roll(CASE, checkpoint=path, on_window=done.append, should_stop=lambda: bool(done), **SETTINGS)
    assert (ended.value.cause, ended.value.case.periods) == ("stopped", 6)
    assert verify(ended.value.case, ended.value.result).violations == []
    result, solved = resumed(path)
    assert (without_times(result), solved) == (unbroken[0], [6, 12])


@pytest.mark.parametrize(
    ("damaged", "to_solve"),
    [
        (lambda content: content[:-40], [6, 12]),
        (lambda content: content[:5], [0, 6, 12]),
        (lambda content: content.replace(b'"level_mwh":[', b'"level_mwh":[1', 1), [0, 6, 12]),
    ],
    ids=["cut in a window", "cut in the first mark", "a number changed"],
)
def test_what_is_damaged_is_solved_again_once(path, unbroken, damaged, to_solve):
    path.write_bytes(damaged(path.read_bytes()))
    for expected in (to_solve, []):
        result, solved = resumed(path)
        assert (without_times(result), solved) == (unbroken[0], expected)


def with_another_price(case):
    other = case.model_copy(deep=True)
    other.markets[0].price_per_mwh[-1] += 1
    return other


@pytest.mark.parametrize(
    "changes",
    [
        {"case": with_another_price(CASE)},
        {"case": with_options(CASE, gap=0.01)},
        {"step_hours": 12},
        {"look_ahead_hours": 3},
        {"window_end": "free"},
    ],
)
def test_the_checkpoint_of_another_roll_is_neither_used_nor_lost(path, changes):
    result, solved = resumed(path, **changes)
    assert solved == [window.first_period for window in result.windows]
    assert any("another case or other settings" in warning.message for warning in result.warnings)
    assert resumed(path)[1] == [12]


def test_a_checkpoint_in_an_older_format_is_solved_again_with_a_warning(path, monkeypatch):
    monkeypatch.setattr("forebay.rolling.checkpoint._FORMAT", 3)
    result, solved = resumed(path)
    assert solved == [0, 6, 12]
    assert any("another version of Forebay" in warning.message for warning in result.warnings)


def test_a_roll_may_go_on_with_more_time_and_says_so(path):
    result, solved = resumed(path, with_options(CASE, time_limit_s=9999))
    assert solved == [12]
    assert [warning.message[:16] for warning in result.warnings] == ["2 of the windows"]


@pytest.mark.parametrize("text", ["my notes\n", "\nmy notes\n"])
def test_another_kind_of_file_is_left_alone(path, text):
    path.write_text(text)
    with pytest.raises(CaseError, match="is not a checkpoint"):
        resumed(path)
    assert path.read_text() == text


def test_a_window_that_runs_out_of_time_is_named_and_can_be_given_more(path, unbroken):
    with pytest.raises(RollError, match="periods 12 to 23 ran out of time") as ended:
        resumed(path, with_options(CASE, time_limit_s=1e-6))
    assert (ended.value.cause, len(ended.value.result.period_cost)) == ("no_solution", 12)
    assert without_times(resumed(path)[0]) == unbroken[0]
