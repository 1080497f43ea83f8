import pytest

from tests.linefront.books.reading.books import Books


@pytest.fixture
def books(tmp_path):
    return Books(tmp_path)
