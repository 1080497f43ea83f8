"""Whatever happens to a book, reading it ends in an instance or in a message that names the file."""

import os
import random
import sys
import traceback
from pathlib import Path

import pytest

import linefront
from decode.instance import InputError
from linefront.books.generation import generate
from linefront.books.generation.template import template_tables
from linefront.books.generation.writing import write_book
from linefront.books.reading.checking import check_book
from linefront.books.reading.schema import COLUMNS
from linefront.model.input_options import InputOptions
from tests.linefront.books.reading.books import CLEAN, rows_of
from tests.linefront.books.reading.test_research import VALLADA, WTSDS

ROUNDS = int(os.environ.get("LINEFRONT_DAMAGE_ROUNDS", "60"))
CELLS = [
    *(
        "",
        " ",
        "-",
        "0",
        "-1",
        "0.0001",
        "1e308",
        "1e-300",
        "9" * 30,
        "9" * 5000,
        "nan",
        "inf",
        "1,234",
        "1.234",
        "²",
        "٣",
    ),
    *("03/04/2027", "0001-01-01", "9999-12-31", "9998-12-31 24:00", "2027-03-01T06:00+08:00", "25:61", "1:30", "87000"),
    *("#REF!", '"', "a\nb", "\0", "電源", "B", "T", "START", "ALL", "NL1", "NL1;NL9", "WO-1001", "WO-1002/T", "/", ";"),
    *("Sensor", "Mon 0-0", "Mon 6:00-6:01", "PlanStart", "SetupHours", "Total", "NL1 (h)", *COLUMNS),
    *(
        "n/a",
        "*",
        "min",
        "UPH",
        "Done",
        "To \\ From",
        "Sensor/T",
        "S*",
        "14:00",
        "NL2 (s/pcs)",
        "setup",
        "Open (2)",
        "1",
    ),
]
OPTIONS = [{}, {}, {}, {"lines": 2}, {"lines": ["NL1"]}, {"line_values": "hours"}, {"setup_hours": 1}, {"decimal": ","}]
OPTIONS += [{"seconds_per_board": 9}, {"setup_rows": "to"}, {"ignore": ["#2"]}]


@pytest.fixture(autouse=True)
def no_bug_passes_for_damage(monkeypatch):
    """Loading a file turns any error into a message, even one that is a bug in the readers.

    The error that a caller gets is raised anew without its cause, so causes are noted where each message is made.
    Other people's parsers may raise what they like.
    """
    bugs, make = [], InputError.__init__

    def noting(self, *arguments):
        if isinstance(cause := sys.exception(), NameError | AttributeError | TypeError):
            place = traceback.extract_tb(cause.__traceback__)[-1]
            if Path(place.filename).is_relative_to(Path(linefront.__file__).parent):
                bugs.append(f"{place.filename}:{place.lineno}: {cause!r}")
        make(self, *arguments)

    monkeypatch.setattr(InputError, "__init__", noting)
    yield
    assert not bugs


def outcome(books, path, **options):
    try:
        return len(books.read(path, **options).jobs) > 0
    except InputError as error:
        assert all(str(books.root) in fault and len(fault) < 2000 for fault in error.faults), error.faults
        return False


def damage(rng, rows):
    row = rng.choice(rows)
    column = rng.randrange(len(row)) if row else 0
    match rng.randrange(9):
        case 0:
            rows.insert(rng.randrange(len(rows)), list(row))
        case 1:
            row.clear()
        case 2:
            for each in rows:
                del each[column : column + 1]
        case 3:
            rows[0][column : column + 1] = [rng.choice(CELLS)]
        case 4:
            del rows[1:]
        case _:
            row[column : column + 1] = [rng.choice(CELLS)]


def test_damaged_cells(books):
    outcomes = set()
    for seed in range(3 * ROUNDS):
        rng = random.Random(seed)
        tables = {name: [[str(c or "") for c in row] for row in rows] for name, rows in template_tables().items()}
        if seed % 3 == 0:
            tables["setups"] = rows_of("From,To,Hours,Line\nSensor,Power,1,\nSensor,Power,2,NL1\n")
            tables["plan"].append(["SetupHours", "1"])
        tables["needs"].append(["WO-1001", "B", "Cart", "1"])
        if seed % 2:
            tables["rates"].append(["Sensor", "T", "NL2", "100"])
            tables["parts"] += [["Sensor", "", "R1"], ["Power", "B", "R1"], ["Power", "T", "C1"]]
            tables["resources"].append(["Crew", "1", "setup", "Mon-Fri 6-14; 2027-03-06 6-14"])
            tables["needs"].append(["WO-1002", "", "Crew", "2", "NL1"])
            tables["plan"].append(["FeederMinutes", "2"])
            tables["orders"][3][tables["orders"][0].index("Lots")] = "3"
        for _ in range(rng.randint(1, 4)):
            damage(rng, tables[rng.choice(["orders", "orders", "setups", *tables])])
        delimiter = rng.choice("\t\t;,")
        texts = {name: "\n".join(map(delimiter.join, rows)) for name, rows in tables.items()}
        path, options = books.write(texts), rng.choice(OPTIONS)
        outcomes.add(is_read := outcome(books, path, **options))
        if seed % 4 == 1:
            assert bool(check_book(path, InputOptions(**options)).faults) != is_read
    assert outcomes == {True, False}


@pytest.mark.parametrize("kind", ["csv", "parquet", "xlsx", "xls", "ods", "vallada", "wtsds"])
def test_damaged_bytes(books, request, kind):
    path = books.path("book.xlsx" if kind == "xlsx" else "book")
    if kind in ("csv", "parquet", "xlsx"):
        write_book(generate(6, 2), path, kind)
        path = path if kind == "xlsx" else path / f"orders.{kind}"
    elif kind == "ods":
        path = books.ods({name: rows_of(text) for name, text in CLEAN.items()})
    elif kind == "xls":
        path.write_bytes(request.path.with_name("two_sheets.xls").read_bytes())
    else:
        path.write_text(VALLADA if kind == "vallada" else WTSDS)
    whole, outcomes = path.read_bytes(), set()
    assert outcome(books, path, plan_start="2027-03-01")
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        at = rng.randrange(len(whole))
        noise = rng.choice([rng.randbytes(1), b"9", b"-", b" "])
        path.write_bytes(whole[:at] + rng.choice([b"", noise + whole[at:], noise + whole[at + 1 :]]))
        outcomes.add(outcome(books, path, plan_start="2027-03-01"))
    assert False in outcomes
