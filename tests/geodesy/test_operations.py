import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from pyproj import Transformer

from aisdata.geodesy.conversion import Converter
from aisdata.geodesy.ellipsoid import named_ellipsoid
from aisdata.geodesy.library import named_operation, named_operations, operation_toml
from aisdata.geodesy.operation import Operation
from aisdata.geodesy.options import ConversionOptions
from aisdata.geodesy.selection import operation_for
from aisdata.geodesy.system import read_system
from aisdata.model.errors import InputError
from aisdata.model.points import metres
from tests.geodesy.points import apart_m, at, convert, positions, system_grid, table

OSGB36 = {"method": "helmert", "crs": "EPSG:4277", "translation_m": [446.448, -125.157, 542.06]}
OSGB36 |= {"rotation_arcsec": [0.15, 0.247, 0.842], "scale_ppm": -20.489, "accuracy_m": 2}
POSITION_VECTOR = OSGB36 | {"convention": "position-vector"}
ED50 = {"name": "ed50", "crs": "EPSG:4230", "translation_m": [-87, -98, -121]}


def written(folder, values, name="own"):
    (folder / f"{name}.toml").write_text(operation_toml(values), encoding="utf-8")
    return str(folder / f"{name}.toml")


def test_rotations_need_a_convention(tmp_path):
    points, *_ = convert(at(52, -1), operation=written(tmp_path, POSITION_VECTOR))
    assert positions(points)[0] == pytest.approx([52.0004396, -1.0015262], abs=1e-7)
    with pytest.raises(InputError, match="no convention"):
        convert(at(52, -1), operation=written(tmp_path, OSGB36))


def test_an_office_names_its_own_operation(tmp_path):
    written(tmp_path, POSITION_VECTOR, "Midlands")
    points, _, converter = convert(at(52, -1), operation="midlands", operations_dir=tmp_path)
    assert points["operation"].item() == "Midlands"
    shutil.rmtree(tmp_path)
    again, _ = Converter.replaying(converter.record()).convert(table(at(52, -1)))
    assert again.equals(points)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"scale": 1}, "no key scale"),
        ({"translation_m": [1, 2]}, "list of 3 numbers"),
        ({"translation_m": None}, "translation_m is missing"),
        ({"scale_ppm": "1"}, "give a number"),
        ({"method": "bursa"}, "one of: null, helmert"),
        ({"convention": "iers"}, "one of: position-vector"),
        ({"rotation_arcsec": [0, 0, 8414.03]}, "prime meridian"),
        ({"scale_ppm_per_year": 0.1}, "reference_epoch is missing"),
        ({"accuracy_m": -1}, "negative"),
        ({"area": [0, 60, 5, 50]}, "west, south, east, north"),
        ({"crs": None, "ellipsoid": "airy-1830"}, "area is missing"),
        ({"ellipsoid": "bessel-1841"}, "not on the ellipsoid"),
        ({"name": "EPSG:1314"}, "belongs to a published operation"),
        ({"method": "ntv2", "grid": "absent.gsb"}, "absent.gsb is missing"),
        ({"method": "ntv2", "grid": "own.toml"}, "cannot use"),
        ({"method": "pipeline", "pipeline": "+proj=hgridshift +grids=@absent"}, "is missing"),
    ],
)
def test_a_wrong_definition_is_refused(change, words, tmp_path):
    with pytest.raises(InputError, match=words):
        named_operation(written(tmp_path, POSITION_VECTOR | change))


def test_a_file_that_is_no_definition(tmp_path):
    (tmp_path / "own.toml").write_bytes(b"\xff = [")
    with pytest.raises(InputError, match="not a TOML file"):
        named_operation(str(tmp_path / "own.toml"))
    with pytest.raises(InputError, match="cannot read"):
        named_operation(str(tmp_path / "other.toml"))


def test_molodensky_agrees_with_helmert_and_stops_at_89_degrees(tmp_path):
    exact = Operation(ED50 | {"method": "helmert"}).to_wgs84(50, 8, 100)
    standard = Operation(ED50 | {"method": "molodensky"}).to_wgs84(50, 8, 100)
    assert apart_m(exact[:2], standard[:2]) < 0.005
    assert standard[2] == pytest.approx(exact[2], abs=0.005)
    operation = written(tmp_path, ED50 | {"method": "molodensky"})
    points, findings, _ = convert(
        at(89, 8), at(89.01, 8), operation=operation, allow_outside_area=True
    )
    assert points["latitude_uas"].isna().tolist() == [False, True]
    assert "beyond 89°" in findings[-1].message


def test_fourteen_parameters_need_an_epoch(tmp_path):
    """The parameters of ITRF2014 to ETRF2014, against EPSG's operation."""
    values = {"method": "helmert", "crs": "ITRF2014", "translation_m": [0, 0, 0]}
    values |= {"rotation_arcsec_per_year": [0.000085, 0.000531, -0.00077], "reference_epoch": 1989}
    operation = written(tmp_path, values | {"convention": "position-vector"})
    ours, *_ = convert(at(50, 8), operation=operation, epoch=2026.5)
    peer = Transformer.from_crs(7912, 8403).transform(50, 8, 0, 2026.5)
    assert apart_m(positions(ours)[0], peer[:2]) < 1e-4 < 0.9 < apart_m((50, 8), peer[:2])
    with pytest.raises(InputError, match="give --epoch"):
        convert(at(50, 8), operation=operation)


def test_a_grid_file_is_used_checked_and_bounded(tmp_path):
    grid = Path(shutil.copy(system_grid("BETA2007.gsb"), tmp_path / "my grid.gsb"))
    values = {"method": "ntv2", "grid": grid.name, "crs": "EPSG:4314", "area": [0, 40, 20, 60]}
    rows = at(50, 8, ellipsoidal_height_m=100, elevation_m=52), at(41, 8)
    points, findings, converter = convert(*rows, operation=written(tmp_path, values))
    peer = Transformer.from_pipeline(f'+proj=hgridshift +grids="{grid}"').transform(8, 50)
    assert apart_m(positions(points)[0], peer[::-1]) < 1e-4
    assert [each.rule for each in findings] == ["conversion-failed", "height-not-converted"]
    assert points["ellipsoidal_height_um"].isna().all()
    assert metres(points["elevation_um"])[0] == 52
    record = json.loads(json.dumps(converter.record()))
    grid.write_bytes(grid.read_bytes() + b"\0")
    with pytest.raises(InputError, match="grid files have changed"):
        Converter.replaying(record).convert(table(*rows))


def test_an_epsg_operation_finds_its_grid_in_the_offices_folder(tmp_path):
    shutil.copy(system_grid("BETA2007.gsb"), tmp_path)
    points, _, converter = convert(at(50, 8), crs="DHDN", operations_dir=tmp_path)
    helmert, *_ = convert(at(50, 8), crs="DHDN")
    [operation] = converter.record()["sources"][0]["operations"]
    assert (operation["name"], list(operation["grid_sha256"])) == ("EPSG:15949", ["BETA2007.gsb"])
    assert 0.05 < apart_m(positions(points), positions(helmert)) < 3


E1_REFERENCES = {
    "wgs-72": 1238, "ed-50": 1133, "ed-79": 15752, "ed-87": 3905, "berne-1873": 1766,
    "ch-1903": 1766, "ntf": 1193, "ntf-paris": 8094, "potsdam": 1777, "ggrs-87": 1272,
    "hjorsey-55": 6909, "ireland-65": 1641, "italy-1940": 1660, "luxembourg": 5484,
    "netherlands-1921": 4833, "osgb-36": 1195, "portugal-1973": 1987, "rnb-72": 15929,
    "rt-90": 1896, "nad-27": 1173, "nad-83": 1188,
}  # fmt: skip


@pytest.mark.parametrize(("row", "code"), E1_REFERENCES.items())
def test_each_accuracy_in_table_e1_covers_its_difference_from_epsg(row, code):
    ours = named_operation(f"e1-{row}")
    reference = operation_for(f"EPSG:{code}", ours.source, ConversionOptions())
    west, south, east, north = ours.area.bounds
    places = np.meshgrid(np.linspace(south, north, 7), np.linspace(west, east, 7))
    results = [np.transpose(each.to_wgs84(*places)[:2]) for each in (ours, reference)]
    assert ours.accuracy_m == math.ceil(round(reference.accuracy_m + apart_m(*results).max(), 1))


def test_the_unconfirmed_rows_of_table_e1_have_unknown_accuracy_and_say_so():
    rows = {each.name[3:]: each for each in named_operations() if each.name.startswith("e1-")}
    assert len(rows) == 25
    assert {row for row in rows if not math.isnan(rows[row].accuracy_m)} == set(E1_REFERENCES)
    points, _, converter = convert(at(47.5, 14, accuracy_m=1), operation="e1-austria-ns")
    assert points["accuracy_um"].isna().all()
    assert "unconfirmed" in converter.assumptions[-1]


@pytest.mark.parametrize(
    ("code", "proj"),
    [("AA", "airy"), ("AN", "aust_SA"), ("BR", "bessel"), ("BN", "bess_nam"), ("CC", "clrk66"),
     ("EB", "evrstSS"), ("EA", "evrst30"), ("EC", "evrst56"), ("EE", "evrst48"), ("ED", "evrst69"),
     ("RF", "GRS80"), ("HE", "helmert"), ("HO", "hough"), ("IN", "intl"), ("KA", "krass"),
     ("FA", "fschr60m"), ("SA", "aust_SA"), ("WD", "WGS72"), ("WE", "WGS84")],
)  # fmt: skip
def test_table_b1_against_proj(code, proj):
    assert named_ellipsoid(code).same_as(read_system(f"+proj=longlat +ellps={proj}").ellipsoid)


def test_the_clarke_1880_of_table_b1_is_the_rgs_one():
    assert named_ellipsoid("clarke-1880").same_as(read_system("Minna").ellipsoid)
