import math

import numpy as np
import pandas as pd
import pytest
from pyproj import Transformer

from aisdata.geodesy.conversion import Converter
from aisdata.geodesy.geoid import egm96_undulation_m, grid_undulation_m
from aisdata.model.errors import InputError
from aisdata.model.points import metres
from tests.geodesy.points import apart_m, at, convert, grid, positions, system_grid


def test_elevation_comes_from_egm96_and_is_no_better_than_it():
    points, _, converter = convert(
        at(50, 8, ellipsoidal_height_m=100, vertical_accuracy_m=0.75),
        at(50, 8, ellipsoidal_height_m=100, elevation_m=52, vertical_datum="DHHN92"),
    )
    assert metres(points["elevation_um"]).tolist() == [51.503, 52]
    assert points["vertical_datum"].tolist() == ["EGM96", "DHHN92"]
    assert points["vertical_accuracy_um"].tolist() == [1_250_000, pd.NA]
    assert "EGM96" in converter.assumptions[-1]


def test_egm96_equals_projs_reading_of_the_nga_grid():
    places = np.random.default_rng(0).uniform([-90, -180], [90, 180], (2000, 2))
    places = np.vstack([places, [[90, 0], [-90, 180], [0, -180], [0, -1e-15]]]).T
    peer_m = grid_undulation_m(system_grid("egm96_15.gtx"), *places)
    assert egm96_undulation_m(*places) == pytest.approx(peer_m, abs=0.001)
    assert np.isnan(egm96_undulation_m([91, np.nan, 0], [0, 0, np.nan])).all()


def test_another_geoid_keeps_its_name_and_bounds(tmp_path):
    geoid = tmp_path / "flat geoid.gtx"  # 47 m from 49 N, 7 E to 51 N, 9 E
    parts = [np.array([49, 7, 2, 2], ">f8"), np.array([2, 2], ">i4"), np.full(4, 47, ">f4")]
    geoid.write_bytes(b"".join(part.tobytes() for part in parts))
    rows = [at(north, 8, ellipsoidal_height_m=100, vertical_accuracy_m=0.04) for north in (50, 60)]
    points, [finding], converter = convert(*rows, geoid=geoid, height_model_accuracy=0.03)
    assert points["elevation_um"].tolist() == [53_000_000, pd.NA]
    assert points.loc[100, ["vertical_datum", "vertical_accuracy_um"]].tolist() == [
        "flat geoid",
        50_000,
    ]
    assert (finding.rule, list(finding.rows)) == ("outside-geoid", [101])
    assert convert(rows[0], geoid=geoid)[0]["vertical_accuracy_um"].isna().all()
    geoid.write_bytes(geoid.read_bytes()[:-1] + b"\1")
    with pytest.raises(InputError, match="not the recorded one"):
        Converter.replaying(converter.record())
    geoid = tmp_path / "notes.gtx"
    geoid.write_text("no grid")
    with pytest.raises(InputError, match="not a geoid grid"):
        convert(*rows, geoid=geoid)


def test_an_offset_moves_only_its_own_datum_with_the_base_of_an_obstacle():
    mast = at(45, -100, elevation_m=500, undulation_m=-22, vertical_datum="NAVD88")
    mast["attributes"] = '{"base_elevation_m":"400.5","height_m":"99.5"}'
    other = at(45, -100, elevation_m=500, vertical_datum="NGVD29")
    points, *_ = convert(mast, other, height_offset="navd88=-0.72")
    assert metres(points["elevation_um"]).tolist() == [499.28, 500]
    assert points["vertical_datum"].tolist() == ["EGM96", "NGVD29"]
    assert points["undulation_um"].iloc[0] == -21_280_000
    assert points["attributes"].tolist() == ['{"base_elevation_m":"399.78","height_m":"99.5"}', ""]
    with pytest.raises(InputError, match="such as NAVD88"):
        convert(mast, height_offset="-0.72")


def test_a_datum_shift_moves_the_ellipsoidal_height_and_leaves_the_elevation():
    mark = at(47.5, 14, ellipsoidal_height_m=401, elevation_m=400, undulation_m=1)
    points, *_ = convert(mark, operation="EPSG:1618")
    height_m, elevation_m, undulation_m = (
        metres(points[f"{name}_um"])[0]
        for name in ("ellipsoidal_height", "elevation", "undulation")
    )
    assert elevation_m == 400
    assert undulation_m == pytest.approx(egm96_undulation_m(47.5, 14), abs=2)
    assert height_m == pytest.approx(elevation_m + undulation_m, abs=2e-6)


def test_a_compound_crs_names_the_vertical_datum():
    points, *_ = convert(grid(155000, 463000, elevation_m=5), crs="EPSG:7415")
    assert points["vertical_datum"].item() == "NAP"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"crs": "ITRF2014", "target_frame": "ETRF2000"}, "give --epoch"),
        ({"crs": "ITRF2014"}, "give --epoch"),
        ({"crs": "ETRF2000", "target_frame": "ITRF2020"}, "give --epoch"),
        ({"crs": "ITRF2020", "target_frame": "ITRF2020", "target_epoch": 2026}, "give --epoch"),
        ({"crs": "ITRF2020", "epoch": 2010, "target_epoch": 2026}, "--plate or --velocity"),
        ({"epoch": 2010, "target_epoch": 2026}, "--plate or --velocity"),
        ({"plate": "EURA", "epoch": 2010}, "both --epoch and --target-epoch"),
        ({"plate": "Europe", "epoch": 2010, "target_epoch": 2026}, "one of: AMUR"),
        ({"velocity": "1,2", "epoch": 2010, "target_epoch": 2026}, "east, north and up"),
        ({"crs": "ITRF2014", "target_frame": "ED50"}, "no realisation"),
    ],
)
def test_time_is_never_guessed(options, words):
    with pytest.raises(InputError, match=words):
        convert(at(47, 11), **options)


def test_etrf_reaches_the_target_frame_at_the_target_epoch():
    points, *_ = convert(at(47, 11), crs="ETRF2000", target_frame="ITRF2014", target_epoch=2026)
    assert apart_m(positions(points)[0], (47, 11)) == pytest.approx(0.97, abs=0.01)


def test_an_epoch_with_etrs89_is_used():
    points, _, converter = convert(at(47, 11, accuracy_m=0.01), crs="ETRS89", epoch=2026)
    assert apart_m(positions(points)[0], (47, 11)) == pytest.approx(0.97, abs=0.1)
    assert metres(points["accuracy_um"])[0] < 0.2
    assert "ITRF2020, computed at epoch 2026" in converter.assumptions[-1]


def test_plate_motion_against_proj():
    epochs = {"epoch": 2010.0, "target_epoch": 2026.0}
    points, *_ = convert(
        at(47, 11, accuracy_m=0.02), crs="ITRF2020", target_frame="ITRF2020", plate="eura", **epochs
    )
    peer = Transformer.from_pipeline(
        "+proj=pipeline +step +proj=cart +ellps=GRS80 +step +init=ITRF2020:EURA +t_epoch=2010 "
        "+step +inv +proj=cart +ellps=GRS80"
    ).transform(11, 47, 0, 2026)
    assert apart_m(positions(points)[0], peer[1::-1]) < 1e-4 < 0.4 < apart_m((47, 11), peer[1::-1])
    assert metres(points["accuracy_um"])[0] == pytest.approx(math.hypot(0.02, 0.048))
    assert points["operation"].item() == "epoch 2010.0 to 2026.0"


def test_a_legacy_datum_says_that_it_reaches_only_wgs84_as_a_whole():
    options = {"crs": "ED50", "target_frame": "ITRF2020", "target_epoch": 2026}
    points, _, converter = convert(at(50, 8), **options)
    assert points.equals(convert(at(50, 8), crs="ED50")[0])
    assert "only as a whole" in converter.assumptions[-1]


@pytest.mark.parametrize(
    ("crs", "code", "place", "frame"),
    [
        ("IGS14", 7912, (47, 11), None),
        ("NAD83(CSRS)v3", 8239, (55, -100), "WGS 84 (G2296)"),
        ("GDA2020", 7843, (-30, 140), "WGS 84 (G2296)"),
    ],
)
def test_a_modern_frame_keeps_its_centimetres(crs, code, place, frame):
    points, *_ = convert(at(*place, accuracy_m=0.01), crs=crs, target_frame=frame, epoch=2026)
    peer = Transformer.from_crs(code, 9989)
    assert apart_m(positions(points)[0], peer.transform(*place, 0, 2026)[:2]) < 0.001
    assert metres(points["accuracy_um"])[0] < 0.05
