from pathlib import Path

import pytest

QUICK = ("decode", "operators", "island/evolution", "linefront/books", "linefront/model", "linefront/test_checking.py",
         "test_floor.py", "test_quality.py")  # fmt: skip
"""What `--quick` runs: tests that start no Ray, MLflow or browser."""
SLOW = ("test_jit.py", "test_platforms.py", "test_damage.py", "test_every_combination", "test_bounds_hold_under_the_")
"""Files and tests among those that it leaves out: they compile kernels anew, or try thousands of books."""


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="run only the tests of the model, the search and the readers")


def pytest_ignore_collect(collection_path, config):
    if config.getoption("quick") and collection_path.is_file():
        return not any(collection_path.is_relative_to(Path(__file__).parent / part) for part in QUICK) or None
    return None


def pytest_collection_modifyitems(config, items):
    if config.getoption("quick"):
        items[:] = [item for item in items if not any(part in item.nodeid for part in SLOW)]


@pytest.fixture(scope="session", autouse=True)
def _kernels(request):
    """Of workers that run side by side, one compiles. Otherwise each would, into the same files."""
    if hasattr(request.config, "workerinput"):
        from island.archipelago.worker import load_kernels

        load_kernels()


@pytest.fixture(scope="session")
def shared():
    """The folder of benchmark books and public instances beside the checkout, which is not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "plants").is_dir():
        pytest.skip("the benchmark data is not beside the checkout")
    return folder
