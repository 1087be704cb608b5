import csv
import io
import json

import pytest

from aisdata.workflow.batch_views import show_batch
from tests.geodesy.points import apart_m
from tests.geodesy.test_fit import ZONE_3, old_rows, survey
from tests.needs import shared
from tests.office import aisdata

BERLIN = "ident,easting,northing\nTOWER,4595696.17,5821529.31\n"


@pytest.fixture
def file(tmp_path):
    def write(text, name="points.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def rows_of(ran):
    return list(csv.DictReader(io.StringIO(ran.out)))


def place(row):
    return float(row["latitude"]), float(row["longitude"])


def test_convert_and_replay(file):
    points = file(BERLIN)
    options = "--crs", "EPSG:31468", "--operation", "e1-potsdam", "--accuracy", "1"
    [row] = rows_of(aisdata("convert", points, *options))
    assert place(row) == pytest.approx((52.5185306, 13.4082278), abs=0.01 / 3600)
    assert row["accuracy_m"] == "11.046"
    record = file(aisdata("convert", points, *options, "--json").out, "record.json")
    assert rows_of(aisdata("convert", points, "--replay", record, "--accuracy", "1")) == [row]
    both = aisdata("convert", points, "--replay", record, "--crs", "EPSG:31467")
    assert (both.status, "leave out --crs" in both.err) == (2, True)


def test_import_records_the_operation_and_quarantines_a_swap(sqlite_office, file):
    points = file(BERLIN + "SWAPPED,5821529.31,4595696.17\n")
    options = "--kind", "ndb", "--crs", "EPSG:31468", "--originator", "Survey office", "--json"
    receipt = sqlite_office.run("operator1", "import", points, *options).json
    assert (receipt["accepted"], receipt["quarantined"]) == (1, 1)
    assert any("swapped" in finding["message"] for finding in receipt["findings"])
    shown = json.dumps(show_batch(sqlite_office.operator1, receipt["batch"]), default=str)
    again = aisdata("convert", points, "--replay", file(shown, "batch.json"), "--json").json
    assert [point["operation"] for point in again["converted"]] == ["EPSG:15869"]


def test_each_station_moves_at_its_own_velocity(file):
    names = ",".join(f"velocity_{axis}_mm_per_year" for axis in ("east", "north", "up"))
    points = file(
        f"ident,latitude,longitude,{names}\nA,47.0,11.0,30,0,0\nB,47.0,11.0,0,-20,0\nC,47.0,11.0,,,\n"
    )
    ran = aisdata("convert", points, "--velocity", "own", "--epoch", 2016, "--target-epoch", 2026)
    east, south = map(place, rows_of(ran))
    assert [apart_m(each, (47, 11)) for each in (east, south)] == pytest.approx(
        [0.3, 0.2], abs=1e-4
    )
    assert (east[1] > 11, south[0] < 47) == (True, True)
    assert (ran.status, "no usable velocity" in ran.err) == (1, True)


def test_operations_lists_accuracy_grids_and_the_default():
    listed = aisdata("operations", ZONE_3, "--at", "50N 8.5E", "--json").json["operations"]
    assert [(o["name"], o["accuracy_m"], o["missing_grids"], o["default"]) for o in listed] == [
        ("EPSG:15949", 1, ["de_adv_BETA2007.tif"], False),
        ("EPSG:1777", 3, [], True),
        ("e1-potsdam", 11, [], False),
    ]
    assert "needs --epoch" in aisdata("operations", "ITRF2014").out
    assert "nad83-null" in aisdata("operations").out
    assert aisdata("operations", "EPSG:0").status == 2


def test_fit_finds_a_blunder_and_then_gives_an_operation_for_import(sqlite_office, file, tmp_path):
    old, new = survey(count=9)
    new[4, 0] += 1e-5
    lines = [f"S{n},{r['easting']:.3f},{r['northing']:.3f}" for n, r in enumerate(old_rows(old))]
    local = file("\n".join(["ident,easting,northing", *lines]), "old.csv")
    lines = [f"S{n},{p[0]:.9f},{p[1]:.9f}" for n, p in enumerate(new)]
    gnss = file("\n".join(["ident,latitude,longitude", *lines]), "new.csv")
    saved, plot = tmp_path / "site.toml", tmp_path / "site.svg"
    command = "fit", local, gnss, "--model", "similarity", "--output", saved, "--plot", plot
    refused = aisdata(*command)
    assert (refused.status, saved.exists(), "FAILED at S4" in refused.out) == (1, False, True)
    assert "S4 (outlier)" in plot.read_text(encoding="utf-8")
    report = aisdata(*command, "--exclude", "S4", "--json").json
    assert 0.03 < report["accuracy_m"] < 0.08
    assert aisdata(*command, "--exclude", "S4").status == 2  # an operation is never overwritten
    options = {"operation": "site", "operations_dir": tmp_path, "accuracy": "0.02"}
    sqlite_office.release(local, kind="survey-station", limitation="test", **options)
    stored = sqlite_office.exported()["S0"]
    assert apart_m(place(stored), new[0, :2]) < report["accuracy_m"] < float(stored["accuracy_m"])


def test_fit_names_the_line_of_an_unreadable_point(file):
    points = file("ident,latitude,longitude\nA,50.1,9.1\nB,50.2,9.x\nC,50.3,9.1\n")
    ran = aisdata("fit", points, points, "--crs", "DHDN")
    assert (ran.status, "points.csv, line 3" in ran.err) == (1, True)


@pytest.mark.parametrize(
    ("options", "decision", "why"),
    [
        ("--kind ndb --crs EPSG:31468 --accuracy 1", "transform", "still meet"),
        ("--kind threshold --crs EPSG:31468 --accuracy 0.1", "fit", "operation's own error"),
        ("--kind threshold --accuracy 0.1", "fit", "system is not known"),
        ("--kind ndb --crs EPSG:23032 --accuracy 1", "fit", "from where they lie"),
        ("--kind ndb --crs gk3:EPSG:4004 --accuracy 1", "fit", "no operation of known accuracy"),
        ("--kind threshold --crs EPSG:31468 --accuracy 2", "resurvey", "miss the requirement"),
        ("--kind threshold --crs EPSG:31468 --map-scale 25000", "resurvey", "miss the requirement"),
        ("--kind ndb --map-scale 25000", "resurvey", "projection is not known"),
        ("--kind ndb --crs EPSG:31468", "resurvey", "not stated"),
    ],
)
def test_advise(options, decision, why, file):
    advice = aisdata("advise", file(BERLIN), *options.split(), "--json").json
    assert advice["decision"] == decision
    assert why in advice["groups"][0]["reason"]


def test_advise_decides_by_class_and_needs_one(file):
    text = "ident,kind,latitude,longitude,accuracy_m\n"
    text += "A,ndb,50.1,9.1,5\n09,threshold,50.1,9.2,5\nB,,50.1,9.3,5\n"
    ran = aisdata("advise", file(text))
    assert [line.split(":")[0] for line in ran.out.splitlines() if line[0] != " "] == [
        "RESURVEY",
        "KEEP",
    ]
    assert "Not judged, for want of a kind or a position: 1 point" in ran.err
    assert "give --kind" in aisdata("advise", file(BERLIN), "--crs", "EPSG:31468").err


def test_measure_gives_helsinkis_published_bearing_and_length():
    with shared("tables/helsinki_runways.csv").open(encoding="utf-8") as table:
        first, second, *_ = csv.DictReader(table)
    ends = [f"{row['end_lat']} {row['end_lon']}" for row in (first, second)]
    line = json.loads(aisdata("measure", *ends, "--json").out)
    assert line["true_bearing_deg"] == pytest.approx(float(first["true_bearing_deg"]), abs=0.005)
    assert line["ellipsoid_distance_m"] == pytest.approx(float(first["length_m"]), abs=0.5)
    assert line["magnetic_bearing_deg"] is None


def test_measure_on_a_grid():
    ends = "652000,5207000", "652000,5211000"
    assert "4000.000 m" in aisdata("measure", *ends, "--crs", "EPSG:32632", "--heights", "9,9").out
    swapped = aisdata("measure", "5207000,652000", ends[1], "--crs", "EPSG:32632")
    assert (swapped.status, "check its order" in swapped.err) == (2, True)
