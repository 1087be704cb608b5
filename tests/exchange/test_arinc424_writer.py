import gzip
import re

import arinc424
import pytest
from hypothesis import given, settings

from aisdata.exchange.arinc424.reader import read
from aisdata.exchange.arinc424.writer import WRITER
from aisdata.model.errors import DamageError
from tests.exchange.fixed_width import (
    ANY_POINTS,
    export_with,
    points_of,
    read_with,
    uas,
    write_with,
)
from tests.needs import shared

KCOS = "arinc424/derived-kcos-resealed.dat"
WITH_POSITION = re.compile(r"S...(D[ B]|EA|PN|U[CR]|P .{6}[ACGIP]|H .{6}[AC])")
DATUM_AT = {"D ": 90, "DB": 90, "PN": 90, "EA": 84, "PC": 84, "HC": 84, "PA": 86, "HA": 27}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "export.dat"


def records(path):
    return path.read_text().splitlines()[2:]


def exported(points, path):
    return export_with(WRITER, points, path)


def record(*fields):
    """A record from (column, text) pairs."""
    line = list("SEUR".ljust(123) + "000012604")
    for column, text in fields:
        line[column - 1 : column - 1 + len(text)] = text
    return "".join(line)


def on_wgs84(line):
    at = DATUM_AT.get(line[4] + (line[12] if line[4:6] in ("P ", "H ") else line[5]))
    return line[:123] if at is None else f"{line[:at]}WGE{line[at + 3 : 123]}"


def test_a_whole_faa_file_comes_out_as_it_came_but_for_its_datum(path):
    source = shared("arinc424/FAACIFP18_230126.gz")
    written = write_with(WRITER, read_with(read, source).points, path)
    with gzip.open(source, "rt") as lines:
        expected = [on_wgs84(line) for line in lines if WITH_POSITION.match(line)]
    exported_records = records(path)
    assert len(exported_records) == len(expected) > 150_000
    assert [a for a, b in zip(exported_records, expected, strict=True) if a[:123] != b][:3] == []
    assert (written.adapted, written.findings) == (None, [])
    assert [line[123:128] for line in exported_records[99_998:100_000]] == ["99999", "00001"]


def test_the_peer_reads_the_export(path):
    points = read_with(read, shared("arinc424/cifp-2604-excerpt.dat")).points
    exported(points, path)
    latitudes = set()
    for line in records(path):
        peer = arinc424.Record()
        assert peer.read(line), line
        latitudes |= {field.value for field in peer.fields if "Latitude" in field.name}
    assert {"N38482094", "N3848579120"} <= latitudes


def test_the_export_is_sealed_and_reproducible(path, tmp_path):
    points = read_with(read, shared(KCOS)).points
    write_with(WRITER, points, path)
    write_with(WRITER, points[::-1], tmp_path / "again.dat")
    assert path.read_bytes() == (tmp_path / "again.dat").read_bytes()
    reading = read_with(read, path)
    assert (reading.account.file_crc, reading.account.record_crc_match) == ("match", 5)
    assert reading.findings == []
    assert set(reading.points["crs"]) == {"EPSG:4326"}
    assert reading.account.facts.items() >= {
        ("cycle", "2604"),
        ("issued", "2026-03-05"),
        ("effective", "2026-04-16"),
        ("supplier", "EXAMPLE AIS"),
    }


def test_a_correction_shows_and_gets_a_new_block_crc(path):
    points = read_with(read, shared(KCOS)).points.assign(effective_at="2026-01-22T00:00:00Z")
    [label] = points.query("kind == 'ltp' and ident == 'R17LY'").index
    points.loc[label, ["latitude_uas", "effective_at"]] = [uas(38, 48, 57.9137), "2026-03-19"]
    exported(points, path)
    [line] = [line for line in records(path) if line[13:27] == "R17LY RW17L001"]
    assert line[37:48] == "N3848579135"
    assert line[115:123] != "278DAE80"
    assert (line[128:], records(path)[0][128:]) == ("2603", "2601")
    assert read_with(read, path).account.record_crc_match == 5


def test_a_path_point_without_its_other_half_gets_no_crc(path):
    points = read_with(read, shared(KCOS)).points.query("kind == 'ltp'").reset_index(drop=True)
    written = exported(points, path)
    assert {finding.rule for finding in written.findings} == {"fas-crc-absent"}
    assert {line[115:123] for line in records(path)} == {" " * 8}


AERODROME = ((5, "P EDXXED"),)
HERE = (33, "N47300001E008300002")
THERE = "N47310003E008310004"
MLS = (*AERODROME, (13, "LMXYZ1"))
UNSEEN = {
    "gate": (["stand"], [(*AERODROME, (13, "BA 12    0"), HERE, (99, "PIER A"))]),
    "mls": (
        ["mls-azimuth", "mls-elevation", "mls-back-azimuth", "mls-datum"],
        [
            (*MLS, (22, "1500  RW09L"), HERE, (52, "0901" + THERE), (99, "E0020-00120300")),
            (*MLS, (22, "2A"), HERE, (52, "2701" + THERE), (108, "50")),
        ],
    ),
    "locator": (
        ["marker", "ndb"],
        [(*AERODROME, (13, "MIXYZLOM 003550RW09L"), HERE, (56, THERE), (85, "XY"), (98, "01200"))],
    ),
    "airway marker": (["marker"], [((5, "EM"), (14, "K     ED0-.- "), HERE, (85, "WGE"))]),
    "radio": (["communication"], [(*AERODROME, (13, "VTWR0118090 V0"), HERE, (99, "TOWER"))]),
    "radio 19": (
        ["communication"],
        [(*AERODROME, (13, "V  ATCF010TWR01181000118100V"), (93, THERE), (112, " D"))],
    ),
    "area radio": (
        ["communication"],
        [((5, "EVEDGGZRZXF"), (19, "HILL"), (44, "ACC0012345 V0"), (63, THERE))],
    ),
    "area radio 19": (["communication"], [((5, "EVEDGGZRZXFATCF010ACC0123450"), (93, THERE))]),
    "fir arc": (
        ["boundary-point"] * 2,
        [((5, "UFEDGGZRZXF00100"), (33, "RE" + HERE[1] + THERE + "01000900FL245"))],
    ),
    "true bearing and unknown continuations": (
        ["threshold"],
        [
            ((1, "T"), *AERODROME, (13, "GRW09L   109000090T"), HERE, (96, "050")),
            ((1, "T"), *AERODROME, (13, "GRW09L   2J  OWN  TEXT")),
            ((1, "T"), *AERODROME, (13, "GRW09L   3")),
        ],
    ),
}


@pytest.mark.parametrize("name", UNSEEN)
def test_types_that_the_faa_does_not_use_round_trip(name, path, tmp_path):
    kinds, fields = UNSEEN[name]
    lines = [record(*each) for each in fields]
    (tmp_path / "in.dat").write_text("\n".join(lines))
    reading = read_with(read, tmp_path / "in.dat")
    assert (reading.points["kind"].tolist(), reading.errors) == (kinds, [])
    assert set(reading.points["latitude_uas"]) <= {uas(47, 30, 0.01), uas(47, 31, 0.03)}
    assert exported(reading.points, path).adapted is None
    assert [line[:123] for line in records(path)] == [line[:123] for line in lines]


def test_a_kept_continuation_does_not_displace_a_position(path):
    mls = {"ident": "MXYZ", "aerodrome": "EDXX"}
    points = points_of(
        mls | {"kind": "mls-azimuth", "arinc_continuation_2": "2J"},
        mls | {"kind": "mls-back-azimuth"},
    )
    assert exported(points, path).rows == [0, 1]
    assert records(path)[1][21:41] == "2A         N47300000"


def test_points_from_a_table_export_in_the_formats_units(path):
    at = {"aerodrome": "EDXX", "region": "ED"}
    written = exported(
        points_of(
            at | {"kind": "arp", "ident": "ARP", "name": "Köln-Süd", "magnetic_variation_deg": "3"},
            at
            | {"kind": "threshold", "ident": "09L", "length_m": "3000", "true_bearing_deg": "92.34"}
            | {"elevation_um": -4_200_000, "vertical_datum": "EGM96"},
            at | {"kind": "runway-end", "ident": "27R", "latitude_uas": uas(46, 59, 59.9982)},
            at | {"kind": "runway-end", "ident": "09L"},
            {"kind": "vor", "ident": "XYZ", "frequency_mhz": "113.4"},
            {"kind": "dme", "ident": "XYZ", "longitude_uas": -uas(0, 27, 41)},
            {"kind": "waypoint", "ident": "ABCDE", "latitude_uas": -1},
            {"kind": "obstacle", "ident": "MAST"},
        ),
        path,
    )
    vor, waypoint, airport, threshold, end = records(path)
    assert vor[22:74] == "11340VD   N47300000E008300000XYZ N47300000W000274100"
    assert waypoint[4:18] + waypoint[32:41] == "EAENRT   ABCDEN00000000"
    assert airport[51:56] + airport[93:123].rstrip() == "E0030KOLN-SUD"
    assert threshold[13:31] + threshold[66:71] == "RW09L   009843" + "0893-0014"
    assert end[13:41] == "RW27R   0          N47000000"
    assert written.adapted.loc[2, "kind"] == "threshold"
    assert written.adapted.loc[0, ["ident", "name"]].tolist() == ["EDXX", "KOLN-SUD"]
    assert {(finding.rule, finding.ident) for finding in written.findings} == {
        ("left-out", "MAST"),
        ("left-out", "09L"),
        ("calculated-bearing", "09L"),
    }


def test_nothing_is_cut_in_silence(path):
    written = exported(
        points_of(
            {"kind": "waypoint", "ident": "TOOLONG"},
            {"kind": "threshold", "ident": "09"},
            {"kind": "threshold", "ident": "27", "aerodrome": "EDXX", "width_m": "400"},
            {"kind": "ndb", "ident": "AB", "name": "N" * 31},
        ),
        path,
    )
    assert {(finding.rule, finding.ident, finding.value) for finding in written.findings} == {
        ("left-out", "TOOLONG", ""),
        ("left-out", "09", ""),
        ("does-not-fit", "27", "400"),
    }
    assert written.adapted.loc[3, "name"] == "N" * 30
    assert records(path)[1][77:80] == "   "


def test_reading_back_refuses_a_damaged_file(path):
    exported(points_of({"kind": "waypoint", "ident": "ABCDE"}), path)
    path.write_bytes(path.read_bytes().replace(b"N4730", b"N4731"))
    with pytest.raises(DamageError, match="file CRC"):
        list(WRITER.read_back(path))


@settings(max_examples=8, derandomize=True, deadline=None, database=None)
@given(ANY_POINTS)
def test_any_points_read_back_as_stored_or_as_declared(tmp_path_factory, rows):
    exported(points_of(*rows), tmp_path_factory.getbasetemp() / "any.dat")


def test_no_points_make_a_valid_file(path):
    assert exported(points_of({"kind": "obstacle", "ident": "MAST"}), path).rows == []
    assert read_with(read, path).account.file_crc == "match"
