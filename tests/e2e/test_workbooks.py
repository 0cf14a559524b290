"""Workbooks as openpyxl saves them, and with the parts that only Excel writes."""

import zipfile

import openpyxl
import pytest

from tests.e2e.test_warm_start import BRACKET, POOR_ANSWER
from tests.harness import read_csv

GOALS = ["--minimize", "cost", "--maximize", "life"]
TRIALS = [
    ["Bracket trials"],
    [],
    ["Ribs", "Width", "Alloy", "Coated", "Cost", "Life", "Stress"],
    [None, "mm", "-", None, "€", "h", "N/mm2"],
    [4, 0.1 * 3, "LAITON DORÉ", True, 1.125, 1200, 100, None, "best so far"],
    [2, "0,1", "STEEL", False, "0,5", 5, 1e-7],
]


def save(cli, name="trials.xlsx", hidden=(), **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(cli.directory / name)
    return name


def with_cells(cli, cells, strings=""):
    """A workbook whose one sheet has this XML."""
    with (
        zipfile.ZipFile(cli.directory / save(cli, Trials=[["a"]])) as plain,
        zipfile.ZipFile(cli.directory / "made.xlsx", "w", zipfile.ZIP_DEFLATED) as made,
    ):
        parts = {name: plain.read(name) for name in plain.namelist()}
        parts["xl/worksheets/sheet2.xml"] = f"<x:worksheet xmlns:x='x'>{cells}</x:worksheet>"
        parts["xl/sharedStrings.xml"] = f"<sst>{strings}</sst>"
        relation = b'<Relationship Id="s" Type="t/sharedStrings" Target="sharedStrings.xml"/></'
        relations = "xl/_rels/workbook.xml.rels"
        parts[relations] = parts[relations].replace(b"</", relation)
        for name, content in parts.items():
            made.writestr(name, content)
    return "made.xlsx"


def test_a_workbook_reads_like_the_clean_table(cli):
    book = save(cli, hidden=["Old"], Notes=[["ribs", "are", 2]], Trials=TRIALS, Old=TRIALS[:5])
    flags = ["--warm-start", book, "--max-evaluations", 1, "--history", "all.csv"]

    cli("solve", cli.file(BRACKET), *cli.evaluator(POOR_ANSWER), *flags)

    assert (cli.directory / "all.csv").read_text().splitlines()[1:3] == [
        "4,0.3,laiton doré,true,1.125,1200,100,ok",
        "2,0.1,steel,false,0.5,5,1e-07,ok",
    ]
    assert [row["Ribs"] for row in cli.rows("pick", book, *GOALS, "--where", "cost>1")] == ["4"]
    assert '"points":2' in cli("indicators", book, *GOALS, "--json").stdout.replace(" ", "")


def test_a_plate_can_be_told_as_a_workbook(cli, server):
    there = ["--server", server.address]
    job = cli.submit(server, BRACKET)
    plate = cli.rows("ask", job, "--count", 3, *there)
    rows = [
        list((row | {"cost": i, "life": i, "stress": 0}).values()) for i, row in enumerate(plate)
    ]
    rows = [[f"'{v}" if v == "=1+1" else v for v in row] for row in rows]

    cli("tell", job, save(cli, Plate=[list(plate[0]), *rows]), *there)

    front = cli.rows("front", job, *there)
    assert [(row["alloy"], row["ribs"]) for row in front] == [
        (r["alloy"], r["ribs"]) for r in plate
    ]


def test_rich_text_formulas_and_cells_with_no_address(cli):
    strings = "<si><r><t>co</t></r><r><t>st</t></r><rPh><t>no</t></rPh></si><si><t>life</t></si>"
    cells = (
        "<x:row><x:c t='s'><x:v>0</x:v></x:c><x:c t='s'><x:v>1</x:v></x:c>"
        "<x:c t='inlineStr'><x:is><x:t>note</x:t></x:is></x:c></x:row>"
        "<x:row><x:c><x:v>0.10000000000000001</x:v></x:c><x:c><x:f>A2*20</x:f><x:v>2</x:v></x:c>"
        "<x:c t='str'><x:f>T()</x:f><x:v>a_x000A_b_x005F_x0041_</x:v></x:c></x:row>"
    )

    picked = read_csv(cli("pick", with_cells(cli, cells, strings), *GOALS).stdout)

    assert picked == [{"note": "a\nb_x0041_", "cost": "0.1", "life": "2"}]


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"May": TRIALS, "June": TRIALS}, "its sheets 'May', 'June' could be meant"),
        ({"A": [["cost", "life"], [1, 2], [2, "=A3*2"]]}, "row 3, column 'life': '=A3*2' is not"),
        ({"A": [["cost", "life"], [1, "#DIV/0!"], [1, 2]]}, "'#DIV/0!' is not a number"),
        ({}, "it is empty"),
    ],
)
def test_a_workbook_with_no_single_reading_is_refused(cli, sheets, cause):
    assert cause in cli("pick", save(cli, **sheets), *GOALS, status=2).stderr


def test_a_small_file_cannot_swell_without_bound(cli):
    cell = "<row><c r='{}' t='s'><v>0</v></c></row>".format
    for cells, text, cause in [
        (cell("XFD") * 1000, "a", "at most 10 million fields"),
        (cell("A") * 5000, "a" * 30_000, "more than 128 MiB of text"),
        (cell("A"), "a" * 2_000_000, "a cell or tag of more than 1 MiB"),
        ("<a>" * 100, "", "nested too deeply"),
        (cell("ZZZZZZZZZZZZZZZ"), "a", "more than 16384 columns"),
        ("<row>", "", "its XML is damaged"),
    ]:
        book = with_cells(cli, cells, f"<si><t>{text}</t></si>")
        assert cause in cli("pick", book, *GOALS, status=2).stderr
    path = cli.directory / book
    path.write_bytes(path.read_bytes()[:-100])
    assert "damaged or cut short" in cli("pick", book, *GOALS, status=2).stderr
