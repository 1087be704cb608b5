import gzip
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aisdata.exchange.arinc424 import reader
from aisdata.model.errors import InputError
from aisdata.model.points import IDENTITY
from tests.exchange.fixed_width import damaged, read_with, uas
from tests.needs import shared

KCOS = "arinc424/derived-kcos-resealed.dat"
VOR_LINE, AIRPORT_LINE, RUNWAY_LINE, PATH_POINT_LINE = 3, 5, 6, 15


@pytest.fixture
def lines():
    return shared(KCOS).read_text().splitlines()


@pytest.fixture
def read(tmp_path):
    def read_lines(lines, end="\r\n", encoding="ascii"):
        path = tmp_path / "delivery.dat"
        path.write_bytes("".join(line + end for line in lines).encode(encoding))
        return read_with(reader.read, path)

    return read_lines


def put(lines, line, column, text):
    old = lines[line - 1]
    lines[line - 1] = old[: column - 1] + text + old[column - 1 + len(text) :]
    return lines


def unsealed(lines):
    """Without headers, but with the same line numbers."""
    return ["", "", *lines[2:]]


@pytest.mark.parametrize(
    ("name", "records", "blocks", "rules"),
    [
        ("FAACIFP18_230126.gz", 385_106, 4771, []),
        ("FAACIFP18_260319.gz", 397_270, 4900, ["line-ends"]),  # This copy has lost its CRs.
    ],
)
def test_a_whole_faa_file_passes(name, records, blocks, rules):
    reading = read_with(reader.read, shared(f"arinc424/{name}"))
    account = reading.account
    assert (account.records, account.file_crc) == (records, "match")
    assert (account.record_crc_match, account.record_crc_mismatch) == (blocks, 0)
    assert [finding.rule for finding in reading.findings] == rules
    assert not reading.points.duplicated(list(IDENTITY)).any()
    assert account.operations == {"EPSG:4269": "nad83-null"}
    assert set(reading.points["crs"]) <= {"EPSG:4269", "EPSG:4326"}
    assert account.facts["effective"] == f"20{name[10:12]}-{name[12:14]}-{name[14:16]}"


def test_values_come_with_their_units(read, lines):
    reading = read(lines)
    threshold = reading.point("threshold", "31")
    assert threshold["latitude_uas"] == uas(38, 48, 27.98)
    assert threshold["longitude_uas"] == -uas(104, 41, 44.70)
    assert (threshold["elevation_um"], threshold["vertical_datum"]) == (6135 * 304_800, "MSL")
    assert threshold["ellipsoidal_height_um"] == 1_852_100_000
    assert (threshold["length_ft"], threshold["displacement_ft"]) == ("8270", "356")
    assert (threshold["magnetic_bearing_deg"], threshold["crs"]) == ("307.0", "EPSG:4269")
    assert reading.point("localizer", "ICOS")["frequency_mhz"] == "109.90"
    assert reading.point("glide-path", "ICOS")["glide_path_angle_deg"] == "3.00"
    ltp = reading.point("ltp", "R31")
    assert (ltp["latitude_uas"], ltp["elevation_um"]) == (uas(38, 48, 27.987), 1_869_900_000)
    assert "latitude_uas" in ltp["origin_crc"]
    assert "elevation_um" not in ltp["origin_crc"].split(",")
    assert reading.account.facts["issued"] == "2026-03-25"
    assert reading.findings == []


@pytest.mark.parametrize(
    ("end", "encoding"), [("\n", "ascii"), ("\r", "ascii"), ("\r\n", "utf-16")]
)
def test_changed_line_ends_are_told_from_changed_content(read, lines, end, encoding):
    reading = read(lines, end, encoding)
    assert reading.account.file_crc == "match"
    assert [(f.rule, f.severity) for f in reading.findings] == [("line-ends", "warning")]


@pytest.mark.parametrize(("line", "column"), [(RUNWAY_LINE, 40), (2, 50), (RUNWAY_LINE, 133)])
def test_changed_content_fails_the_file_crc(read, lines, line, column):
    reading = read(put(lines, line, column, "7"))
    assert reading.account.file_crc == "mismatch"
    assert [finding.rule for finding in reading.account.findings] == ["file-crc"]
    assert reading.account.record_crc_match == 5


def test_a_lost_first_header_does_not_pass_for_a_file_without_a_crc(read, lines):
    assert [finding.rule for finding in read(lines[1:]).errors] == ["header"]


def test_an_excerpt_fails_its_header_with_the_known_crc():
    reading = read_with(reader.read, shared("arinc424/cifp-2604-excerpt.dat"))
    assert [finding.rule for finding in reading.findings] == ["file-crc", "record-count"]
    assert "3A0AE80D" in reading.findings[0].message
    assert reading.account.record_crc_match == 58


def test_every_changed_digit_of_a_data_block_is_located_to_its_line(read, lines):
    record = lines[PATH_POINT_LINE - 1]
    columns = [at for at in (*range(21, 26), *range(28, 123)) if record[at].isdigit()]
    changed = [record[:at] + str((int(record[at]) + 1) % 10) + record[at + 1 :] for at in columns]
    reading = read([record, *changed])
    assert {finding.line for finding in reading.errors} == set(range(2, len(changed) + 2))
    assert reading.account.record_crc_mismatch == len(changed) > 80
    assert (reading.points["origin_crc"] != "").tolist()[:4] == [True, True, False, False]


@pytest.mark.parametrize(
    ("line", "column", "text", "field", "words"),
    [
        (RUNWAY_LINE, 67, "00-14", "elevation_ft", "'00-14'"),
        (RUNWAY_LINE, 38, "60", "latitude", "seconds are 60"),
        (RUNWAY_LINE, 46, "61", "longitude", "minutes are 61"),
        (RUNWAY_LINE, 42, "N", "longitude", "letter 'N'"),
        (RUNWAY_LINE, 34, "91", "latitude", "up to 90"),
        (RUNWAY_LINE, 42, " " * 10, "longitude", "blank"),
        (RUNWAY_LINE, 33, " " * 19, "latitude", "blank"),
        (RUNWAY_LINE, 28, "3601", "magnetic_bearing_deg", "3600"),
        (RUNWAY_LINE, 23, "O8270", "length_ft", "digits"),
        (VOR_LINE, 91, "XYZ", "datum", "'XYZ' is not known"),
        (PATH_POINT_LINE + 1, 41, "18858+", "elevation_m", "columns 41-46"),
    ],
)
def test_a_bad_field_quarantines_its_record_alone(read, lines, line, column, text, field, words):
    reading = read(unsealed(put(lines, line, column, text)))
    finding = reading.errors[0]
    assert (finding.line, finding.field) == (line, field)
    assert words in finding.message
    assert {error.line for error in reading.errors} == {line}
    assert set(reading.points.loc[list(finding.rows), "line"]) == {min(line, PATH_POINT_LINE)}
    assert reading.account.record_crc_match == 5


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        (lambda text: text[:40] + text[41:], "record-length"),
        (lambda text: text[:40] + "0" + text[40:], "record-length"),
        (lambda text: text[:110] + "É" + text[111:], "record-character"),
        (lambda text: "X" + text[1:], "record-type"),
        (lambda text: text[:12] + "F" + text[13:100], "record-length"),
        (lambda text: text[:21] + "2" + text[22:], "continuation"),
    ],
)
def test_a_damaged_line_is_kept_with_one_error(read, lines, change, rule):
    lines[RUNWAY_LINE - 1] = text = change(lines[RUNWAY_LINE - 1])
    reading = read(unsealed(lines), encoding="utf-8")
    [finding] = reading.errors
    assert (finding.rule, finding.line) == (rule, RUNWAY_LINE)
    assert reading.points.loc[finding.rows[0], "source_text"] == text.rstrip()


def test_unknown_types_and_continuations_are_counted(read, lines):
    runway = lines[RUNWAY_LINE - 1]
    continuation = (runway[:21] + "2J  SUPPLIER'S OWN").ljust(123) + runway[123:]
    unknown = runway[:12] + "Z" + runway[13:]
    reading = read([runway[:21] + "1" + runway[22:], continuation, unknown])
    assert reading.account.continuations == 1
    assert reading.account.passed_over == Counter({"unknown record type (PZ)": 1})
    assert reading.point("threshold", "13")["arinc_continuation_2"] == "2J  SUPPLIER'S OWN"
    assert [(f.rule, f.severity) for f in reading.findings] == [("continuation-unknown", "warning")]


def test_a_record_without_a_datum_takes_its_aerodromes(read, lines):
    put(lines, AIRPORT_LINE, 87, "NAS")
    elsewhere = lines[RUNWAY_LINE - 1].replace("KCOS", "KXYZ")
    reading = read([*lines[2:RUNWAY_LINE], elsewhere])
    assert reading.points["crs"].tolist() == [*["EPSG:4269"] * 2, *["EPSG:4267"] * 2, ""]
    assert "aerodrome" in reading.account.assumptions[0]


def test_a_record_is_never_split_between_chunks(read, lines, monkeypatch):
    whole = read(unsealed(put(lines, PATH_POINT_LINE, 45, "1")))
    monkeypatch.setattr(reader, "CHUNK_ROWS", 3)
    monkeypatch.setattr(reader, "_RECORDS_AT_ONCE", 7)
    in_pieces = read(unsealed(lines))
    assert in_pieces.points[whole.points.columns].equals(whole.points)
    assert [f.rows for f in in_pieces.findings] == [f.rows for f in whole.findings] != []


def test_a_packed_file_is_checked_as_sent(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(shared(KCOS).read_bytes()))
    reading = read_with(reader.read, tmp_path / "a.gz")
    assert (reading.account.file_crc, reading.findings) == ("match", [])


@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(st.data())
def test_no_damage_ends_in_a_traceback_or_passes_as_sealed(tmp_path_factory, data):
    sent = shared(KCOS).read_bytes()
    path = tmp_path_factory.getbasetemp() / "damaged.dat"
    path.write_bytes(received := data.draw(damaged(sent)))
    try:
        reading = read_with(reader.read, path)
    except InputError as error:
        assert "damaged.dat" in str(error)
        return
    if reading.account.file_crc == "match":
        assert received.split() == sent.split()
