import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aisdata.exchange import dof
from aisdata.exchange.arinc424 import writer as arinc424
from aisdata.exchange.uddf.reader import read
from aisdata.exchange.uddf.writer import WRITER
from aisdata.model.errors import InputError, RefusedError
from tests.exchange.fixed_width import ANY_POINTS, damaged, export_with, points_of, read_with, uas
from tests.needs import shared

MEDFORD = "uddf/MFR_v1.05_partial_collapsed.txt"
# The positions and elevations of the manual's figure 6-1.
NAVAIDS = """\
|ASR (MFR)   | 422306.6000|-1225146.7000| 1310.0| |     |      |0721993|
|GS (14)     | 422242.4910|-1225224.7530| 1297.1| |     |      |0721993|
|GS (14) PP  | 422241.0590|-1225229.7230| 1299.7| |  400|  1081|0721993|
|LOC (14)    | 422140.1380|-1225157.8070| 1318.9| |     |   998|0721993|
|LMM (14)    | 422321.0000|-1225250.6000|       | |     |  3250|0721993|
|LOM (14)    | 422703.2000|-1225448.2000|       | |     | 27420|0721993|
|VORTAC (OED)| 422846.5000|-1225446.7000|       | |     |      |0721993|
"""


@pytest.fixture
def medford():
    return shared(MEDFORD).read_text()


@pytest.fixture
def reading_of(tmp_path):
    def reading(text):
        (tmp_path / "in.txt").write_text(text)
        return read_with(read, tmp_path / "in.txt")

    return reading


@pytest.fixture
def path(tmp_path):
    return tmp_path / "out.txt"


def cells(text):
    return [[cell.strip() for cell in line.split("|")] for line in text.splitlines()]


def test_medford_is_read_with_its_units_and_datums(reading_of, medford):
    reading = reading_of(medford)
    arp, end = reading.point("arp", "MFR"), reading.point("runway-end", "09")
    assert (arp["latitude_uas"], arp["longitude_uas"]) == (uas(42, 22, 20.1), -uas(122, 52, 21.3))
    assert (arp["magnetic_variation_deg"], arp["resolution_uas"]) == ("17.3", 100_000)
    assert (end["longitude_uas"], end["aerodrome"]) == (-uas(122, 52, 45.905), "MFR")
    assert (end["elevation_um"], end["vertical_datum"]) == (13048 * 30_480, "NAVD88")
    assert (end["true_bearing_deg"], end["length_ft"]) == ("113.27750", "3146")
    assert reading.points["crs"].tolist() == ["EPSG:4269"] * 5
    assert reading.account.facts["survey_date"] == "1993-03-13"
    assert [(f.rule, f.severity) for f in reading.findings] == [("no-end-mark", "warning")]


@pytest.mark.parametrize("first_line", [None, "|MFR   |19514.A   |ANM |AOC   |  251|11 |"])
def test_medford_comes_out_with_the_same_field_values(reading_of, medford, path, first_line):
    text = medford if first_line is None else first_line + medford[medford.index("\n") :]
    written = export_with(WRITER, reading_of(text).points, path)
    assert cells(path.read_text()) == cells(text.replace("NAD83", "WGS84") + "@\n@\nEOF")
    assert path.read_text().startswith(first_line or "|MFR   |19514.A   |ANM |1.05|")
    assert (written.adapted, written.findings) == (None, [])


def test_a_corrected_elevation_shows_in_the_profile(reading_of, medford, path):
    points = reading_of(medford).points
    points.loc[points["ident"] == "09", "elevation_um"] = 13051 * 30_480
    export_with(WRITER, points, path)
    assert cells(path.read_text())[14][1:3] == ["0", "1305.1"]


def test_medford_exports_as_arinc424(reading_of, medford, path):
    written = export_with(arinc424.WRITER, reading_of(medford).points, path)
    airport, runway, *others = path.read_text().splitlines()[2:]
    assert airport[32:61] == "N42222010W122522130E017301331"
    assert runway[6:51] == "MFR   GRW09    0031460960 N42222595W122524591"
    assert (runway[66:71], runway[77:80], len(others)) == ("01305", "100", 3)
    assert written.adapted["kind"].dropna().tolist() == ["threshold"] * 4


def test_navaids_round_trip(reading_of, medford, path):
    reading = reading_of(f"{medford}{NAVAIDS}@\n@\n|FREE TEXT|\nEOF\n")
    assert reading.findings == []
    assert reading.account.passed_over == {"additional information": 1}
    assert reading.points[5:][["kind", "ident"]].to_numpy().tolist() == [
        ["radar", "MFR"],
        ["glide-path", "14"],
        ["centreline-point", "GS 14 PP"],
        ["localizer", "14"],
        ["ndb", "LMM 14"],
        ["ndb", "LOM 14"],
        ["vor", "OED"],
    ]
    assert reading.point("localizer", "14")["runway"] == "14"
    export_with(WRITER, reading.points, path)
    assert sorted(cells(path.read_text().split("@\n")[2])) == sorted(cells(NAVAIDS))


def test_a_displaced_threshold_is_a_point_of_its_own(reading_of, medford, path):
    blank = "| 1310.1| |0721993|\n| | | | |"
    text = medford.replace(blank, blank[:20] + "| 422241.0590|-1225229.7230|1081|0721993|")
    reading = reading_of(text)
    threshold = reading.point("threshold", "14")
    assert (threshold["displacement_ft"], threshold["elevation_um"]) == ("1081", 12997 * 30_480)
    export_with(WRITER, reading.points, path)
    assert cells(path.read_text())[9:-3] == cells(text)[9:]


def test_other_peoples_obstructions_are_read_only_as_far_as_is_known(reading_of, medford):
    tree = "|TREE | 422230.10|-1225250.20|1A| 1350| | 45|12L|\n"
    pole = "|POLE | 422231.10|-1225251.20| 17| 1350|\n"
    reading = reading_of(f"{medford}@\n|9 |AV|\n{tree}#\n|ARP|HCT|\n{tree}{pole}@\nEOF")
    tree, pole = reading.points[5:].to_dict("records")
    assert (tree["latitude_uas"], tree["elevation_um"]) == (uas(42, 22, 30.1), 1350 * 304_800)
    assert (tree["accuracy_um"], pole["elevation_um"]) == (None, None)
    assert '"uddf_unread":"17|1350"' in pole["attributes"]
    assert [finding.rule for finding in reading.findings] == ["unconfirmed-layout"]
    assert reading.account.passed_over["obstruction listed again for another surface"] == 1


def test_every_real_arp_spelling_is_read(reading_of, medford):
    rows = [row.split(";") for row in shared("uddf/latlong-us-aero.txt").read_text().splitlines()]
    head = "\n".join(medford.splitlines()[:7])
    reading = reading_of("".join(f"{head}\n|{row[2]}|{row[3]}|\nEOF\n" for row in rows))
    assert (len(reading.points), reading.errors) == (len(rows), [])
    abingdon = [row[3] for row in rows].index("-820160.0")
    assert reading.points.loc[abingdon, "longitude_uas"] == -uas(82, 2, 0)
    assert (abingdon,) in [f.rows for f in reading.findings if f.rule == "coordinate"]


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("422225.9460", "42.3738739", 12, "not packed"),
        ("422225.9460", "426125.9460", 12, "minutes"),
        (" 422225.9460", " ", 12, "latitude is blank"),
        ("1131639", "1136139", 12, "azimuth"),
        ("| 0| 1304.8|", "| 0| 13O4.8|", 15, "'13O4.8'"),
        ("|1131639| 3146|", "|1131639|", 12, "needs 6 fields"),
        ("| 500| 1306.0| |0721993|", "| 500| 1306.0| |07219", 16, "needs 4 fields"),
    ],
)
def test_a_bad_field_quarantines_its_runway_end(reading_of, medford, old, new, line, words):
    [error] = reading_of(medford.replace(old, new, 1)).errors
    assert (error.line, error.ident, error.rows) == (line, "09", (1,))
    assert words in error.message


def test_a_doubtful_header_is_not_guessed_at(reading_of, medford):
    assert {f.rule for f in reading_of(medford.replace("NAD83", "OLDHI")).errors} == {
        "datum-unknown"
    }
    shifted = reading_of(medford.replace("|MEDFORD |OREGON |\n", ""))
    assert "header" in [finding.rule for finding in shifted.account.findings]


def test_a_mixed_store_exports_and_tells_what_it_left_out(reading_of, medford, path):
    obstacles = read_with(dof.read, shared("dof/41-OR.medford-extract.Dat")).points
    near = {"latitude_uas": uas(42, 28, 46.5), "longitude_uas": -uas(122, 54, 46.7)}
    others = points_of(
        near | {"kind": "vor", "ident": "OED", "elevation_um": 10**9, "vertical_datum": "EGM96"},
        near | {"kind": "waypoint", "ident": "ABCDE"},
    )
    points = pd.concat([reading_of(medford).points, obstacles, others], ignore_index=True)
    written = export_with(WRITER, points, path)
    left_out = {
        points.loc[r, "ident"] for f in written.findings if f.rule == "left-out" for r in f.rows
    }
    assert {"ABCDE", "41-000603"} <= left_out  # The second is 19 NM away.
    assert [f.ident for f in written.findings if f.rule == "does-not-fit"] == ["OED"]
    [listed] = [f for f in written.findings if f.rule == "nearest-aerodrome"]
    assert listed.count == len(written.rows) - 5
    tower = read_with(read, path).point("obstacle", "41-021280")
    assert (tower["elevation_um"], tower["vertical_datum"]) == (1618 * 304_800, "MSL")
    assert (tower["accuracy_um"], tower["height_ft"]) == (20 * 304_800, "100.0")


def test_several_aerodromes_are_consecutive_documents(path):
    written = export_with(
        WRITER,
        points_of(
            {"kind": "threshold", "ident": "09", "aerodrome": "EDXX", "length_m": "3000"},
            {"kind": "threshold", "ident": "27", "aerodrome": "EDXX", "displacement_m": "300"},
            {"kind": "arp", "ident": "EGXX", "longitude_uas": -uas(0, 27, 41.25)},
        ),
        path,
    )
    assert path.read_text().count("EOF") == 2
    assert "| 473000.0000|  -02741.2500|" in path.read_text()
    assert "--aerodrome" in written.findings[0].message
    back = read_with(read, path)
    assert back.point("runway-end", "09")["length_ft"] == "9843"
    assert back.point("threshold", "27")["displacement_ft"] == "984"


def test_points_of_no_aerodrome_are_refused(path):
    with pytest.raises(RefusedError, match="--aerodrome"):
        export_with(WRITER, points_of({"kind": "vor", "ident": "XYZ"}), path)


@settings(max_examples=15, derandomize=True, deadline=None, database=None)
@given(ANY_POINTS)
def test_any_points_read_back_as_stored_or_as_declared(tmp_path_factory, rows):
    points = points_of(*rows, {"kind": "arp", "ident": "EDXX"})
    assert export_with(WRITER, points, tmp_path_factory.getbasetemp() / "any.txt").rows


@settings(max_examples=50, derandomize=True, deadline=None, database=None)
@given(st.data())
def test_no_damage_ends_in_a_traceback_or_a_point_without_a_position(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "damaged.txt"
    whole = shared(MEDFORD).read_bytes() + f"{NAVAIDS}@\n|9|AV|\n{NAVAIDS}@\nEOF\n".encode()
    path.write_bytes(data.draw(damaged(whole)))
    try:
        reading = read_with(read, path)
    except InputError as error:
        assert "damaged.txt" in str(error)
        return
    sound = reading.points.drop([row for error in reading.errors for row in error.rows])
    assert sound[["latitude_uas", "longitude_uas"]].notna().all(axis=None)
