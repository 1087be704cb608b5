import json
import math
import subprocess
import sys

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aisdata.geodesy.conversion import Converter
from aisdata.geodesy.options import ConversionOptions
from aisdata.model.errors import InputError, RefusedError
from aisdata.model.points import UNCONVERTED, point_table
from aisdata.model.units import UAS_PER_DEGREE
from tests.geodesy.points import apart_m, at, convert, grid, positions, table, xyz

BERLIN = grid(4595696.17, 5821529.31)
BERLIN_WGS84 = (52 + 31 / 60 + 6.71 / 3600, 13 + 24 / 60 + 29.62 / 3600)


def near(points, latitude, longitude, tolerance_deg=1e-7):
    return positions(points)[0] == pytest.approx([latitude, longitude], abs=tolerance_deg)


@pytest.mark.parametrize("crs", ["EPSG:31468", "gk3:EPSG:4314"])
def test_berlin_town_hall_to_a_hundredth_of_a_second(crs):
    points, findings, _ = convert(BERLIN, crs=crs, operation="e1-potsdam")
    assert near(points, *BERLIN_WGS84, 0.01 / 3600)
    assert (points["operation"].item(), findings) == ("e1-potsdam", [])
    assert not set(UNCONVERTED) & set(points.columns)


def test_gauss_krueger_zones_may_be_mixed():
    points, *_ = convert(BERLIN, grid(3470000, 5540000), crs="gk3:DHDN", operation="EPSG:1777")
    assert positions(points)[1] == pytest.approx([49.9955841, 8.5805638], abs=1e-7)
    assert apart_m(positions(points)[0], BERLIN_WGS84) < 10
    six, *_ = convert(grid(7412000, 6180000), crs="gk6:EPSG:4284", operation="EPSG:15865")
    one, *_ = convert(grid(7412000, 6180000), crs="EPSG:28407", operation="EPSG:15865")
    assert apart_m(positions(six), positions(one)) < 0.001


def test_northing_first_grid_and_its_swap():
    rows = grid(3470000, 5540000), grid(5540000, 3470000)
    points, [finding], _ = convert(*rows, crs="EPSG:31467", operation="EPSG:1777")
    assert near(points, 49.9955841, 8.5805638)
    assert "easting and northing swapped" in finding.message
    assert (finding.severity, list(finding.rows), finding.line) == ("error", [101], 101)
    assert points.loc[101, ["latitude_uas", "longitude_uas"]].isna().all()
    assert points["operation"].tolist() == ["EPSG:1777", ""]


@pytest.mark.parametrize(
    ("row", "crs", "rule", "words"),
    [
        (at(-30, 20), "EPSG:4230", "outside-area", "check the coordinates"),
        (at(8, 50), "EPSG:4314", "outside-area", "latitude and longitude swapped"),
        (at(45, 100), "EPSG:4267", "outside-area", "longitude the wrong sign"),
        (grid(470000, 5540000), "EPSG:31467", "outside-area", "zone prefix"),
        (grid(32470000, 5540000), "EPSG:25832", "conversion-failed", "zone prefix"),
        (grid(470000, 5540000), "gk3:EPSG:4314", "conversion-failed", "no place"),
        (grid(470000, 45532000), "EPSG:32632", "conversion-failed", "no place"),
        (at(50, 368), "EPSG:4230", "conversion-failed", "no place"),
        (at(50, 8), "EPSG:31467", "crs-mismatch", "easting and northing"),
        (grid(470000, 5540000), "EPSG:4326", "crs-mismatch", "latitude and longitude"),
        (xyz([427816.0, 831590.1, 4642349.9]), "EPSG:4978", "conversion-failed", "no place"),
    ],
)
def test_a_point_that_cannot_be_converted(row, crs, rule, words):
    points, [finding], _ = convert(row, crs=crs)
    assert (finding.rule, finding.severity) == (rule, "error")
    assert words in finding.message
    assert points["latitude_uas"].isna().all()


def test_many_refusals_are_one_finding_with_every_row():
    _, [finding], _ = convert(*[at(-30, 20)] * 30, crs="EPSG:4230")
    assert (finding.count, list(finding.rows)) == (30, list(range(100, 130)))


def test_outside_the_area_on_request_has_unknown_accuracy_and_is_recorded():
    rows = at(-30, 20, accuracy_m=1), at(50, 8, accuracy_m=1)
    points, [finding], converter = convert(
        *rows, crs="EPSG:4230", operation="EPSG:1133", allow_outside_area=True
    )
    assert finding.severity == "warning"
    assert 50 < apart_m(positions(points)[0], (-30, 20)) < 200
    assert points["accuracy_um"].isna().tolist() == [True, False]
    assert converter.record()["options"]["allow_outside_area"] is True
    assert converter.record()["sources"][0]["points_outside_area"] == 1


def test_the_named_one_of_several_operations():
    points, _, converter = convert(at(45, -100), crs="EPSG:4267", operation="EPSG:1173")
    other, *_ = convert(at(45, -100), crs="EPSG:4267", operation="EPSG:1172")
    assert near(points, 44.9999728, -100.0004523)
    assert apart_m(positions(points), positions(other)) == pytest.approx(6.35, abs=0.01)
    [recorded] = converter.record()["sources"][0]["operations"]
    assert (recorded["name"], recorded["accuracy_m"]) == ("EPSG:1173", 10)
    assert "+x=-8 +y=160 +z=176" in recorded["pipeline"]
    assert converter.record()["versions"]["epsg"].startswith("v")


def test_two_kinds_of_foot():
    points, *_ = convert(grid(1600000, 3500000), crs="EPSG:3568", operation="EPSG:1580")
    other, *_ = convert(grid(1600000, 3500000), crs="EPSG:2921", operation="EPSG:1580")
    assert near(points, 40.9347958, -111.6462795)
    assert apart_m(positions(points), positions(other)) == pytest.approx(2.35, abs=0.01)


@pytest.mark.parametrize("operation", [None, "e1-ntf-paris", "e1-ntf", "EPSG:1193"])
def test_grads_from_paris(operation):
    """54 grads is 48.6°, and Paris is 2°20′14.025″ east."""
    paris, *_ = convert(at(54, 1), crs="EPSG:4807", operation=operation)
    greenwich, *_ = convert(at(48.6, 0.9 + 8414.025 / 3600), crs="EPSG:4275", operation="EPSG:1193")
    assert apart_m(positions(paris), positions(greenwich)) < 0.002


def test_a_grid_that_counts_south_and_west():
    turned, *_ = convert(grid(743000, 1043000), crs="EPSG:5513", operation="EPSG:1623")
    plain, *_ = convert(grid(-743000, -1043000), crs="EPSG:5514", operation="EPSG:1623")
    assert near(turned, 50.087, 14.418, 0.01)  # Prague
    assert apart_m(positions(turned), positions(plain)) < 0.001


def test_geocentric_input_gives_both_heights():
    points, *_ = convert(xyz([4278160.287, 831590.119, 4642349.872]), crs="EPSG:4978")
    assert near(points, 47, 11)
    assert points["ellipsoidal_height_um"].item() == pytest.approx(800e6, abs=1000)
    assert points["vertical_datum"].item() == "EGM96"


def test_an_operation_that_stops_short_is_continued():
    points, *_ = convert(at(50, 8, accuracy_m=0.001), crs="EPSG:4314", operation="EPSG:1776")
    direct, *_ = convert(at(50, 8), crs="EPSG:4314", operation="EPSG:1777")
    assert points["operation"].item() == "EPSG:1776+EPSG:1149"
    assert points["accuracy_um"].item() == 4_001_000
    assert apart_m(positions(points), positions(direct)) < 0.001


def test_one_choice_holds_for_later_chunks_and_others_are_added_by_area():
    converter = Converter(ConversionOptions(crs="EPSG:4267"))
    first, _ = converter.convert(table(at(45, -100), at(35, -80)))
    second, _ = converter.convert(table(at(45, -100), at(64, -150)))
    assert first["operation"].tolist() == ["EPSG:1173"] * 2
    assert second["operation"].tolist() == ["EPSG:1173", "EPSG:1176"]
    assert "EPSG:1173 was chosen" in converter.assumptions[0]
    assert "needs us_noaa_conus.tif" in converter.assumptions[0]


def test_an_offshore_operation_is_not_chosen_for_land_in_its_box():
    points, *_ = convert(at(53.05, 8.79), crs="EPSG:4230")  # Bremen, in the box of EPSG:1311
    assert points["operation"].item() == "EPSG:1134"


def test_named_operations_apply_by_area():
    points, *_ = convert(at(45, -100), at(60, -100), operation="EPSG:1173,EPSG:1172")
    assert points["operation"].tolist() == ["EPSG:1173", "EPSG:1172"]


def test_replay_makes_no_new_choice():
    rows = at(45, -100, accuracy_m=1), at(35, -80, ellipsoidal_height_m=10)
    points, _, converter = convert(*rows, crs="EPSG:4267")
    record = json.loads(json.dumps(converter.record(), allow_nan=False))
    alone, *_ = convert(rows[0], crs="EPSG:4267")
    assert alone["operation"].item() != points["operation"].iloc[0]
    pd.testing.assert_frame_equal(Converter.replaying(record).convert(table(*rows))[0], points)
    again, [finding] = Converter.replaying(record).convert(table(rows[0], at(64, -150)))
    assert again.loc[100].to_dict() == points.loc[100].to_dict()
    assert finding.rule == "outside-area"


@pytest.mark.parametrize("record", [{}, [], {"options": {"crs": 5, "x": 1}}, {"options": {}}])
def test_a_damaged_record_is_refused(record):
    with pytest.raises(InputError, match="record"):
        Converter.replaying(record)


def test_ballpark_is_refused_unless_allowed():
    crs = "+proj=longlat +ellps=bessel"
    with pytest.raises(RefusedError, match="--allow-ballpark"):
        convert(at(50, 8), crs=crs)
    points, *_ = convert(at(50, 8, accuracy_m=1), crs=crs, allow_ballpark=True)
    assert points["operation"].item() == "ballpark"
    assert points["accuracy_um"].isna().all()


def test_a_definition_with_its_own_parameters_has_unknown_accuracy():
    crs = "+proj=longlat +ellps=airy +towgs84=446.448,-125.157,542.06,0.15,0.247,0.842,-20.489"
    points, *_ = convert(at(52, -1, accuracy_m=1), crs=crs)
    assert near(points, 52.0004396, -1.0015262)
    assert points["accuracy_um"].isna().all()


@pytest.mark.parametrize(
    ("row", "options", "words"),
    [
        (grid(470000, 5540000), {}, "give --crs"),
        (at(50, 8, crs="EPSG:4230"), {"crs": "EPSG:4326"}, "file says"),
        (at(50, 8, crs="EPSG:4326"), {"crs": "EPSG:4230"}, "file says"),
        (grid(5e5, 55e5, crs="EPSG:25832"), {"crs": "EPSG:25833"}, "file says"),
        (at(50, 8), {"crs": "EPSG:99999"}, "not a known CRS"),
        (at(50, 8), {"crs": "Amersfort"}, "not a known CRS"),
        (at(50, 8), {"crs": "Pulkovo"}, "not the exact name.*EPSG:4284"),
        (at(50, 8), {"crs": "+proj=utm +zone=32"}, "no datum or ellipsoid"),
        (at(50, 8), {"crs": "EPSG:5773"}, "Vertical CRS"),
        (at(50, 8), {"crs": "EPSG:4230", "operation": "EPSG:1777"}, "starts from EPSG:4314"),
        (at(50, 8), {"crs": "EPSG:4326", "operation": "EPSG:1777"}, "starts from EPSG:4314"),
        (at(50, 8), {"crs": "EPSG:4230", "operation": "e1-potsdam"}, "starts from"),
        (at(50, 8), {"operation": "EPSG:4314"}, "not an EPSG operation"),
        (at(50, 8), {"operation": "EPSG:16032"}, "not a datum transformation"),
        (at(50, 8), {"operation": "potsdam"}, "is it e1-potsdam"),
        (at(50, 8), {"operation": "EPSG:15949"}, "needs the grid file de_adv_BETA2007.tif"),
        (at(50, 8), {"map_scale": 0}, "--map-scale"),
        (at(50, 8), {"epoch": 26.5}, "decimal year"),
        (at(50, 8), {"epoch": math.nan}, "decimal year"),
    ],
)
def test_wrong_usage(row, options, words):
    with pytest.raises(InputError, match=words):
        convert(row, **options)


def test_a_bad_crs_in_the_file_fails_only_its_rows():
    rows = at(50, 8, crs="EPSG:4230"), at(50, 8, crs="Potsdam?"), at(50, 8, crs="EPSG:4326")
    points, [finding], _ = convert(*rows)
    assert (finding.rule, list(finding.rows)) == ("crs-unusable", [101])
    assert points["latitude_uas"].isna().tolist() == [False, True, False]


def test_another_spelling_of_the_same_crs_is_no_contradiction():
    _, findings, _ = convert(at(50, 8, crs="urn:ogc:def:crs:EPSG::4230"), at(50, 8), crs="ED50")
    assert findings == []


def test_rows_without_a_position_pass():
    rows = at(50, None, accuracy_m=1), at(50, 8)
    points, findings, _ = convert(*rows, crs="EPSG:4230")
    assert findings == []
    assert points.loc[100].equals(table(*rows).loc[100])
    assert Converter().convert(point_table({}))[0].empty


@settings(max_examples=25, deadline=None)
@given(
    st.integers(-20 * UAS_PER_DEGREE, 90 * UAS_PER_DEGREE),
    st.integers(-180 * UAS_PER_DEGREE, -35 * UAS_PER_DEGREE),
    st.integers(-(10**9), 10**10),
)
def test_a_null_operation_changes_no_integer(latitude_uas, longitude_uas, height_um):
    values = {"latitude_uas": latitude_uas, "longitude_uas": longitude_uas, "elevation_um": 5}
    values |= {"ellipsoidal_height_um": height_um, "undulation_um": -31_234_567}
    called_for = {}
    converter = Converter(ConversionOptions(), called_for)
    called_for["EPSG:4269"] = "nad83-null"
    points, findings = converter.convert(point_table([values | {"crs": "EPSG:4269"}]))
    assert points[list(values)].to_dict("records") == [values]
    assert (points["operation"].item(), findings) == ("nad83-null", [])


def test_the_null_operation_leaves_a_stray_point_as_sent_and_warns():
    """The FAA has a Florida helipad with an east longitude."""
    points, [finding], _ = convert(at(25.9, 80.3, accuracy_m=1), operation="nad83-null")
    assert near(points, 25.9, 80.3)
    assert finding.severity == "warning"
    assert points["accuracy_um"].isna().all()
    assert "wrong sign" in finding.message


def test_the_users_operation_comes_before_the_formats():
    converter = Converter(ConversionOptions(operation="EPSG:1188"), {"EPSG:4269": "nad83-null"})
    points, _ = converter.convert(table(at(45, -100, crs="EPSG:4269"), at(5, 5, crs="EPSG:4326")))
    assert points["operation"].tolist() == ["EPSG:1188", ""]


def test_wgs84_is_untouched_and_needs_no_pyproj():
    points, _, converter = convert(at(50, 8, accuracy_m=0.0004))
    pd.testing.assert_frame_equal(points, table(at(50, 8, accuracy_m=0.0004)))
    assert "taken as WGS 84" in converter.assumptions[0]
    script = (
        "import sys; from tests.geodesy.points import *; "
        "convert(at(50, 8, ellipsoidal_height_m=9))[2].record(); sys.exit('pyproj' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_the_operations_error_is_added_at_each_rows_confidence():
    rows = at(45, -100, accuracy_m=3), at(45, -100, accuracy_m=3, confidence_pct=90), at(45, -100)
    points, *_ = convert(*rows, at(45, -100, accuracy_m=0), operation="EPSG:1188")
    at_90_m = math.hypot(3, 4 * math.sqrt(math.log(0.1) / math.log(0.05)))
    assert points["accuracy_um"].tolist() == [
        5_000_000,
        math.ceil(at_90_m * 1e3) * 1e3,
        pd.NA,
        pd.NA,
    ]


def test_a_map_bounds_the_accuracy():
    rows = [grid(470000, 5540000, accuracy_m=stated) for stated in (1, 20, None)]
    points, *_ = convert(*rows, crs="EPSG:32632", map_scale=25000)
    assert points["accuracy_um"].tolist() == [12_500_000, 20_000_000, 12_500_000]
    assert "EPSG:32632" in points["operation"].iloc[0]


def test_a_crs_in_received_data_cannot_name_a_file(tmp_path):
    (definitions := tmp_path / "definitions").write_text("<1> +proj=longlat +datum=WGS84 <>\n")
    stated = {"ident": "A", "latitude_uas": 0, "longitude_uas": 0, "crs": f"+init={definitions}:1"}
    _, [finding] = Converter().convert(point_table([stated]))
    assert (finding.rule, "names a file" in finding.message) == ("crs-unusable", True)
