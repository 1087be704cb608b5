"""The native table: an export reads back as the same records."""

import csv
import io
import time
from datetime import UTC, datetime

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aisdata.exchange.edition import Edition
from aisdata.exchange.table.native import decimal_texts
from aisdata.exchange.table.reader import read_cells
from aisdata.exchange.table.writer import CSV, XLSX, write_native_csv
from aisdata.model.angle import degrees_text
from aisdata.model.attributes import attributes_text
from aisdata.model.errors import DamageError, RefusedError
from aisdata.model.points import RECORD, point_table
from aisdata.model.pointset import PointSet
from aisdata.model.record import record_crcs
from aisdata.model.units import UAS_PER_DEGREE
from aisdata.model.vocabulary import Kind, Origination, Use
from tests.exchange.tables import read_content, read_file

NOW = datetime(2026, 1, 22, tzinfo=UTC)
EDITION = Edition(NOW, NOW, "AIS", None)
MAST = {
    "ident": "007",
    "kind": "obstacle",
    "region": "NA",
    "latitude_uas": -1_661_000_000,
    "longitude_uas": 171_000_000_001,
    "elevation_um": 461_162_400,
}
FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "\r=1", "'=1", '=HYPERLINK("x",1)']
HEADINGS = """name lat elev height height_m length_ft type datum uuid crc32q version integrity id
operation date survey_date true_bearing_deg remark remarks unit attribute:a Name =a x_ easting"""


def published(rows):
    columns = {
        name: pd.array([row.get(name) for row in rows], dtype="Int64" if dtype == "Int64" else None)
        for name, dtype in RECORD.items()
    }
    points = point_table(columns)
    return points.assign(crc32q=record_crcs(points), version=pd.array([7] * len(rows), "Int64"))


def export(folder, writer, points, size=3):
    path = folder / f"export{writer.suffix}"
    chunks = PointSet(points.iloc[start : start + size] for start in range(0, len(points), size))
    with path.open("wb") as out:
        assert list(writer.write(chunks, out, EDITION).rows) == points.index.tolist()
    return path


texts = st.sampled_from([*FORMULAS, "NIL", "01.02.2020", "0150", "1,5", "_x0041_", "a\nb", '\'"a"'])
texts |= st.text("a1-'\",; \n\r\\|#é\u00a0\ufeff\x1a", max_size=6)
lengths = st.none() | st.integers(-(10**10), 10**10)
accuracies = st.none() | st.integers(1, 10**10)
confidences = st.none() | st.integers(1, 100)
records = st.fixed_dictionaries(
    dict.fromkeys(("aerodrome", "region", "name", "vertical_datum"), texts)
    | dict.fromkeys(("elevation_um", "ellipsoidal_height_um", "undulation_um"), lengths)
    | dict.fromkeys(("accuracy_um", "vertical_accuracy_um"), accuracies)
    | dict.fromkeys(("confidence_pct", "vertical_confidence_pct"), confidences)
    | {
        "ident": texts.filter(bool),
        "kind": st.sampled_from(Kind).map(str),
        "use": st.sampled_from(["", *Use]).map(str),
        "origination": st.sampled_from(["", *Origination]).map(str),
        "latitude_uas": st.integers(-90 * UAS_PER_DEGREE, 90 * UAS_PER_DEGREE),
        "longitude_uas": st.integers(-180 * UAS_PER_DEGREE, 180 * UAS_PER_DEGREE),
        "withdrawn": st.booleans(),
        "attributes": st.dictionaries(st.sampled_from(HEADINGS.split()), texts).map(
            attributes_text
        ),
    }
)


@pytest.mark.parametrize("writer", [CSV, XLSX], ids=["csv", "xlsx"])
@settings(derandomize=True, deadline=None, max_examples=12)
@given(rows=st.lists(records, min_size=3, max_size=6))
def test_an_export_reads_back_as_the_same_records(tmp_path_factory, writer, rows):
    points = published(rows)
    read = read_file(export(tmp_path_factory.mktemp("export"), writer, points))
    assert read.findings == []
    assert read.records == points[list(RECORD)].to_dict("records")
    assert read.account.record_crc_match == len(rows)
    assert set(read.points["origin_crc"]) == {"*"}


def test_the_columns_and_their_spelling(tmp_path):
    points = published([MAST | {"attributes": '{"height_ft":"150","name":"other"}'}])
    assert export(tmp_path, CSV, points).read_text().splitlines() == [
        "ident,kind,aerodrome,region,name,origination,latitude,longitude,elevation_m,"
        "vertical_datum,ellipsoidal_height_m,accuracy_m,vertical_accuracy_m,crc32q,use,"
        "undulation_m,confidence_pct,vertical_confidence_pct,withdrawn,height_ft,attribute:name,"
        "uuid,version,effective_at,integrity,limitation",
        f"007,obstacle,,NA,,,-0.4613888889,47.5000000003,461.1624,,,,,{points['crc32q'][0]},"
        ",,,,,150,other,,7,,,",
    ]


def test_no_text_runs_as_a_formula(tmp_path):
    rows = [MAST | {"name": text, "attributes": attributes_text({text: text})} for text in FORMULAS]
    with export(tmp_path, CSV, published(rows)).open(newline="") as file:
        cells = {cell for row in csv.reader(file) for cell in row}
    assert [cell for cell in cells if cell.startswith(tuple("=+-@\t\r "))] == ["-0.4613888889"]
    sheet = openpyxl.load_workbook(export(tmp_path, XLSX, published(rows))).active
    assert {cell.data_type for row in sheet.iter_rows() for cell in row} == {"s", "n"}


def test_a_workbook_has_the_same_bytes_whenever_it_is_written(tmp_path, monkeypatch):
    first = export(tmp_path, XLSX, published([MAST])).read_bytes()
    monkeypatch.setattr(time, "time", lambda: 1e9)
    assert export(tmp_path, XLSX, published([MAST])).read_bytes() == first
    assert openpyxl.load_workbook(io.BytesIO(first)).properties.created.date() == NOW.date()


def test_a_text_too_long_for_a_cell_is_refused(tmp_path):
    with pytest.raises(RefusedError, match="name of 007"):
        export(tmp_path, XLSX, published([MAST | {"name": "a" * 40_000}]))


@pytest.mark.parametrize("writer", [CSV, XLSX], ids=["csv", "xlsx"])
def test_an_export_of_nothing_reads_back(tmp_path, writer):
    assert list(writer.read_back(export(tmp_path, writer, published([])))) == []


def test_a_changed_digit_fails_its_crc(tmp_path):
    path = export(tmp_path, CSV, published([MAST, MAST | {"ident": "008", "elevation_um": 5}]))
    path.write_text(path.read_text().replace("461.1624", "461.1634"))
    read = read_file(path)
    assert [(f.rule, f.line, f.ident) for f in read.errors] == [("record-crc", 2, "007")]
    assert (read.account.record_crc_match, read.account.record_crc_mismatch) == (1, 1)
    assert read.points["origin_crc"].tolist() == ["", "*"]
    with pytest.raises(DamageError, match="line 2"):
        list(CSV.read_back(path))


def test_a_limitation_travels_on(tmp_path):
    read = read_file(export(tmp_path, CSV, published([MAST]).assign(limitation="Not surveyed")))
    [finding] = read.findings
    assert finding.severity == "shortfall"
    assert "Not surveyed" in finding.message
    assert read.attributes == [{}]


def test_converted_points_have_an_operation_and_no_crc(tmp_path):
    out = io.BytesIO()
    write_native_csv([point_table([MAST | {"operation": "EPSG:1133"}])], out)
    [row] = csv.DictReader(io.StringIO(out.getvalue().decode()))
    assert (row["operation"], row["crc32q"]) == ("EPSG:1133", "")
    read = read_content(tmp_path, out.getvalue())
    assert (read.findings, read.attributes, read.points["origin_crc"][0]) == ([], [{}], "")


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.lists(st.integers(-180 * UAS_PER_DEGREE, 180 * UAS_PER_DEGREE), min_size=1))
def test_a_column_of_degrees_equals_the_plain_spelling(angles):
    written = decimal_texts(pd.Series(angles, dtype="Int64"), UAS_PER_DEGREE, 10)
    assert written.to_pylist() == [degrees_text(angle) for angle in angles]


def test_a_typed_form_is_a_table_of_one_row():
    typed = {"ident": " 007", "kind": "Obstacle", "region": "na", "elevation_m": "1513 ft"}
    chunk = read_cells(pd.DataFrame([typed | {"latitude": "002741S", "longitude": "47.5 E"}]))
    assert chunk.findings == []
    expected = point_table([MAST | {"longitude_uas": 171_000_000_000}])
    assert chunk.points[list(RECORD)].equals(expected[list(RECORD)])


def test_a_forms_findings_name_the_heading():
    typed = {
        "ident": "A",
        "kind": "mast",
        "latitude": "47.5",
        "longitude": "8.5.1",
        "elevation": "3",
    }
    findings = read_cells(pd.DataFrame([typed])).findings
    assert {(f.field, f.line, *f.rows) for f in findings} == {
        ("kind", None, 0),
        ("longitude", None, 0),
        ("elevation", None, 0),
    }
