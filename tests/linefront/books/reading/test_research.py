import pytest

from linefront.books.reading import read_book

VALLADA = "2  2  1\n2\n\t0\t4\t1\t5\n\t0\t6\t1\t7\nSSD\nM0\n0\t1\n2\t0\nM1\n0\t3\n8\t0\n"
WTSDS = (
    "Problem Instance: 1\nProblem Size: 2\nBegin Problem Specification\nProcess Times:\n5\n6\nWeights:\n0\n2\n"
    "Duedates:\n7\n8\nSetup Times:\n-1\t0\t1\n-1\t1\t2\n0\t1\t3\n1\t0\t4\nEnd Problem Specification\n"
)


def saved(books, text):
    (path := books.path("instance")).write_text(text)
    return path


def test_vallada(books):
    book = books.read(saved(books, VALLADA))
    assert (book.jobs, book.lines, book.ticks_per_unit) == (("0", "1"), ("M0", "M1"), 1)
    assert book.run_time.tolist() == [[4, 5], [6, 7]]
    assert book.setup.tolist() == [[[0, 1], [2, 0], [0, 0]], [[0, 3], [8, 0], [0, 0]]]


def test_wtsds(books):
    book = books.read(saved(books, WTSDS))
    assert (book.run_time.tolist(), book.weight.tolist(), book.due.tolist()) == ([[5], [6]], [0, 2], [7, 8])
    assert book.setup.tolist() == [[[0, 3], [4, 0], [1, 2]]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (VALLADA[:-3], "3 numbers in the setups of M1, not 4"),
        (VALLADA.replace("7", "x"), "'x' in the processing times"),
        (WTSDS.replace("0\t1\t3\n", ""), "no setup time from job 0 to job 1"),
    ],
)
def test_a_damaged_file(books, text, message):
    assert message in books.faults(saved(books, text))


def test_published_instances(shared):
    assert read_book(shared / "public/vallada/I_12_3_S_1-9_1.txt").setup.shape == (3, 13, 12)
    assert read_book(shared / "public/wtsds/wt_sds_1.instance").setup[0, -1, :3].tolist() == [43, 7, 50]
