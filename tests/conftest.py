from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of benchmark books and public instances beside the checkout, which is not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "plants").is_dir():
        pytest.skip("the benchmark data is not beside the checkout")
    return folder
