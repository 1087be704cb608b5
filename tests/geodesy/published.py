"""Published test sets, run through aisdata. `benchmarks/residuals.py` prints the worst of each.

Each set yields (row, residual, tolerance). Only the tables' published columns are read.
"""

import csv
from collections import defaultdict

import numpy as np

from aisdata.geodesy import geodesic
from aisdata.geodesy.ellipsoid import WGS84
from aisdata.geodesy.geoid import egm96_undulation_m
from aisdata.geodesy.magnetic import magnetic_variation_deg
from aisdata.geodesy.operation import Operation
from aisdata.geodesy.options import ConversionOptions
from aisdata.geodesy.selection import operation_for
from aisdata.geodesy.system import read_system
from aisdata.model.points import metres
from tests.geodesy.points import apart_m, convert, grid, positions, xyz
from tests.needs import shared

WORLD = [-180, -90, 180, 90]
METRES_PER_DEGREE = 111_320


def rows(name):
    with shared(f"geodesy/{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def numbers(row, names):
    return [float(row[name] or 0) for name in names.split()]


def gigs_projections():
    for row in rows("gigs_projections"):
        system = read_system(row["projected_crs"])
        place = system.from_angles(*numbers(row, "lat lon"))
        axes = {row["axis1_name"]: float(row["axis1"]), row["axis2_name"]: float(row["axis2"])}
        on_grid = axes["easting"], axes["northing"]
        if row["direction"] == "forward":
            unit_m = system.crs.axis_info[0].unit_conversion_factor
            residual = np.abs(np.subtract(system.to_grid(*place), on_grid)).max()
            yield row["point"], residual * unit_m, float(row["tolerance_linear"]) * unit_m
        else:
            residual = np.abs(np.subtract(system.from_grid(*on_grid), place)).max()
            tolerance = float(row["tolerance_angle"])
            yield row["point"], residual * METRES_PER_DEGREE, tolerance * METRES_PER_DEGREE


def _gigs_operations(row):
    """From the listed parameters, and by the EPSG code where there is one."""
    values = {"name": "gigs", "crs": row["source_crs"], "method": "helmert"}
    values["translation_m"] = numbers(row, "tx_m ty_m tz_m")
    if row["rx_arcsec"]:
        values["rotation_arcsec"] = numbers(row, "rx_arcsec ry_arcsec rz_arcsec")
        values["scale_ppm"] = float(row["scale_ppm"])
        values["convention"] = "-".join(row["method"].split("_")[-2:])
    if row["px_m"]:
        values |= {"method": "molodensky-badekas", "pivot_m": numbers(row, "px_m py_m pz_m")}
    if row["method"] == "abridged_molodensky":
        values["method"] = "abridged-molodensky"
    yield Operation(values)
    if row["epsg_operation"]:
        system = read_system(row["source_crs"])
        yield operation_for(row["epsg_operation"], system, ConversionOptions())


def gigs_datum_shifts():
    for row in rows("gigs_datum_shifts"):
        if "lacks its minus sign" in row["note"]:
            continue
        local = numbers(row, "source_lat_deg source_lon_deg source_h_m")
        wgs84 = numbers(row, "wgs84_lat_deg wgs84_lon_deg wgs84_h_m")
        forward = row["direction"] == "forward"
        expected = wgs84 if forward else local
        residuals = []
        for operation in _gigs_operations(row):
            result = operation.to_wgs84(*local) if forward else operation.from_wgs84(*wgs84)
            residuals.append(apart_m(result[:2], expected[:2]))
            if row["tolerance_h_m"]:
                assert abs(result[2] - expected[2]) <= float(row["tolerance_h_m"]), row["point"]
        # In metres: the tolerance in degrees shrinks to 6 mm towards the poles.
        yield row["point"], np.max(residuals), 0.035


def gigs_geocentric():
    for row in rows("gigs_geocentric"):
        geocentric_m, place = numbers(row, "x_m y_m z_m"), numbers(row, "lat_deg lon_deg h_m")
        if row["direction"] == "geographic_to_xyz":
            residual_m = np.abs(WGS84.geocentric_m(*place) - geocentric_m).max()
        else:
            points, *_ = convert(xyz(geocentric_m), crs="EPSG:4978")
            up_m = metres(points["ellipsoidal_height_um"])[0] - place[2]
            residual_m = np.hypot(apart_m(positions(points)[0], place[:2]), up_m)
        yield row["point"], residual_m, float(row["tolerance_m"])


def _regression_results():
    terms = defaultdict(list)
    for row in rows("mre_coefficients"):
        terms[row["equation"], row["component"]].append(numbers(row, "u_power v_power coefficient"))
    for row in rows("mre_test_cases"):
        name, place = row["equation"], numbers(row, "test_lat_deg test_lon_deg")
        values = {"name": name, "method": "regression", "ellipsoid": "IN", "area": WORLD}
        values["origin_deg"] = [-angle for angle in numbers(row, "lat_offset_deg lon_offset_deg")]
        values["scale_per_deg"] = float(row["k"])
        values["latitude_arcsec"] = terms[name, "dlat_arcsec"]
        values["longitude_arcsec"] = terms[name, "dlon_arcsec"]
        values["height_m"] = terms[name, "dh_m"] or None
        *moved, height_m = Operation(values).to_wgs84(*place)
        yield row, np.subtract(moved, place) * 3600, height_m


def regression_positions():
    for row, shifts_arcsec, _ in _regression_results():
        residual = np.abs(shifts_arcsec - numbers(row, "dlat_arcsec dlon_arcsec")).max()
        yield row["equation"], residual, 0.001


def regression_heights():
    for row, _, height_m in _regression_results():
        if row["dh_m"]:
            yield row["equation"], abs(height_m - float(row["dh_m"])), 0.01


def egm96():
    for row in rows("egm96_nga_points"):
        undulation_m = egm96_undulation_m(*numbers(row, "lat_deg lon_east_0_360_deg"))
        yield row["lat_deg"], abs(undulation_m - float(row["undulation_m"])), 0.1


def euref():
    for row in rows("itrf_etrf"):
        points, *_ = convert(
            xyz(numbers(row, "source_x_m source_y_m source_z_m")),
            crs=row["source_crs"],
            target_frame=row["target_frame"],
            epoch=float(row["epoch"]),
        )
        result_m = WGS84.geocentric_m(
            *positions(points)[0], metres(points["ellipsoidal_height_um"])
        )
        residual_m = np.abs(result_m - numbers(row, "target_x_m target_y_m target_z_m")).max()
        yield f"{row['source_frame']} to {row['target_frame']}", residual_m, 0.0003


def geodesic_lines():
    for number, row in enumerate(rows("geodesic_lines")):
        start, end = numbers(row, "lat1_deg lon1_deg"), numbers(row, "lat2_deg lon2_deg")
        azimuth_deg, distance_m = numbers(row, "azimuth1_deg distance_m")
        reached = geodesic.forward(*start, azimuth_deg, distance_m)[:2]
        yield number, max(abs(apart_m(start, end) - distance_m), apart_m(reached, end)), 1e-6


def wmm2025():
    for number, row in enumerate(rows("wmm2025_points")):
        *place, height_km = numbers(row, "lat_deg lon_deg decimal_year ellipsoidal_height_km")
        variation_deg = magnetic_variation_deg(*place, height_km * 1000)
        if float(row["horizontal_intensity_nt"]) < 2000:
            assert np.isnan(variation_deg)
        else:
            yield number, abs(variation_deg - float(row["declination_deg"])), 0.0051


def ordnance_survey():
    """Real distortion, not arithmetic: what a national Helmert shift leaves."""
    for row in rows("ordnance_survey_points"):
        points, *_ = convert(
            grid(*numbers(row, "osgb36_easting_m osgb36_northing_m")),
            crs="EPSG:27700",
            operation="EPSG:1314",
            allow_outside_area=True,
        )
        true = numbers(row, "etrs89_lat_deg etrs89_lon_deg")
        yield row["point"], apart_m(positions(points)[0], true), 5.0


SETS = {
    "GIGS 5100, map projections": (gigs_projections, "m", 190),
    "GIGS 5200, datum shifts": (gigs_datum_shifts, "m", 106),
    "GIGS 5201, geocentric": (gigs_geocentric, "m", 14),
    "DMA regression equations, position": (regression_positions, "″", 24),
    "DMA regression equations, height": (regression_heights, "m", 24),
    "NGA, EGM96": (egm96, "m", 3),
    "EUREF, ITRF and ETRF": (euref, "m", 7),
    "GeodTest, geodesics": (geodesic_lines, "m", 50),
    "NOAA, WMM2025": (wmm2025, "°", 48),
    "Ordnance Survey, by EPSG:1314": (ordnance_survey, "m", 20),
}
"""The residuals, their unit, and how many rows there must be."""
