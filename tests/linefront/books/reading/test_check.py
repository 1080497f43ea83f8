"""`check`, and the warnings of a book that is valid but implausible."""

import json
import subprocess
import sys
import tomllib

import pytest

import linefront
from linefront.books.generation.template import write_template
from tests.linefront.books.reading.books import CLEAN, MONDAY, assert_same, warnings

EXPORT = {
    "export": "Auftrag;Line;Product;Menge;Termin;Fuji (s/Stk);Juki (s/Stk);Status;Kunde\n"
    "17;1;Amp;1.200;13.03.2027;4,5;9;frei;Acme\n18;1;Meter;600;04.03.2027;12;;frei;Acme\n"
    "19;1;Amp;5;04.03.2027;1;1;erledigt;Acme\n",
    "setups": "nach \\ von (min);Amp;Meter\nAmp;0;30\nMeter;45;0\n",
    "other": "a;b\n",
}
START = {"input.plan_start": MONDAY}


def test_what_was_understood(books):
    found = linefront.check(books.write(EXPORT), settings=START)
    orders, setups = found.tables
    columns = {column.heading: column for column in orders.columns}
    meanings = ["WorkOrder", "Position", "ProductType", "WO_Qty", "DueTime", "line", "line", "Status", None]
    assert [column.meaning for column in orders.columns] == meanings
    fuji = columns["Fuji (s/Stk)"]
    assert (fuji.line, fuji.meaning_from, fuji.unit, fuji.unit_from) == ("Fuji", "guess", "s/board", "heading")
    assert (fuji.sample, fuji.sample_read, "boards/min" in fuji.units) == ("4,5", "800 boards/h, 4.5 s/board", True)
    assert (columns["Termin"].sample_read, columns["Menge"].sample_read) == ("Sun 2027-03-14 00:00", "1200")
    assert (orders.meanings["SetupHours"], orders.skipped[0].rows) == (("s", "min", "h", "d"), (4,))
    assert ([column.unit for column in setups.columns], found.ignored_tables) == ([None, "min", "min"], ("other.csv",))
    assert (found.totals.jobs, found.totals.work, found.totals.line_work) == (2, 3.5, {"Fuji": 3, "Juki": 1})
    assert (found.totals.first_due, found.faults) == ("2027-03-05 00:00", ())
    assert json.dumps(found.to_dict(), default=str)


def test_a_faulty_book_is_understood_as_far_as_it_goes(books):
    path = books.xlsx({"jobs": [["Order", "Run (min)", "Due"], ["A", 30, "soon"]], "notes": [["x"]]})
    found = linefront.check(path)
    assert found.faults == (linefront.Finding("'soon' is not a number", str(path), "jobs", 2, "Due"),)
    assert (found.tables[0].columns[1].sample_read, found.instance, found.totals) == ("0.5 h", None, None)
    assert linefront.check(books.write("Name,Hours\nA,1\n")).tables[0].columns[0].sample == "A"
    (fault,) = linefront.check(path := books.write('Order,Hours\n"A,1\n')).faults
    assert (fault.file, fault.row) == (str(path / "orders.csv"), 2)


def test_a_hard_limit_that_cannot_be_kept_is_a_fault(books):
    (fault,) = linefront.check(books.write("Order,Hours,LatestEnd\nW1,1,9\nW2,5,3\n")).faults
    assert "W2" in fault.message


def test_the_choices_read_the_book_the_same_way_with_no_guess(books):
    write_template(template := books.path("book.xlsx"))
    for path in (books.write(EXPORT), books.write(CLEAN), template, books.write("Order,Line,Hours\nA,1,1\nB,2,1\n")):
        first = linefront.check(path, settings=START)
        again = linefront.check(path, settings=first.settings)
        assert_same(again.instance, first.instance)
        assert again.settings == first.settings
        assert "guess" not in {column.meaning_from for table in again.tables for column in table.columns}


def test_the_command_writes_settings_to_correct(books):
    book, file = books.write(EXPORT), books.path("plant.toml")
    script = "import sys, linefront.cli\ntry: linefront.cli.main()\nfinally: print('numba' in sys.modules)"
    command = [sys.executable, "-c", script, "check", book, "--write", file]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, "input.plan_start" in done.stderr, "line Fuji (guessed)" in done.stdout) == (2, True, True)
    done = subprocess.run(
        [*command, "--overwrite", "--set", f"input.plan_start={MONDAY}"], capture_output=True, text=True
    )
    assert (done.returncode, "WARNING: " in done.stdout, done.stdout.splitlines()[-1]) == (0, True, "False")
    assert tomllib.loads(file.read_text())["input"]["setup_rows"] == "to"
    file.write_text(file.read_text().replace('setups = "min"', 'setups = "h"'))
    assert linefront.read(book, config=file).setup.max() == 45 * 3600


@pytest.mark.parametrize(
    ("orders", "warning"),
    [
        ("Order,Hours,Setup\nA,2,30\nB,3,45\n", "a setup takes 37.5 h on average, and a run only 2.5 h"),
        ("Order,Qty,NL1\nA,10,9000\n", "is 4 s of work"),
        ("Order,Hours\nA,7200\nB,7200\n", "1.6 years of work"),
        ("Order,Qty,NL1,NL2\nA,10,5,\nB,10,5,0\n", "can run only on NL1, of 2 lines"),
        ("Order,Qty,NL1,NL2\nA,600,5,300\n", "NL1 takes over 30 times as long"),
        ("Order,Hours,Due\nA,1,2026-03-01\nB,1,\n", "overdue before the plan starts"),
        ("Order,Hours,Due\nA,9,2\nB,9,3\n", "no job can meet its due time"),
        ("Order,Hours,Due\nA,1,2028-03-01\n", "no job is due for"),
    ],
)
def test_the_implausible(books, orders, warning):
    assert warning in warnings(books.read(orders, plan_start=MONDAY))


def test_a_sound_book_has_no_warnings(books):
    write_template(template := books.path("book.xlsx"))
    assert warnings(books.read(CLEAN)) == warnings(books.read(template)) == ""
