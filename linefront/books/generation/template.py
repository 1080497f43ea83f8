"""The workbook that a planner fills in: a small book that solves as it is, with a comment on each heading."""

from datetime import date, datetime
from pathlib import Path

from linefront.books.generation.recipes import Tables
from linefront.books.generation.writing import write_book

_TIME = "A date, a date and time, or hours from the plan's start."
_RATE = (
    "Boards an hour on this line; blank or 0 if it cannot build the job."
    " One column a line: add or rename them here and on the lines sheet."
)

COMMENTS = {
    "orders": {
        "WorkOrder": "The order's number. One row for each side to build.",
        "ProductType": "The product family, as on the setups sheet.",
        "Board": "B (bottom) or T (top). T is built after B. Blank for an order with one side.",
        "DueTime": f"{_TIME} A date alone means the end of that day. Blank: never late.",
        "WO_Qty": "Boards to build. A row with 0 is set aside.",
        "SMT_StartTime": f"When the parts are there. {_TIME} Blank: now.",
        "MachineSet": "The stencil. Jobs that share one take turns. Blank: none.",
        "Weight": "How many times an hour late counts: a whole number up to 1000. Blank: 1.",
        "Line": "Pins the job to this line. Blank: any line with a rate.",
        "After": "Jobs that must end first, such as WO-1001 or WO-1001/B. Separate several with ;",
        "LagHours": "The least hours between this order's two sides. Blank: as on the plan sheet."
        " For an order with one side: the hours to wait behind the jobs in After.",
        "FixedStart": "Production starts exactly then: a date and time, or hours from the plan's start. Blank: free.",
        "LatestEnd": f"A hard limit, which every plan keeps. {_TIME} A date alone means the end of that day.",
        "Lots": "Cuts the job into so many near-equal lots, which may run on several lines at once. Blank: 1.",
        **dict.fromkeys(("NL1", "NL2", "NL3"), _RATE),
    },
    "rates": {
        "ProductType": "Rates kept by product, for the cells that the orders leave blank. Or use MaterialNumber.",
        "Board": "Blank: both sides.",
        "Line": "Blank: every line.",
        "Rate": "Boards an hour.",
    },
    "setups": {
        "From": "Hours to change from the row's product type to the column's. START is an empty line."
        " Delete this sheet to have the parts sheet give the changeovers."
    },
    "parts": {
        "ProductType": "One row for each part of each product. Or use MaterialNumber, here and in the orders.",
        "Board": "Blank: both sides.",
        "Part": "A changeover takes SetupHours, plus FeederMinutes (plan sheet) for each part that was not on the line."
        " A pair on the setups sheet overrules it.",
    },
    "stencils": {"MachineSet": "A stencil that is not listed exists once.", "Quantity": "How many copies there are."},
    "lines": {
        "Line": "As in the headings of the orders sheet.",
        "FreeAt": f"When the line can take its first job. {_TIME} Blank: now.",
        "Mounted": "The product type that the line is set up for. Blank: none.",
        "Shifts": "Such as Mon-Fri 06:00-14:00, 14:30-22:00; Sat 06:00-14:00. Blank: round the clock."
        " Add a day of overtime with its date: ...; 2027-03-06 06:00-14:00.",
    },
    "downtime": {
        "Line": "The line that stands still, or ALL for a holiday.",
        "From": _TIME,
        "To": f"{_TIME} A date alone means the end of that day.",
        "Reason": "For your own use.",
    },
    "resources": {
        "Resource": "Anything else that jobs share, such as carriers or a setup crew.",
        "Quantity": "How many there are.",
        "During": "run, setup or both. With setup, every setup takes one, with no row in needs. Blank: run.",
        "Shifts": "When it can be taken, written as on the lines sheet. Blank: always.",
    },
    "needs": {
        "WorkOrder": "An order that holds a resource while it runs.",
        "Board": "Blank: both sides.",
        "Resource": "As on the resources sheet.",
        "Quantity": "How many it holds. Blank: 1.",
        "Line": "The line on which this row holds, in place of the row that names none. Blank: any.",
    },
    "plan": {
        "Setting": "PlanStart: when the plan begins. LagHours: the least wait between an order's sides."
        " SetupHours: the setup time wherever none is given. FeederMinutes: the time to load one part."
    },
}
_HELP = (
    "Replace the example rows on each sheet with your own, and set PlanStart on the plan sheet.",
    "Hover over a heading to see what its column means.",
    "Only WorkOrder, WO_Qty and a rate on some line are required. Delete any column or sheet that you do not need.",
    "Then run: linefront solve THIS-FILE.xlsx --out plan",
)


def template_tables() -> Tables:
    mon, tue, wed = (date(2027, 3, day) for day in (1, 2, 3))
    noon, parts = datetime(2027, 3, 2, 12), datetime(2027, 3, 1, 14)
    rows: Tables = {
        "orders": [
            ["WO-1001", "Controller", "B", mon, 900, None, "ST-11", None, None, None, None, 300, 260, None],
            ["WO-1001", "Controller", "T", mon, 900, None, "ST-12", None, None, None, None, 220, 190, None],
            ["WO-1002", "Sensor", "T", noon, 2400, None, "ST-20", 3, None, None, None, 400, 360, 310],
            ["WO-1003", "Power", "B", tue, 1200, parts, "ST-31", None, None, None, 2, None, 240, 200],
            ["WO-1003", "Power", "T", tue, 1200, parts, "ST-32", None, None, None, 2, None, 180, 150],
            ["WO-1004", "Sensor", "T", mon, 1500, None, "ST-20", None, None, None, None, 400, 360, 310],
            ["WO-1005", "Controller", "B", wed, 1800, None, "ST-11", None, "NL1", None, None, 300, 260, None],
            ["WO-1005", "Controller", "T", wed, 1800, None, "ST-12", None, None, None, None, 220, 190, None],
            ["WO-1006", "Power", "T", mon, 600, None, "ST-33", None, None, None, None, None, 210, 170],
            ["WO-1007", "Sensor", "T", None, 2000, None, "ST-21", None, None, "WO-1002", None, 380, 340, 300],
        ],
        "stencils": [["ST-11", 1], ["ST-12", 1], ["ST-20", 2], *([f"ST-{n}", 1] for n in (21, 31, 32, 33))],
        "lines": [
            ["NL1", None, "Controller", "Mon-Fri 06:00-22:00"],
            ["NL2", datetime(2027, 3, 1, 8), "Sensor", "Mon-Fri 06:00-22:00; Sat 06:00-14:00"],
            ["NL3", None, None, "Mon-Fri 06:00-12:00, 12:30-18:00"],
        ],
        "downtime": [["NL3", datetime(2027, 3, 2, 6), datetime(2027, 3, 2, 10), "Oven service"]],
    }
    # The examples use no FixedStart, LatestEnd or Lots.
    rows["orders"] = [[*row[:-3], None, None, None, *row[-3:]] for row in rows["orders"]]
    tables: Tables = {name: [list(columns), *rows.get(name, [])] for name, columns in COMMENTS.items()}
    tables["setups"] = [
        ["From", "Controller", "Sensor", "Power"],
        ["START", 1, 0.5, 1],
        ["Controller", 0.25, 1.5, 2],
        ["Sensor", 1.75, 0.25, 2.5],
        ["Power", 2, 2.25, 0.25],
    ]
    tables["plan"] = [
        ["Setting", "Value"],
        ["PlanStart", datetime(2027, 3, 1, 6)],
        ["LagHours", 0.5],
        ["SetupHours", None],
        ["FeederMinutes", None],
    ]
    return {"help": [["How to use this workbook"], *([line] for line in _HELP)]} | tables


def write_template(path: Path, overwrite: bool = False) -> None:
    write_book(template_tables(), path, "xlsx", overwrite, COMMENTS)
