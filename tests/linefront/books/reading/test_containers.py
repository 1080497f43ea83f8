"""Workbooks that other programs wrote, and what only bears a workbook's name."""

import struct
import zipfile

import pytest
import xlsxwriter

from tests.linefront.books.reading.books import MONDAY, hours, notes, rows_of, warnings

ROWS = (
    "<tr><th>Order<th>Qty<th>NL1<th>NL2<tr><td><b>電源</b>&amp;1<td rowspan=2>10<td colspan=2>5<tr><td>B<td>2<td>&nbsp;"
)
PAGE = f"<html><meta charset=big5><style>td {{}}</style><table><tr><td>Report</table><table>{ROWS}</table></html>"
EXCEL_XML = """<?xml version="1.0"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Worksheet ss:Name="x"><Table><Row>{}</Row>
<Row ss:Index="3">{}{}<Cell ss:MergeAcross="1"><Data ss:Type="Number">5</Data></Cell></Row>
<Row>{}{}<Cell ss:Index="3"><Data ss:Type="Number">2</Data></Cell></Row></Table></Worksheet></Workbook>"""


def cells(*texts):
    return "".join(f'<Cell><Data ss:Type="String">{text}</Data></Cell>' for text in texts)


def saved(books, content, name="export.xls"):
    (path := books.path(name)).write_bytes(content)
    return path


@pytest.mark.parametrize(
    "content",
    [
        PAGE.encode("big5"),
        f"<table>{ROWS}</table>".encode("utf-16"),
        b"MIME-Version: 1.0\nContent-Type: text/html\n\n" + PAGE.encode("big5"),
        EXCEL_XML.format(cells("Order", "Qty", "NL1", "NL2"), *map(cells, ("電源&amp;1", 10, "B", 10))).encode(),
        "Order\tQty\tNL1\tNL2\n電源&1\t10\t5\t5\nB\t10\t2\t\n".encode(),
        "List 7\n+---+\n|Order|Qty|NL1|NL2|\n|:--|--|--|--|\n|電源&1 |10|5|5|\nList 7\n|B |10|2| |".encode(),
        "Order  Qty NL1 NL2\n------ --- --- ---\n電源&1    10   5   5\nB       10   2\n".encode(),
    ],
)
def test_what_is_named_xls(books, content):
    book = books.read(saved(books, content))
    assert (book.jobs, hours(book.run_time)) == (("電源&1", "B"), [[2, 2], [5, 0]])


@pytest.mark.parametrize(
    ("content", "kind"),
    [(b"<html><frameset></html>", "an HTML page"), (b"<?xml version='1.0'?><a/>", "XML"), (b"%PDF-1.4", "a PDF")],
)
def test_what_holds_no_table_is_named(books, content, kind):
    assert f"export.xls: is {kind}" in books.faults(saved(books, content))


@pytest.mark.parametrize("name", [None, "shift_jis", "Shift-JIS", "windows-31j", 932])
def test_shift_jis(books, name):
    names = ["電源ボード", "制御基板" + "①" * bool(name)]
    data = ("製番,生産時間(分)\n" + "".join(f"{each},90\n" for each in names)).encode("cp932")
    book = books.read(data, encoding=name)
    assert (book.jobs, hours(book.run_time)) == (tuple(names), [[1.5], [1.5]])
    assert ("read as Shift-JIS" in notes(book)) == (name is None)


@pytest.mark.parametrize(
    "rename", [lambda name: name.replace("/", "\\"), lambda name: name.replace("sheet1", "Sheet1")]
)
def test_parts_under_other_names(books, rename):
    source = books.xlsx({"orders": rows_of("Order,Hours\nA,2\n")})
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(path := books.path("book.xlsx"), "w") as new:
        for name in old.namelist():
            new.writestr(rename(name), old.read(name))
    assert hours(books.read(path).run_time) == [[2]]


def test_the_placeholder_of_a_formula_is_no_zero(books):
    def written(*values):
        with xlsxwriter.Workbook(path := books.path("book.xlsx")) as workbook:
            sheet = workbook.add_worksheet()
            sheet.write_row(0, 0, ["Order", "Hours", "Setup", "Due"])
            sheet.write_row(1, 0, ["A", 2])
            for column, value in enumerate(values, 2):
                sheet.write_formula(1, column, "=B2", None, value)
        return path

    assert "row 2, column Setup: holds a formula that was never calculated" in books.faults(written(0, 0))
    assert hours(books.read(written(0, 5)).due) == [5]


def record(kind, body=b""):
    return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(books, rows, hidden=()):
    """None is the error #N/A, and a float has a format of date and time."""

    def cell(column, value):
        place = struct.pack("<II", column, isinstance(value, float))
        if value is None:
            return record(3, place + b"\x2a")
        return record(6, place + wide(value)) if isinstance(value, str) else record(5, place + struct.pack("<d", value))

    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1)) + record(145)
    for number, row in enumerate(rows):
        sheet += record(0, struct.pack("<IIHBBBI", number, 0, 300, 0, 16 * (number in hidden), 0, 0))
        sheet += b"".join(cell(*each) for each in enumerate(row))
    styles = b"".join(record(47, struct.pack("<HH12x", 0, number_format)) for number_format in (0, 22))
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    links = '<Relationships><Relationship Id="r1" Type="' + kind + '/{}" Target="{}"/></Relationships>'
    parts = {
        "_rels/.rels": links.format("officeDocument", "xl/workbook.bin"),
        "xl/_rels/workbook.bin.rels": links.format("worksheet", "worksheets/sheet1.bin"),
        "xl/workbook.bin": record(156, bytes(8) + wide("r1") + wide("orders")) + record(144) + record(132),
        "xl/styles.bin": record(617, struct.pack("<I", 2)) + styles + record(618),
        "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
    }
    with zipfile.ZipFile(path := books.path("book.xlsb"), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def test_xlsb(books):
    rows = [["Order", "Hours", "Due"], ["A", 2, 46448.0], ["B", 3, 46448.5]]
    book = books.read(xlsb(books, rows, hidden=[2]), plan_start=MONDAY)
    assert (book.jobs, hours(book.run_time), hours(book.due)) == (("A", "B"), [[2], [3]], [18, 30])
    assert "hidden or filtered out, but read like the others: row 3" in warnings(book)
    assert "row 2, column Due: holds the spreadsheet error #N/A" in books.faults(xlsb(books, [rows[0], ["A", 2, None]]))
