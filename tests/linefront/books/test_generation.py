import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from decode.instance import InputError
from linefront.books.generation import SHAPE_NAMES, generate, generate_instance
from linefront.books.generation.template import write_template
from linefront.books.generation.writing import write_book
from linefront.books.reading import read_book
from tests.linefront.books.reading.books import assert_same

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.mark.parametrize("shape", SHAPE_NAMES)
@pytest.mark.parametrize(("jobs", "lines"), [(1, 6), (2, 1), (81, 9)])
def test_books_have_the_size_asked_for(shape, jobs, lines):
    book = generate_instance(jobs, lines, shape, seed=3)
    assert (book.run_time.shape, book.notes) == ((jobs, lines), ())
    assert generate(jobs, lines, shape, seed=3) == generate(jobs, lines, shape, seed=3) != generate(jobs, lines, shape)


@pytest.mark.parametrize(("name", "file_format"), [("book", "csv"), ("book", "parquet"), ("book.xlsx", None)])
@pytest.mark.parametrize("shape", ["shifts", "feeders"])
def test_every_format_reads_back_the_same(tmp_path, name, file_format, shape):
    write_book(generate(30, 4, shape), tmp_path / name, file_format)
    assert_same(read_book(tmp_path / name), generate_instance(30, 4, shape))


def test_shapes_differ_as_their_names_say():
    books = {shape: generate_instance(shape=shape) for shape in SHAPE_NAMES}
    assert books["release-dominated"].release.mean() > 4 * books["balanced"].release.mean()
    assert books["stencil-starved"].supply.sum() < 9 < books["balanced"].supply.sum()
    assert books["setup-heavy"].setup.mean() > 3 * books["balanced"].setup.mean()
    assert all(calendar.shifts for calendar in books["shifts"].calendars)
    assert (len(books["feeders"].parts) > 100, books["feeders"].resources[-1]) == (True, "Technicians")


def test_the_papers_recipe():
    book = generate_instance(400, 3, "paper")
    assert (set(book.due // 3600), set(book.release // 3600)) == ({24, 48, 72, 96}, {0, 24, 48})
    assert set(book.quantity) <= set(range(10, 601, 10))
    for jobs, lines, stencils in [(6, 2, 1), (6, 3, 2), (10, 3, 2), (6, 2, 6)]:
        assert generate_instance(jobs, lines, "paper", stencils=stencils).supply.tolist() == [1] * stencils


def test_bad_requests():
    with pytest.raises(InputError, match=r"(?s)jobs is 0.*did you mean shifts"):
        generate(0, shape="shift")


def test_nothing_is_overwritten_unasked(tmp_path):
    write_book(generate(shape="shifts"), tmp_path)
    (tmp_path / "mine.md").write_text("keep")
    with pytest.raises(InputError, match="--overwrite"):
        write_book(generate(5), tmp_path)
    assert len(read_book(tmp_path).jobs) == 81
    write_book(generate(5), tmp_path, "parquet", overwrite=True)
    assert_same(read_book(tmp_path), generate_instance(5))
    assert (tmp_path / "mine.md").read_text() == "keep"


def test_the_template_is_commented_and_reads_as_it_is(tmp_path):
    write_template(path := tmp_path / "book.xlsx")
    book = read_book(path)
    assert (len(book.jobs), book.lines, book.plan_start.hour) == (10, ("NL1", "NL2", "NL3"), 6)
    assert not any("ignored" in note for note in book.notes)
    workbook = openpyxl.load_workbook(path)
    assert all(
        cell.comment for name in ("orders", "rates", "parts", "resources", "needs") for cell in workbook[name][1]
    )


def test_the_examples_read():
    assert read_book(EXAMPLES / "week").run_time.shape == (60, 6)
    assert read_book(EXAMPLES / "flat.csv").job_setup[0] == 1800


def test_the_command(tmp_path):
    def run(*arguments):
        return subprocess.run(
            [sys.executable, "-m", "linefront", "generate", *arguments], capture_output=True, text=True
        )

    assert run(tmp_path, "--jobs", "7", "--lines", "2", "--seed", "4").returncode == 0
    assert_same(read_book(tmp_path), generate_instance(7, 2, seed=4))
    refused = run(tmp_path / "book.xlsx", "--template", "--jobs", "7")
    assert (refused.returncode, "takes no --jobs" in refused.stderr) == (2, True)
