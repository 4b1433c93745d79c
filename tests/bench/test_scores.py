import pytest

from forebay.bench.names import Suite
from forebay.bench.records import Environment, Outcome, Records, Run, Settings, Setup
from forebay.bench.report import plots, scores, tables

SETUP = Setup(thermal=10, periods=24, psh_units=4, plant="same4-paper")


def run(case, contender, seconds=1, status="optimal", setup=SETUP, **outcome):
    return Run(
        case=case,
        case_sha256=case,
        setup=setup,
        contender=contender,
        settings=Settings(gap=0.001, time_limit_s=24, threads=1),
        outcome=Outcome(status=status, seconds=seconds, **outcome),
    )


def summary(suite, *runs):
    return tables.summary(suite, Records(environment=Environment.here(), runs=runs))


@pytest.mark.parametrize(
    ("seconds", "status"), [(2, "feasible"), (None, "killed"), (2, "error"), (30, "optimal")]
)
def test_an_unsolved_run_counts_as_the_time_limit(seconds, status):
    # The square root of (3 + 1) × (24 + 1), less 1.
    assert scores.mean_seconds(
        [run("a", "forebay", 3), run("b", "forebay", seconds, status)]
    ) == pytest.approx(9)


def test_a_speed_up_is_over_the_cases_that_both_ran():
    assert scores.speed_up(
        [run("a", "forebay", 2), run("b", "forebay", 20)], [run("a", "egret", 8)]
    ) == pytest.approx(4)


@pytest.mark.parametrize(
    ("outcome", "words"),
    [
        ({"lower_bound": 101}, "rules out the schedule of forebay"),
        ({"status": "infeasible"}, "rules out the schedule of forebay"),
        ({"verified": False}, "failed verification"),
        ({"status": "error"}, "crashed"),
    ],
)
def test_wrong_answers_are_reported(outcome, words):
    sound = run("a", "forebay", cost=100, lower_bound=99)
    assert scores.problems([sound, run("a", "textbook", cost=102, lower_bound=100)]) == []
    (problem,) = scores.problems([sound, run("a", "textbook", **outcome)])
    assert words in problem


def test_our_ratio_stands_beside_the_papers():
    text = summary(Suite.PAPER, run("a", "standard-no-symmetry", 12), run("a", "aggregated", 4))
    (row,) = (line for line in text.splitlines() if "aggregated" in line)
    assert [cell.strip() for cell in row.split("|")][3:7] == ["1/1", "4.00", "3.00×", "57.98×"]


def test_a_file_name_stays_text():
    records = Records(environment=Environment.here(), runs=[run("<b>|\x1b.json", "forebay")])
    assert r"\<b\>\| .json" in tables.every_run(records)


@pytest.mark.parametrize("suite", [Suite.PAPER, Suite.BUILD])
def test_a_plot_is_drawn_even_when_nothing_was_solved(suite, tmp_path):
    plots.draw(suite, [run("a", "standard", None, "killed")], tmp_path / "plot.png")
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
