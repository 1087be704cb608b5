"""Tables as people save them give the points of a clean one, or an error that names the cause."""

import codecs
import io
import subprocess
import zipfile
from datetime import date, timedelta
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aisdata.exchange import lines
from aisdata.exchange.table import delimited
from aisdata.exchange.table.delimited import split_evenly, split_plainly
from aisdata.model.errors import InputError
from tests.exchange.tables import read_content, read_file
from tests.needs import program

CLEAN = """ident,name,latitude,longitude,elevation_m,survey_date
007,Mühle,47.5,8.25,412.5,2024-03-25
2E5,'s-Hoek,-47.125,-8.5,-3,2024-03-25
"""
seeded = settings(derandomize=True, deadline=None, max_examples=40)


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


ROWS = [
    ["Survey"],
    [],
    [None, "Ident", "Name", "Lat", "Lon", "Elev (m)", "Survey date"],
    [None, "007", "Mühle", timedelta(hours=47.5), 8.25, 412.5, date(2024, 3, 25)],
    [],
    [None, "2E5", "'s-Hoek", -47.125, -8.500000000000002, -3, "25.3.2024"],
]
SAVED = {
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n") + "\x1a",
    "cr": CLEAN.replace("\n", "\r").rstrip(),
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "title": "Obstacles, 2024; draft\n,,,\n\n" + CLEAN,
    "title in capitals": "SURVEY OF OBSTACLES " * 6 + "2024\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,\n  \n"),
    "headings": CLEAN.replace("ident,name,latitude,longitude", "ID,NAME,Lat. (WGS 84),LONG"),
    "blanks": CLEAN.replace(",", " ,\u00a0"),
    "quotes": "".join(f'"{line}"\n' for line in CLEAN.replace(",", '", "').splitlines()),
    "trailing separator": CLEAN.replace("25\n", "25,\n"),
    "row of units": CLEAN.replace("_m,survey_date", ",survey_date\n,,deg,deg,[m],"),
    "joined files": CLEAN.replace("2E5", CLEAN.splitlines()[0] + "\n# part 2\n2E5"),
    "dates": CLEAN.replace("2024-03-25", "03/25/2024", 1).replace("2024-03-25", "25 MAR 2024"),
    "workbook": workbook([["Read me"]], ROWS, []),
}


@pytest.mark.parametrize("saved", SAVED)
def test_the_same_points_as_a_clean_file(tmp_path, saved):
    read = read_content(tmp_path, SAVED[saved])
    assert [finding.rule for finding in read.findings] == ["encoding"] * (saved == "code page")
    assert read.records == read_content(tmp_path, CLEAN).records
    assert read.points.loc[1, ["ident", "name", "latitude_uas"]].tolist() == [
        "2E5",
        "'s-Hoek",
        -169_650_000_000,
    ]


def test_a_workbook_written_by_gdal(tmp_path):

    clean = read_content(tmp_path, CLEAN)
    path = tmp_path / "table.ods"
    subprocess.run([program("ogr2ogr"), "-f", "ODS", path, tmp_path / "table.csv"], check=True)
    read = read_file(path)
    assert (read.account.format, read.records) == ("ods", clean.records)


def test_a_workbook_of_excel_97(tmp_path):
    """The file holds the rows of CLEAN, and was written with the xlwt package."""
    read = read_file(Path(__file__).with_name("clean.xls"))
    assert (read.account.format, read.records) == ("xls", read_content(tmp_path, CLEAN).records)


def test_what_was_passed_over_is_said(tmp_path):
    assert read_content(tmp_path, SAVED["title"]).said("Obstacles 2024; draft")
    assert read_content(tmp_path, SAVED["code page"]).said("--encoding")
    assert read_content(tmp_path, SAVED["workbook"]).said("not 'S0', 'S2'")
    assert read_content(tmp_path, SAVED["joined files"]).account.passed_over == {
        "repeated heading row": 1,
        "comment": 1,
    }


@pytest.mark.parametrize(
    ("saved", "numbers"), [("title", [5, 6]), ("empty rows", [5, 9]), ("workbook", [4, 6])]
)
def test_lines_are_those_of_the_file(tmp_path, saved, numbers):
    assert read_content(tmp_path, SAVED[saved]).points["line"].tolist() == numbers


def test_a_row_of_several_lines_may_span_blocks(tmp_path, monkeypatch):
    for module in (lines, delimited):
        monkeypatch.setattr(module, "BLOCK_BYTES", 40)
    rows = "".join(f'P{n},"one\r\n\r\n""two""",47.5,8.5\r\n' for n in range(6))
    read = read_content(tmp_path, "ident,name,lat,lon\r\n" + rows)
    assert (read.findings, set(read.points["name"])) == ([], {'one\n\n"two"'})
    assert read.points["line"].tolist() == [2, 5, 8, 11, 14, 17]


def test_several_sheets_of_points_need_a_choice(tmp_path):
    with pytest.raises(InputError, match="--sheet: 'S0', 'S1'"):
        read_content(tmp_path, workbook(ROWS, ROWS[:4]))
    assert len(read_content(tmp_path, workbook(ROWS, ROWS[:4]), sheet="s1").points) == 1


def test_a_sheet_beyond_the_limit_is_refused_unread(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(data := io.BytesIO())
    with pytest.raises(InputError, match="XFD1000000"):
        read_content(tmp_path, data.getvalue())


def test_a_spreadsheets_error_is_not_an_empty_cell(tmp_path):
    rows = [["ident", "lat", "lon", "elevation_m"], ["A", 47.5, 8.5, "#REF!"], ["B", 47, 8, "=1+1"]]
    read = read_content(tmp_path, workbook([[], [], *([None, None, *row] for row in rows)]))
    assert [(f.line, f.field) for f in read.errors] == [(4, "elevation_m"), (5, "elevation_m")]
    assert "#REF!" in read.errors[0].message


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A,x,47,5,8.5,", "5 cells and has 6"),
        ("A,x,47.5,120", "5 cells and has 4"),
        ('A,"x,47.5,8.5,1', "not closed"),
        ("Total,,47.5,8.5,1", "seems to be a total"),
    ],
)
def test_a_broken_row_spoils_only_itself(tmp_path, row, cause):
    read = read_content(tmp_path, f'ident,name,lat,lon,elev_m\n{row}\nB,12",47.5,8.5,1\n')
    [error] = read.errors
    assert (error.rule, error.line, *error.rows) == ("row-shape", 2, 0)
    assert cause in error.message
    assert read.points["ident"].tolist() == [row.partition(",")[0], "B"]
    assert read.points["source_text"][0] == row


@seeded
@given(st.lists(st.lists(st.text('a ,"', max_size=4), min_size=2, max_size=2).map(",".join)))
def test_the_fast_split_equals_the_plain_one(rows):
    for data in (f"x,y\n\n{row}\n".encode() for row in rows[:4]):
        fast = split_evenly(data, ",", 2, 1)
        plain, _ = split_plainly(data, ",", 2, 1, last=True)
        assert fast is None or fast.to_dict("list") == plain.to_dict("list")


def stored(data):
    """A workbook in parts, so that damage reaches its XML."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def damaged(data, edits):
    for place, length, junk in edits:
        place %= len(data) + 1
        data = data[:place] + junk + data[place + length :]
    return data


junk = st.sampled_from([b"", b'"', b",", b"\n", b";", b"\xff", b"\0", b"'", b"-", b"E", b"9" * 30])
edits = st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 9), junk), min_size=1, max_size=4)


@settings(seeded, max_examples=80)
@given(st.sampled_from([CLEAN.encode(), SAVED["utf-16"], SAVED["workbook"], None]), edits)
def test_no_damage_ends_in_a_traceback(tmp_path_factory, data, edits):
    if data is None:
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            for name, part in stored(SAVED["workbook"]).items():
                archive.writestr(name, damaged(part, edits) if "sheet2" in name else part)
        data, edits = packed.getvalue(), []
    try:
        read = read_content(tmp_path_factory.mktemp("damaged"), damaged(data, edits))
    except InputError as error:
        assert "table.csv" in str(error)
    else:
        unplaced = read.points.index[read.points["latitude_uas"].isna()]
        assert set(unplaced) <= {row for error in read.errors for row in error.rows}
