"""Values that could be read wrongly, or lost, without a word."""

import io
import json
import zipfile
from pathlib import Path

import openpyxl
import pytest

import aisdata
from aisdata.exchange.table import delimited
from aisdata.model.errors import InputError, RefusedError
from tests.exchange.tables import read_content, read_file

ODS = """<office:document-content
 xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
 xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
 xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0"
 xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0">
<office:body><office:spreadsheet><table:table table:name="Points">{}</table:table>
</office:spreadsheet></office:body></office:document-content>"""
BLANKS = '<table:table-cell table:number-columns-repeated="2"/>'


def ods(elevation_cell):
    def row(*texts, last=""):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        return (
            f"<table:table-row>{BLANKS}{''.join(map(cell.format, texts))}{last}</table:table-row>"
        )

    rows = f'<table:table-row table:number-rows-repeated="3">{BLANKS}</table:table-row>'
    rows += row("ident", "latitude", "longitude", "elevation_m")
    rows += row("A", "47.5", "8.5", last=f"<table:table-cell {elevation_cell}</table:table-cell>")
    rows += row("B", "47.5", "8.6", "412.5")
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", ODS.format(rows))
    return out.getvalue()


def xlsx(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        (
            'table:formula="of:=#REF!" office:value-type="string" office:string-value="" '
            'calcext:value-type="error"><text:p>#REF!</text:p>',
            "#REF!",
        ),
        (
            'table:formula="of:=1/0" office:value-type="float" office:value="0">'
            "<text:p>Err:532</text:p>",
            "Err:532",
        ),
        ('table:formula="of:=1+1">', "#NOT CALCULATED"),
    ],
)
def test_a_failed_cell_of_an_ods_is_neither_empty_nor_zero(tmp_path, cell, shown):
    read = read_content(tmp_path, ods(cell))
    assert [(f.ident, f.line, f.value) for f in read.errors] == [("A", 5, shown)]
    assert read.points["elevation_um"].dropna().tolist() == [412_500_000]


def test_a_formula_of_an_ods_may_give_a_number_or_nothing(tmp_path):
    number = 'table:formula="of:=1+1" office:value-type="float" office:value="2"><text:p>2</text:p>'
    assert read_content(tmp_path, ods(number)).points.loc[0, "elevation_um"] == 2_000_000
    assert not read_content(tmp_path, ods('table:formula="of:=T(1)"><text:p/>')).findings


def test_a_failed_cell_of_an_xls_is_not_empty():
    """The file was written with the xlwt package. Its table starts at B2."""
    read = read_file(Path(__file__).with_name("failed.xls"))
    assert [(f.ident, f.line, f.value) for f in read.errors] == [("A", 3, "#REF!")]


def test_a_number_cell_keeps_its_value_under_decimal_commas(tmp_path):
    rows = [("ident", "latitude", "longitude", "elevation_m", "height_m")]
    rows += [("A", "47,5", "8,5", 412.513, 12.125), ("B", 47.125, "8,5", "1.513", "1,513")]
    read = read_content(tmp_path, xlsx(*rows), decimal_mark="comma")
    assert read.points["elevation_um"].tolist() == [412_513_000, 1_513_000_000]
    assert read.attributes == [{"height_m": "12.125"}, {"height_m": "1.513"}]
    assert read.points.loc[1, "latitude_uas"] == 169_650_000_000
    given = [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
    converted = aisdata.convert(given, decimal_mark="comma")["converted"]
    assert [point["elevation_m"] for point in converted] == [412.513, 1513]


def heights_table(*heights):
    rows = (f"P{n};473000N;0083000E;{height}\n" for n, height in enumerate(heights))
    return "ident;latitude;longitude;elevation_m\n" + "".join(rows)


def test_every_row_has_a_say_in_the_decimal_mark(tmp_path):
    read = read_content(tmp_path, heights_table("1.513", *["400"] * 1200, "412,5"))
    assert [finding.value for finding in read.errors] == ["1.513"]
    read = read_content(tmp_path, heights_table("412,5", *["400"] * 1200, "412.5", "1,513"))
    assert [finding.value for finding in read.errors] == ["1,513"]


@pytest.mark.parametrize("heights", [("1.513", "412,5"), ("1,513", "3,5", "412.5")])
def test_a_later_chunk_that_casts_doubt_on_an_earlier_refuses_the_table(
    tmp_path, monkeypatch, heights
):
    monkeypatch.setattr(delimited, "CHUNK_ROWS", 10)
    table = heights_table(*heights[:-1], *["400"] * 30, heights[-1])
    with pytest.raises(InputError, match="--decimal-mark"):
        read_content(tmp_path, table)
    assert not read_content(tmp_path, table, decimal_mark="comma").errors


def test_rows_from_python_come_with_the_readers_assumptions():
    rows = [{"name": "MAST", "latitude": 47.5, "longitude": 8.5, "elevation": 100}]
    result = aisdata.convert(rows, height_unit="ft")
    said = " ".join(result["assumptions"])
    assert "taken as the identifier" in said
    assert "read in ft" in said
    assert (result["records"], result["points"], result["ok"]) == (1, 1, True)


def features(tmp_path, *properties, **members):
    geometry = {"type": "Point", "coordinates": [8.5, 47.5]} | members.pop("geometry", {})
    listed = [{"type": "Feature", "geometry": geometry, "properties": p} for p in properties]
    listed[0] |= members
    return read_content(tmp_path, json.dumps({"type": "FeatureCollection", "features": listed}))


def test_the_crs_of_a_single_feature_or_geometry_counts(tmp_path):
    ed50 = {"crs": {"type": "name", "properties": {"name": "EPSG:4230"}}}
    read = features(tmp_path, {"ident": "A"}, {"ident": "B"}, **ed50)
    assert read.points["crs"].tolist() == ["EPSG:4230", "EPSG:4326"]
    assert features(tmp_path, {"ident": "A"}, geometry=ed50).points["crs"].tolist() == ["EPSG:4230"]


def test_no_property_takes_the_place_of_another(tmp_path):
    given = {"ident": "A", "Own Note": "1", "own_note": "2", "uuid": "X-17", "unit": "Hangar 7"}
    read = features(tmp_path, given | {"attributes": {"own_note": "0"}})
    assert read.attributes == [
        {"own_note": "0", "own_note_2": "1", "own_note_3": "2", "uuid": "X-17", "unit": "Hangar 7"}
    ]


def test_an_elevation_in_metres_whose_feature_says_feet_is_refused(tmp_path):
    given = [{"ident": unit, "elevation_m": 400, "unit": unit} for unit in ("ft", "metres")]
    assert [(f.ident, f.rule) for f in features(tmp_path, *given).errors] == [("ft", "unit")]


LIMITED = """ident,latitude,longitude,crc32q,limitation
A,47.5,8.5,,VFR only by day
B,47.5,8.6,,VFR only
"""


def limitations(findings):
    return [f["message"].partition(": ")[2] for f in findings if f["rule"] == "limitation"]


def test_every_limitation_is_carried_also_through_sealing(tmp_path):
    (path := tmp_path / "table.csv").write_text(LIMITED)
    assert limitations(aisdata.check(path)["findings"]) == ["VFR only by day", "VFR only"]
    sealed = aisdata.seal(path)["output"]
    assert limitations(aisdata.check(sealed)["findings"]) == ["VFR only by day", "VFR only"]


def test_no_advice_is_given_on_a_file_that_fails_its_checksum(tmp_path):
    (path := tmp_path / "table.csv").write_text("ident,latitude,longitude\nA,47.5,8.5\n")
    (tmp_path / "table.csv.crc").write_text("00000000")
    with pytest.raises(RefusedError, match="one of the two has changed"):
        aisdata.advise(path, kind="obstacle", accuracy="1")
