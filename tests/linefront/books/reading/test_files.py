"""However a book was saved, it gives the same instance."""

import subprocess
import sys
import zipfile
from datetime import date, datetime, timedelta
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.linefront.books.reading.books import CLEAN, MONDAY, ORDERS, assert_same, hours, notes, rows_of


def european(text):
    return text.replace(",", ";").replace("1200", "1.200").replace(".5", ",5").replace(".25", ",25")


SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old mac line ends": lambda text: text.replace("\n", "\r"),
    "decimal commas": european,
    "stated separator": lambda text: "sep=;\n" + european(text),
    "thousands": lambda text: text.replace("1200", '"1,200"'),
    "spaced thousands": lambda text: text.replace("1200", "1\u202f200"),
    "title": lambda text: "Plant 2, week 9\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n"),
    "spaces": lambda text: text.replace(",", " , "),
    "quoted with spaces": lambda text: "".join(", ".join(f'"{c}"' for c in row) + "\n" for row in rows_of(text)),
    "trailing commas": lambda text: text.replace("\n", ",\n"),
    "empty first column": lambda text: "".join(f",{line}\n" for line in text.splitlines()),
    "repeated header": lambda text: text + text.splitlines()[0],
    "paper's headers": lambda text: text.replace("WorkOrder", "Work Order").replace("StartTime", "Start Time"),
    "other separators": lambda text: text.replace("MachineSet", "machine-set").replace("WO_Qty", "wo qty"),
    "sides in words": lambda text: text.replace(",B,", ",Bottom,").replace(",T,", ",front,"),
    "retyped keys": lambda text: text if text is ORDERS else text.replace("P1", "p 1").replace("ST1", "st_1"),
}


@pytest.mark.parametrize("way", SAVED)
def test_ways_to_save_a_table(books, way):
    assert_same(books.read({name: SAVED[way](text) for name, text in CLEAN.items()}), books.read(CLEAN))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Müller", "Contrôleur é"]),
        ("cp1252", ["Äpfel"]),
        ("big5", ["電源板", "控制器"]),
        ("gbk", ["电源板", "控制器"]),
    ],
)
def test_legacy_encodings_are_inferred_and_named(books, encoding, names):
    book = books.read(("Order,Hours\n" + "".join(f"{name},1\n" for name in names)).encode(encoding))
    assert book.jobs == tuple(names)
    assert "input.encoding" in notes(book)


def test_an_encoding_that_reads_two_ways_is_asked_for(books):
    data = "Order,Hours\n北京,1\n".encode("gbk")
    assert "'北京' in gb18030" in books.faults(data)
    assert books.read(data, encoding="gbk").jobs == ("北京",)


def test_workbooks_with_retyped_sheet_names(books):
    sheets = {f" {name.upper()}": rows_of(text) for name, text in CLEAN.items()}
    assert_same(books.read(books.xlsx(sheets)), books.read(CLEAN))
    assert_same(books.read(books.ods(sheets)), books.read(CLEAN))


def test_typed_cells_of_a_workbook(books):
    rows = [
        ["Order", "Board", "Due", "Hours"],
        [42, "B", date(2027, 3, 1), timedelta(hours=25, minutes=30)],
        [None, "T", datetime(2027, 3, 2, 12, 30), 1.234],
    ]
    book = books.read(books.xlsx({"Sheet1": rows}, lambda sheet: sheet.merge_cells("A2:A3")), plan_start=MONDAY)
    assert book.jobs == ("42/B", "42/T")
    assert hours(book.due) == [18, 30.5]
    assert book.run_time.tolist() == [[91800], [4442]]


def test_xls(books):
    path = Path(__file__).with_name("two_sheets.xls")
    book = books.read(path, plan_start=MONDAY)
    assert (book.jobs, hours(book.due), hours(book.run_time)) == (("0042/B", "0042/T"), [18, 30.5], [[1.5], [2.25]])
    assert "ignored broken" in notes(book)
    faults = books.faults(path, plan_start=MONDAY, tables={"orders": "broken"})
    assert "sheet broken, row 3, column RunHours: holds the spreadsheet error #DIV/0!" in faults


def test_an_xls_that_xlrd_refuses_is_read_by_calamine(books, monkeypatch):
    monkeypatch.setattr("xlrd.open_workbook", lambda **arguments: 1 / 0)
    book = books.read(Path(__file__).with_name("two_sheets.xls"), plan_start=MONDAY)
    assert (book.jobs, hours(book.due), hours(book.run_time)) == (("0042/B", "0042/T"), [18, 30.5], [[1.5], [2.25]])
    assert "irregular" in notes(book)


@pytest.mark.parametrize(("content", "error"), [("#REF!", "the spreadsheet error #REF!"), ("=1+1", "a formula")])
def test_an_error_cell_is_never_a_blank(books, content, error):
    rows = [["Order", "Qty", "NL1", "NL2"], ["A", 10, 5, content]]
    assert f"row 2, column NL2: holds {error}" in books.faults(books.xlsx({"orders": rows}))


def test_ods_cells(books):
    number = '<t:table-cell o:value="1.5" t:number-columns-repeated="2"><x:p>1,50</x:p></t:table-cell>'
    padding = '<t:table-row t:number-rows-repeated="1048000"><t:table-cell/></t:table-row>'
    book = books.read(books.ods({"orders": [["Order", "Hours", "Due"], ["A", number], padding]}))
    assert (hours(book.run_time), hours(book.due)) == ([[1.5]], [1.5])
    error = '<t:table-cell o:value="0"><x:p>#N/A</x:p></t:table-cell>'
    assert "error #N/A" in books.faults(books.ods({"orders": [["Order", "Hours", "Due"], ["A", "1", error]]}))


def test_parquet_types(books):
    columns = {
        "WorkOrder": pa.array(["0042", "42"]).dictionary_encode(),
        "WO_Qty": [1, 1],
        "NL1": pa.array([0.1, None], pa.float32()),
        "NL2": [float("nan"), 2],
        "DueTime": pa.array([datetime(2027, 3, 1), None], pa.timestamp("ns")),
        "Release": pa.array([datetime(2027, 3, 1, 7), datetime(2027, 3, 2)], pa.timestamp("us")),
        "Tags": [[1], [2]],
    }
    pq.write_table(pa.table(columns), path := books.path("orders.parquet"), row_group_size=1)
    book = books.read(path, plan_start=MONDAY)
    assert (book.jobs, hours(book.run_time)) == (("0042", "42"), [[10, 0], [0, 0.5]])
    assert (hours(book.due[0]), hours(book.release)) == (18, [1, 18])


def test_a_stray_quote_does_not_swallow_rows(books):
    assert "row 2: a quotation mark" in books.faults('Order,Hours,Note\nA,1,"rush\nB,2,\n')


def test_an_unquoted_comma_does_not_shift_cells(books):
    assert "row 3: has 4 cells, the header 3" in books.faults("Order,Qty,NL1\nA,10,5\nB,1,200,5\nC,10,5\n")


def test_which_table_is_which(books, tmp_path):
    assert "no such file" in books.faults(tmp_path / "absent.csv")
    assert "found no table named orders" in books.faults({"setups": CLEAN["setups"]})
    assert "could each be the orders" in books.faults({"orders": ORDERS, "Work orders": ORDERS})
    assert "stencls.csv (did you mean stencils?)" in notes(books.read({"orders": ORDERS, "stencls": "a,b\n"}))
    assert "give the folder" in notes(books.read(books.write(CLEAN) / "orders.csv"))
    renamed = {"export": ORDERS, "umbau": CLEAN["setups"], "stencils": CLEAN["stencils"]}
    assert_same(books.read(renamed, tables={"setups": "umbau"}), books.read(CLEAN))


def test_oversized_files_are_refused(books):
    rows = [["Order", "Hours"], ["A", 1]]
    assert "stray cell" in books.faults(books.xlsx({"orders": rows}, lambda sheet: sheet.cell(1048576, 16384, "x")))
    filled = '<t:table-cell t:number-columns-repeated="9999" o:value="1"/>'
    repeated = f'<t:table-row t:number-rows-repeated="999999">{filled}</t:table-row>'
    assert "the limit is 30,000,000 cells" in books.faults(books.ods({"orders": [repeated]}))
    assert "50,001 jobs" in books.faults("Order,Hours\n" + "A,1\n" * 50_001)
    assert "limit of 200,000 rows" in books.faults("Order,Hours\n" + "A,1\n" * 200_001)
    lines = ",".join(f"NL{line}" for line in range(501))
    assert "501 lines" in books.faults(f"Order,Qty,{lines}\nA{',1' * 502}\n")
    with (path := books.path("orders.csv")).open("wb") as file:
        file.truncate(201 * 2**20)
    assert "the limit is 200 MB" in books.faults(path)


@pytest.mark.parametrize(("megabytes", "message"), [(1024, "the limit is 500 MB"), (100, "200 times its size")])
def test_a_workbook_that_unpacks_too_far_is_refused(books, megabytes, message):
    with zipfile.ZipFile(path := books.path("book.xlsx"), "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.infolist()[0].file_size = megabytes << 20
    assert message in books.faults(path)


def test_text_and_parquet_need_no_heavy_imports(books):
    pq.write_table(
        pa.table({"Order": ["A", "B"], "Hours": [1.5, 2], "Due": [1, None]}), path := books.path("o.parquet")
    )
    script = (
        "import sys; from linefront.books.reading import read_book; assert 'pyarrow' not in sys.modules;"
        "[*map(read_book, sys.argv[1:])]; print({'pandas', 'python_calamine', 'xlrd'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, books.write(CLEAN), path], text=True) == "set()\n"
