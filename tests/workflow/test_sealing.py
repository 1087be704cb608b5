import csv

import pytest

from tests.office import aisdata

SURVEY = """Survey of the north field
Point;Lat;Long;Elev (ft);Integrity
M1;500600.25N;0083000.10E;820,5;routine
M2;50,101;8,501;821;routine
"""
GRID = "Point,Easting,Northing,Elevation (m)\nM1,3470000.125,5540000,250\n"
STATED = ("--kind", "obstacle", "--accuracy", "5", "--vertical-accuracy", "3")


def sealed(folder, table, *options):
    (folder / "survey.csv").write_text(table)
    ran = aisdata("seal", folder / "survey.csv", *STATED, *options)
    assert ran.status == 0, ran
    assert (folder / "survey.csv").read_text() == table
    return folder / "survey.sealed.csv"


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_the_sealed_table_keeps_its_digits_and_needs_no_options(tmp_path):
    path = sealed(tmp_path, SURVEY)
    names = "kind", "latitude", "longitude", "elevation_m", "attribute:integrity"
    assert [[row[name] for name in names] for row in rows_of(path)] == [
        ["obstacle", "500600.25N", "0083000.10E", "250.0884", "routine"],
        ["obstacle", "50.101", "8.501", "250.2408", "routine"],
    ]
    report = aisdata("check", path, "--json").json
    assert (report["file_crc"], report["record_crc"]) == ("match", {"match": 2, "mismatch": 0})


@pytest.mark.parametrize("with_manifest", [True, False])
@pytest.mark.parametrize(
    ("table", "crs", "operation"),
    [(SURVEY, (), {}), (GRID, ("--crs", "31467"), {"operation": "EPSG:1777"})],
    ids=["geographic", "grid"],
)
def test_the_office_verifies_it_by_its_crcs(sqlite_office, table, crs, operation, with_manifest):
    path = sealed(sqlite_office.folder, table, *crs)
    if not with_manifest:
        path.with_name("survey.sealed.csv.manifest.json").unlink()
    batch = sqlite_office.receive(path, **operation).batch
    ran = sqlite_office.run("verifier", "verify", batch, "--origin-crc", "--json")
    assert (ran.status, ran.json["verified"]) == (0, len(rows_of(path)))


@pytest.mark.parametrize(("right", "wrong"), [("3470000.125", "3470000.126"), ("31467", "5677")])
def test_the_crc_covers_grid_coordinates_and_their_crs(tmp_path, right, wrong):
    path = sealed(tmp_path, GRID, "--crs", "EPSG:31467")
    path.write_text(path.read_text().replace(right, wrong))
    ran = aisdata("check", path, "--json", "--operation", "EPSG:1777")
    assert (ran.status, ran.json["file_crc"]) == (1, "mismatch")
    assert ran.json["record_crc"] == {"match": 0, "mismatch": 1}


@pytest.mark.parametrize(
    ("table", "options", "status", "cause"),
    [
        (SURVEY.replace("500600", "500660"), (), 1, "60.25 seconds"),
        (SURVEY, ("--output", "survey.csv"), 2, "being sealed"),
        (GRID, ("--crs", "Gauss"), 2, "not the exact name of a CRS"),
        ("ident,lat,lon\n", (), 2, "no point"),
        ("<AIXM-Snapshot/>", (), 2, "only CSV and workbooks"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, monkeypatch, table, options, status, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "survey.csv").write_text(table)
    ran = aisdata("seal", "survey.csv", *options)
    assert ran.status == status
    assert cause in ran.out + ran.err
    assert [path.read_text() for path in tmp_path.iterdir()] == [table]
