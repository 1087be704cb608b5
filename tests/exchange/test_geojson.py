import json

import pandas as pd
import pytest
from hypothesis import given, settings

from aisdata.exchange import json_stream
from aisdata.exchange.geojson import WRITER
from aisdata.model.errors import InputError
from aisdata.model.points import RECORD
from tests.exchange.nested import (
    DEGREE,
    LIMITATION,
    damaged,
    export,
    gdal_positions,
    point,
    published,
    read,
    read_or_refuse,
)

POINTS = [
    point("threshold", "09L", "EADD", {"length_m": "3200"}, elevation_um=-1, accuracy_um=10**6),
    point("obstacle", "007", "", {"kind": 'a "b"\n'}, name=" Mât \\", limitation=LIMITATION),
    point("waypoint", "2E5", region="NA", latitude_uas=-1, longitude_uas=180 * DEGREE),
    point("vor", "NAN", withdrawn=True, confidence_pct=95, use="en-route", elevation_um=0),
]


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", **members, "features": features}, indent=1)


def feature(coordinates=(8.5, 50), shape="Point", **properties):
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


@pytest.fixture
def reading(tmp_path):
    def read_text(text, saved_as="utf-8", **options):
        (tmp_path / "a.json").write_bytes(text.encode(saved_as))
        return read(tmp_path / "a.json", **options)

    return read_text


def test_our_export_comes_back_as_the_same_records(tmp_path):
    points, path = published(POINTS), tmp_path / "a.geojson"
    assert export(WRITER, points, path).rows == [0, 1, 2, 3]
    back = pd.concat(WRITER.read_back(path))
    pd.testing.assert_frame_equal(back[[*RECORD, "uuid"]], points[[*RECORD, "uuid"]])
    assert set(back["origin_crc"]) == {"*"}
    properties = json.loads(path.read_bytes())["features"][1]["properties"]
    assert (properties["limitation"], properties["version"]) == (LIMITATION, 102)
    assert [finding.severity for finding in read(path).findings] == ["shortfall"]
    path.write_bytes(path.read_bytes().replace(b"52.5000", b"52.5001", 1))
    assert [(f.rule, f.line, f.ident) for f in read(path).errors()] == [("record-crc", 2, "09L")]


def test_no_points_make_an_empty_collection(tmp_path):
    export(WRITER, published(POINTS).iloc[:0], tmp_path / "a.geojson")
    assert json.loads((tmp_path / "a.geojson").read_bytes())["features"] == []


def test_gdal_finds_the_points_in_the_right_place(tmp_path):
    export(WRITER, published(POINTS[:2]), tmp_path / "a.geojson")
    positions = gdal_positions(tmp_path / "a.geojson", "ident")
    assert positions == {"09L": (-31.25, 52.5), "007": (-31.25, 52.5)}


@pytest.mark.parametrize("saved_as", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_plain_collection(reading, saved_as):
    text = collection(
        feature(Designator=7, Kind="Obstacle", ELEV_FT=100, height="12 m", Owner=" Ma\u0302t "),
        feature([[0, 0], [1, 1]], "LineString"),
        feature((8.5, 50, 120), name="B"),
    )
    plain = reading(text, saved_as)
    first = plain.point("7", "obstacle")
    assert (first["latitude_uas"], first["longitude_uas"]) == (50 * DEGREE, 8.5 * DEGREE)
    assert (first["elevation_um"], first["line"]) == (30_480_000, 4)
    assert first["attributes"] == {"height_m": "12", "owner": "Mât"}
    assert plain.account.passed_over == {"LineString is no single point": 1}
    assert plain.point("B")["attributes"] == {"geojson_z": "120"}
    assert [finding.severity for finding in plain.findings] == ["warning"]


def test_a_height_needs_its_unit(reading):
    text = collection(feature(nr="A", elevation=100))
    assert "--height-unit" in reading(text).errors()[0].message
    chosen = reading(text, columns=("ident=nr",), height_unit="ft")
    assert chosen.point("A")["elevation_um"] == 30_480_000


def test_the_older_crs_member_has_x_first(reading):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::31467"}}
    grid = reading(collection(feature((3470000, 5540000), id="A"), crs=crs)).point("A")
    assert (grid["crs"], grid["easting"], grid["northing"]) == ("EPSG:31467", 3470000, 5540000)
    with pytest.raises(InputError, match="after its features"):
        reading(json.dumps({"type": "FeatureCollection", "features": [feature()], "crs": crs}))


@pytest.mark.parametrize("coordinates", [(8, 95), (3470000, 5540000), (8,), None, ("x", 1)])
def test_a_bad_position_is_an_error(reading, coordinates):
    [error] = reading(collection(feature(coordinates, id="A"))).errors()
    assert (error.rule, error.ident) == ("coordinate", "A")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('{"a": 1}', "no GeoJSON FeatureCollection"),
        (collection(feature())[:-3], "damaged or cut short"),
        (collection() + "{}", "more after its end"),
        ('{"features": [{"id": 1, "id": 2}]}', "given twice"),
        ('{"features": ' + "[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[-12:],
)
def test_a_file_that_cannot_be_read_is_refused(reading, text, said):
    with pytest.raises(InputError, match=said):
        reading(text)


def test_values_cut_by_a_block_end_are_read_whole(reading, monkeypatch):
    text = collection(*(feature((8.123456, n / 7), id=f"é{n}" * n) for n in range(1, 30)), n=12345)
    whole = reading(text).points
    monkeypatch.setattr(json_stream, "_BLOCK_BYTES", 7)
    pd.testing.assert_frame_equal(reading(text).points, whole)


SAMPLE = collection(
    feature(id="A", kind="vor", elevation_m=1.5, confidence=95, withdrawn=False),
    feature((1, 2, 3), crc32q="00000000", attributes={"a": "b"}, accuracy="3 ft"),
    crs={"type": "name", "properties": {"name": "EPSG:4258"}},
)


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(damaged(SAMPLE.encode()))
def test_no_damage_ends_in_a_traceback(tmp_path_factory, data):
    read_or_refuse(tmp_path_factory.getbasetemp() / "damaged.json", data)
