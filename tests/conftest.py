from pathlib import Path

import highspy
import pytest


@pytest.fixture(autouse=True)
def own_solver_threads():
    """HiGHS keeps a thread's first thread count, and refuses a later test that asks for another."""
    highspy.Highs.resetGlobalScheduler(True)


@pytest.fixture(scope="session")
def shared_data():
    """Outside data sets, which the repository does not carry."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("needs the outside data sets in ../shared/data")
    return folder
