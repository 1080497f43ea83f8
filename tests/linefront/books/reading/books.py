"""Small books for the readers' tests."""

import csv
import io
import zipfile
from xml.sax.saxutils import escape

import numpy as np
import openpyxl
import pytest

from decode.instance import InputError
from linefront.books.reading import read_book
from linefront.books.reading.context import split_notes
from linefront.model.input_options import InputOptions

ORDERS = """\
WorkOrder,ProductType,MaterialNumber,Board,DueTime,WO_Qty,SH_Qty,SMT_StartTime,MachineSet,NL1,NL2
0042,P1,M1,B,24.5,1200,1200,0,ST1,100,0
0042,P1,M1,T,24.5,1200,1200,0,ST1,70,90
42,P2,M2,T,,300,900,1.25,ST2,0,112.5
"""
SETUPS = "From,P1,P2\nSTART,0.5,1\nP1,0,2\nP2,1.5,0\n"
STENCILS = "MachineSet,Quantity\nST1,2\n"
CLEAN = {"orders": ORDERS, "setups": SETUPS, "stencils": STENCILS}
MONDAY = "2027-03-01T06:00"


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


class Books:
    """Writes each book to a folder of its own, and reads it."""

    def __init__(self, root):
        self.root, self.count = root, 0

    def path(self, name=""):
        self.count += 1
        (self.root / str(self.count)).mkdir()
        return self.root / str(self.count) / name

    def write(self, tables):
        folder = self.path()
        for name, content in ({"orders": tables} if isinstance(tables, str | bytes) else tables).items():
            (folder / f"{name}.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return folder

    def read(self, book, **options):
        return read_book(book if hasattr(book, "stat") else self.write(book), InputOptions(**options))

    def faults(self, book, **options):
        with pytest.raises(InputError) as raised:
            self.read(book, **options)
        return "\n".join(raised.value.faults)

    def xlsx(self, sheets, change=None):
        workbook = openpyxl.Workbook()
        workbook.remove(workbook.active)
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if change:
            change(workbook.worksheets[0])
        workbook.save(path := self.path("book.xlsx"))
        return path

    def ods(self, sheets):
        """A row that is a string, or a cell that starts with `<`, is XML."""

        def cell(text):
            return text if text.startswith("<") else f"<t:table-cell><x:p>{escape(text)}</x:p></t:table-cell>"

        def row(cells):
            return cells if isinstance(cells, str) else f"<t:table-row>{''.join(map(cell, cells))}</t:table-row>"

        body = "".join(f'<t:table t:name="{name}">{"".join(map(row, rows))}</t:table>' for name, rows in sheets.items())
        names = {"o": "office", "t": "table", "x": "text"}
        spaces = " ".join(f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for k, name in names.items())
        with zipfile.ZipFile(path := self.path("book.ods"), "w") as archive:
            archive.writestr("content.xml", f"<o:document-content {spaces}>{body}</o:document-content>")
        return path


def assert_same(one, other, but=()):
    for name in set(vars(one)) - {"name", "notes", *but}:
        a, b = getattr(one, name), getattr(other, name)
        assert np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b, name


def hours(ticks):
    return (np.asarray(ticks) / 3600).tolist()


def warnings(instance):
    return "\n".join(split_notes(instance.notes)[0])


def notes(instance):
    return "\n".join(instance.notes)
