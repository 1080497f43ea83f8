import pytest

from tests.linefront.books.reading.books import hours, notes, warnings

ORDERS = "Order,Product,Hours\nA,Amp,20\nB,Meter,30\n"


def setups(books, table, **options):
    return hours(books.read({"orders": ORDERS, "setups": table}, **options).setup[0])


@pytest.mark.parametrize(
    "corner",
    ["To \\ From", "to/from", "Next \\ Previous", "nach \\ von", "后\\前", "To", "From → / To ↓", "From (columns)"],
)
def test_a_matrix_whose_rows_are_the_next_type(books, corner):
    assert setups(books, f"{corner},Amp,Meter,START\nAmp,0,1,2\nMeter,4,0,3\n") == [[0, 4], [1, 0], [2, 3]]


@pytest.mark.parametrize(
    "corner", ["From \\ To", "From → To", "To → / From ↓", "", "Time to change", "Product", "To →"]
)
def test_a_matrix_whose_rows_are_the_previous_type(books, corner):
    table = f"{corner},Amp,Meter\nAmp,0,1\nMeter,4,0\n"
    assert setups(books, table)[:2] == [[0, 1], [4, 0]]
    assert setups(books, table, setup_rows="to")[:2] == [[0, 4], [1, 0]]


@pytest.mark.parametrize(
    "head",
    [
        "From product,To product,Setup (min)",
        "Von,Nach,Rüstzeit [min]",
        "前机种,后机种,换线时间(分钟)",
        "Old,New,Minutes",
    ],
)
def test_other_headings_for_from_and_to(books, head):
    assert setups(books, f"{head}\nAmp,Meter,60\nMeter,Amp,240\n")[:2] == [[0, 1], [4, 0]]


def test_pairs_under_unknown_headings_are_no_matrix(books):
    book = {"orders": ORDERS, "setups": "X,Y,Z\nAmp,Meter,1\nMeter,Amp,4\n"}
    assert "seems to be a list of pairs" in books.faults(book, setup_hours=1)
    assert setups(books, book["setups"], columns={"From": "X", "To": "Y", "Hours": "Z"})[:2] == [[0, 1], [4, 0]]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("From,To,Hours\n*,*,2\nAmp,Meter,1\nSTART,*,0\n", [[0, 1], [2, 0], [0, 0]]),
        ("From,To,Hours\n*,Meter,4\nAmp,*,3\nany,any,1\n", [[0, 4], [1, 0], [1, 4]]),
        ("From,To,Hours\nA*,M*,5\n*,*,1\n", [[0, 5], [1, 0], [1, 1]]),
        ("From,Amp,*\nAmp,0.5,2\nOther,3,4\n", [[0.5, 2], [3, 0], [3, 4]]),
    ],
)
def test_rules(books, table, expected):
    assert setups(books, table) == expected


def test_a_label_that_matches_no_type_is_named(books):
    book = {"orders": ORDERS, "setups": "From,Amp,Metre\nAmp,0,1\nMetre,4,0\n"}
    assert "not matched to any type: Metre" in books.faults(book)
    assert "product type Metre (did you mean Meter?)" in warnings(books.read(book, setup_hours=1))
    whole = books.read({"orders": ORDERS, "setups": "From,Amp,Meter,Old\nAmp,0,1,1\nMeter,4,0,1\n"})
    assert ("product type Old" in notes(whole), warnings(whole)) == (True, "")


JOBS = "Order,Material,Product,Side,Qty\nA,M1,Amp,B,600\nA,M1,Amp,T,600\nC,M2,Amp,T,600\n"


@pytest.mark.parametrize(
    "rates",
    [
        "Material,Side,Line,Rate\nM1,,NL1,300\nM1,T,nl1,200\nm2,,NL1,100\nM2,,NL2,600\n",
        "Material,Side,NL1,NL2\nM1,B,300,\nM1,T,200,0\nM2,,100,600\nM9,,1,1\n",
        "Material,Side,Line,Cycle time (s)\nM1,B,NL1,12\nM1,T,NL1,18\nM2,,NL1,36\nM2,,NL2,6\n",
        "Material,Side,NL1 (s),NL2 (pcs/min)\nM1,B,12,\nM1,T,18,\nM2,,36,10\n",
        "Material,Product,Side,Line,UPH\n,Amp,B,NL1,300\n,Amp,,NL1,200\nM2,Amp,,NL1,100\nM2,,,NL2,600\n",
    ],
)
def test_rates_by_product(books, rates):
    book = books.read({"orders": JOBS, "rates": rates})
    assert (book.lines, hours(book.run_time)) == (("NL1", "NL2"), [[2, 0], [3, 0], [6, 1]])


def test_an_orders_own_cell_overrules_the_rates(books):
    orders = "Order,Product,Qty,NL1,Hours\nA,Amp,600,,\nB,Amp,600,100,\nC,Amp,600,0,\nD,Amp,600,,5\n"
    book = {"orders": orders, "rates": "Product,NL1,NL2\nAmp,300,200\n"}
    assert hours(books.read(book).run_time) == [[2, 3], [6, 3], [0, 3], [5, 5]]
    assert hours(books.read(book | {"orders": "Order,Product,Qty\nA,Amp,600\n"}, lines=["NL2"]).run_time) == [[3]]


def test_a_rate_for_any_line(books):
    book = books.read(
        {"orders": JOBS, "rates": "Product,Line,Rate\nAmp,,300\nAmp,NL2,0\n", "lines": "Line\nNL1\nNL2\n"}
    )
    assert dict(zip(book.lines, hours(book.run_time[0]), strict=True)) == {"NL1": 2, "NL2": 0}
    assert hours(books.read({"orders": JOBS, "rates": "Product,Rate\nAmp,300\n"}, lines=2).run_time[0]) == [2, 2]


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ("Material,NL1\nM1,300\n", "row 4: no line can run job C/T: it has no rate or run time above 0, here or in"),
        ("Product,Line,Rate\nAmp,NL1,300\nAmp,NL1,200\n", "rates.csv, row 3: gives another rate for the same as row 2"),
        ("Product,NL1\nAmp,fast\n", "rates.csv, row 2, column NL1: 'fast' is not a number"),
        ("Thing,NL1\nAmp,300\n", "is not used, as it has no column MaterialNumber or ProductType"),
    ],
)
def test_bad_rates(books, rates, message):
    assert message in books.faults({"orders": JOBS, "rates": rates})


def test_a_sheet_of_other_rates_stops_nothing(books):
    book = {"orders": ORDERS, "rates": "Currency,Rate\nEUR,1.1\n"}
    assert "rates.csv: is not used" in warnings(books.read(book))
    assert warnings(books.read(book, ignore=["rates.*"])) == ""


@pytest.mark.parametrize("table", ["setups", "stencils", "downtime"])
def test_an_empty_file_is_warned_of(books, table):
    assert f"{table}.csv: is empty" in warnings(books.read({"orders": ORDERS, table: ""}))


@pytest.mark.parametrize(
    ("table", "is_warned"),
    [
        ("From,Amp,Meter\nCold,1,1\nAmp,0,2\nMeter,1,0\n", True),
        ("To \\ From,Cold,Amp,Meter\nAmp,1,0,2\nMeter,1,1,0\n", True),
        ("From,To,Hours\nCold,Amp,1\nAmp,Meter,2\nMeter,Amp,1\n", True),
        ("From,Amp,Meter,Cold\nCold,1,1,0\nAmp,0,2,1\nMeter,1,0,1\n", False),
        ("From,Amp,Meter\nSTART,1,1\nCold,1,1\nAmp,0,2\nMeter,1,0\n", False),
    ],
)
def test_first_setups_under_an_unknown_name_are_warned_of(books, table, is_warned):
    assert (
        "the setups from Cold are not used" in warnings(books.read({"orders": ORDERS, "setups": table}))
    ) == is_warned
