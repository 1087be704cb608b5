"""Textbook examples: for each, a function from its inputs to aisdata's results."""

import json
import math
from fnmatch import fnmatchcase

import numpy as np

from aisdata.geodesy import reductions
from aisdata.geodesy.accuracy import combined
from aisdata.geodesy.ellipsoid import WGS84, geocentric_offset_m, horizon_axes, named_ellipsoid
from aisdata.geodesy.fitting.fit import Fit
from aisdata.geodesy.fitting.models import axis_changes
from aisdata.geodesy.fitting.options import FitOptions
from aisdata.geodesy.frames import Motion
from aisdata.geodesy.operation import Operation, distributed
from aisdata.geodesy.options import ConversionOptions
from aisdata.geodesy.selection import operation_for
from aisdata.geodesy.system import read_system
from tests.geodesy.points import apart_m, grid, table, xyz
from tests.geodesy.published import WORLD
from tests.needs import shared

GRS80 = named_ellipsoid("grs-80")
ELLIPSOIDS = {"GRS80": GRS80, "bessel": named_ellipsoid("bessel-1841")}
UTM = "EPSG:32632"
SITE = np.array([500_000, 5_000_000])  # puts the small plane examples inside the zone


def examples():
    document = json.loads(shared("geodesy/worked_examples.json").read_text(encoding="utf-8"))
    every = document["worked_examples"] + document["parameter_tables_and_formula_checks"]
    return {example["id"]: example for example in every if example["use_as_test"] != "no"}


def residuals():
    """For each example, its worst residual as a share of the tolerance."""
    for name, example in examples().items():
        [function] = [case for pattern, case in CASES.items() if fnmatchcase(name, pattern)]
        expected = example["computed" if example["use_as_test"] == "computed" else "expected"]
        results = function(example["inputs"] | {"published": example["expected"]})
        shares = [
            np.abs(np.subtract(value, expected[key])).max() / example["tolerance"][key]
            for key, value in results.items()
        ]
        yield name, np.max(shares), 1.0


def helmert(given, ellipsoid="wgs-84"):
    values = {"name": "example", "method": "helmert", "ellipsoid": ellipsoid, "area": WORLD}
    values["translation_m"] = given["t_m"]
    if "r_arcsec" in given:
        values |= {"rotation_arcsec": given["r_arcsec"], "scale_ppm": given["scale_ppm"]}
        values["convention"] = given["convention"].replace("_", "-")
    return Operation(values)


def shifted(operation, geocentric_m):
    return WGS84.geocentric_m(*operation.to_wgs84(*WGS84.geodetic(geocentric_m)))


def to_geodetic(given):
    *place, height_m = GRS80.geodetic(given["xyz_m"])
    return {"lat_lon_deg": place, "h_m": height_m}


def polar(given):
    local_m = reductions.polar_offset_m(given["slope_m"], given["azimuth_deg"], given["zenith_deg"])
    axes = horizon_axes(*given["station_lat_lon_deg"])
    offset_m = geocentric_offset_m(*given["station_lat_lon_deg"], local_m)
    return {
        "north_east_up_m": local_m,
        "neu_to_ecef_matrix": axes,
        "determinant": np.linalg.det(axes),
        "delta_xyz_m": offset_m,
        "target_xyz_m": offset_m + given["station_xyz_m"],
    }


def projected(given):
    return {"north_east_m": read_system(given["proj"]).to_grid(*given["lat_lon_deg"])[::-1]}


def lambert(given):
    convergence_deg, _ = reductions.grid_factors(read_system(given["proj"]), *given["lat_lon_deg"])
    return projected(given) | {"convergence_arcsec": convergence_deg * 3600}


def conformal_sphere(given):
    """The book's conformal latitude, through our projection of a sphere."""
    sphere = read_system("+proj=tmerc +R=6400000")
    place = given["published"]["conformal_lat_deg"], given["dlon_deg"]
    eta, xi = np.divide(sphere.to_grid(*place), 6400000)
    _, mercator_m = read_system("+proj=merc +ellps=bessel").to_grid(given["lat_deg"], 0)
    k = math.exp(mercator_m / ELLIPSOIDS["bessel"].semi_major_m)
    return {"xi_deg": math.degrees(xi), "eta": eta, "k": k}


def polar_stereographic(given):
    east, north = read_system("+proj=stere +lat_0=90 +ellps=GRS80").to_grid(*given["lat_lon_deg"])
    return {"rho_m": math.hypot(east, north), "x_y_m": [north, east]}


def tm_scale(given):
    system = read_system("+proj=tmerc +ellps=bessel")
    place = system.from_grid(given["offset_from_cm_m"], system.to_grid(given["lat_deg"], 0)[1])
    return reductions.grid_factors(system, *place)[1]


def zone_scales(given):
    def scale(k, longitude_deg):
        system = read_system(f"+proj=tmerc +k={k} +ellps=GRS80")
        return reductions.grid_factors(system, given["lat_deg"], longitude_deg)[1]

    longitudes = np.linspace(2, 3, 1001)
    return {
        "gk_scale": scale(1, given["gk_dlon_deg"]),
        "utm_scale": scale(0.9996, given["utm_dlon_deg"]),
        "utm_unit_scale_dlon_deg": np.interp(1, scale(0.9996, longitudes), longitudes),
        "width_km": [
            apart_m((given["lat_deg"], 0), (given["lat_deg"], width)) / 1000
            for width in given["strip_widths_deg"]
        ],
    }


def on_grid(operation, places):
    return np.transpose(
        read_system(UTM).to_grid(*operation.method.from_plane(*np.transpose(places)))
    )


def affine_applied(given):
    values = {"name": "mesh", "method": "plane", "target_crs": UTM, "area": WORLD}
    values |= {"origin": [3_500_000, 0], "matrix": given["matrix"]}
    values["translation"] = np.add(given["translation_m"], [500_000, 0]).tolist()
    return {"utm_east_north_m": on_grid(Operation(values), given["gk_east_north_m"])}


def plane_fit(model, old, new):
    tables = [table(*(grid(*place) for place in places)) for places in (old, new)]
    return Fit(*tables, FitOptions(model, target_crs=UTM))


def affine_fitted(given):
    fit = plane_fit("affine", given["gk_east_north_m"], given["utm_east_north_m"])
    return {"utm_east_north_m": on_grid(fit.operation(), [given["point_gk_m"]])[0]}


def affine_parts(given):
    (east_scale, mu_deg), (north_scale, nu_deg) = axis_changes(np.array(given["matrix"]))
    return {"scales": [east_scale, north_scale], "mu_deg": mu_deg, "nu_deg": nu_deg}


def similarity(given):
    fit = plane_fit("similarity", given["source_xy"], given["target_xy"] + SITE)
    values = {parameter.name: parameter.value for parameter in fit.parameters}
    return {
        "translation": on_grid(fit.operation(), [[0, 0]])[0] - SITE,
        "rotation_arcsec": values["rotation"],
        "scale": values["scale"],
        "residuals": fit.residuals_m[:, ::-1],
        "new_xy": on_grid(fit.operation(), given["new_xy"]) - SITE,
    }


def distribution(given):
    fitted = similarity(given)
    control, new = np.array(given["source_xy"]), np.array(given["new_xy"])
    correction = distributed(control, fitted["residuals"], new)
    return {
        "weights": distributed(control, np.eye(len(control)), new).T,
        "correction": correction,
        "corrected_xy": fitted["new_xy"] + correction,
    }


def moved_in_time(given):
    place = WGS84.geodetic(given["xyz_m"])
    north, east, up = np.array(given["velocity_m_per_yr"]) @ horizon_axes(*place[:2]) * 1000
    epochs = {"epoch": 2000.0, "target_epoch": 2000 + given["dt_yr"]}
    motion = Motion(ConversionOptions(velocity=f"{east},{north},{up}", **epochs))
    return {"xyz_m": WGS84.geocentric_m(*motion.move(*place))}


def shift_fit(given):
    tables = [table(*map(xyz, given[key])) for key in ("source_xyz_m", "target_xyz_m")]
    return Fit(*tables, FitOptions(crs="EPSG:4978", accept_outliers=True))


def shift_fitted(given):
    fit = shift_fit(given)
    return {
        "t_m": [parameter.value for parameter in fit.parameters],
        "sigma0_m": fit.adjustment.sigma0,
        "sigma_t_m": [parameter.deviation for parameter in fit.parameters],
    }


def full_chain(given):
    operation = shift_fit(examples()[given["fit"]]["inputs"]).operation()
    return moved_in_time(given | {"xyz_m": shifted(operation, given["xyz_m"])})


def meridian_constants(given):
    """PROJ holds the series; the published ones must give the same arc as our projection."""
    ellipsoid, book = ELLIPSOIDS[given["ellipsoid"]], given["published"]
    arc_m = read_system(f"+proj=tmerc {ellipsoid.proj}").to_grid([90, 45], 0)[1]
    return {
        "f": ellipsoid.flattening,
        "e2": ellipsoid.eccentricity_squared,
        "polar_radius_m": ellipsoid.radii_m(90)[0],
        "alpha_m_per_deg": arc_m[0] / 90,
        "beta_m": arc_m[0] / 2 - arc_m[1] + book["delta_m"],
    }


def krueger_constants(given):
    ellipsoid = ELLIPSOIDS[given["ellipsoid"]]
    quadrant_m = read_system(f"+proj=tmerc {ellipsoid.proj}").to_grid(90, 0)[1]
    return {"n": ellipsoid.flattening / (2 - ellipsoid.flattening), "A_m": quadrant_m * 2 / math.pi}


def by_epsg(code, crs):
    return operation_for(code, read_system(crs), ConversionOptions())


def against_epsg(given):
    place = *given["at_lat_lon_deg"], given["at_h_m"]
    if given["compared_with"] == "EPSG:1777":
        ours = helmert(given, "bessel-1841").to_wgs84(*place)
        theirs = by_epsg("EPSG:1777", "DHDN").to_wgs84(*place)
    else:  # this set runs from WGS 84
        ours = ELLIPSOIDS["bessel"].geodetic(shifted(helmert(given), WGS84.geocentric_m(*place)))
        theirs = by_epsg(given["compared_with"], "MGI").from_wgs84(*place)
    return {"horizontal_difference_m": apart_m(ours[:2], theirs[:2])}


def nad27_polynomial(given):
    values = {"name": "nad27", "method": "regression", "crs": "NAD27", "origin_deg": [37, -95]}
    values |= {"latitude_arcsec": given["dlat_arcsec"], "longitude_arcsec": given["dlon_arcsec"]}
    places = np.transpose(given["lat_lon_deg"])
    moved = Operation(values | {"scale_per_deg": 0.05235988}).to_wgs84(*places)[:2]
    return {"dlat_dlon_arcsec": (moved - places).T * 3600}


PZ90 = "EPSG:4740"
CASES = {
    "bw-1-ecef-to-geodetic": to_geodetic,
    "bw-1-geodetic-to-ecef": lambda g: {"xyz_m": GRS80.geocentric_m(*g["lat_lon_deg"], g["h_m"])},
    "bw-2-helmert": lambda g: {"xyz_m": shifted(helmert(g), g["xyz_m"])},
    "bw-2-negated-inverse": lambda g: {
        "abs_error_m": np.abs(shifted(helmert(g), g["xyz_m"]) - g["true_xyz_m"])
    },
    "bw-3-polar-to-ecef": polar,
    "bw-4-*": projected,
    "bw-5-krueger": projected,
    "bw-5-krueger-inverse": lambda g: {
        "lat_lon_deg": read_system(g["proj"]).from_grid(*g["north_east_m"][::-1])
    },
    "bw-5-intermediates": conformal_sphere,
    "bw-6-polar-stereographic": polar_stereographic,
    "bw-7-lambert": lambert,
    "bw-tm-length-distortion": lambda g: {"delta_m": (tm_scale(g) - 1) * 1000},
    "bw-tm-area-distortion": lambda g: {"delta_m2": (tm_scale(g) ** 2 - 1) * 1e6},
    "bw-area-height-reduction": lambda g: {
        "delta_m2": g["area_m2"] * (reductions.height_scale(g["height_m"], g["R_m"]) ** -2 - 1)
    },
    "bw-arc-minus-chord": lambda g: {
        "delta_m": reductions.ellipsoid_distance_m(g["chord_m"], 0, 0, g["R_m"]) - g["chord_m"]
    },
    "bw-height-systems": lambda g: {
        "dynamic_m": reductions.dynamic_height_m(np.multiply(g["geopotential_number_kGal_m"], 10))
    },
    "bw-error-budget": lambda g: {"sigma_m": combined(*g["sigmas_m"])},
    "bw-ferro": lambda _: {"greenwich_lon_deg": read_system("EPSG:4805").from_angles(47, 0)[1]},
    "st-affine-apply-*": affine_applied,
    "st-affine-fit-and-transform": affine_fitted,
    "st-affine-decomposition": affine_parts,
    "st-similarity-fit": similarity,
    "st-idw-residual-distribution": distribution,
    "st-gk-utm-comparison": zone_scales,
    "fig-epoch-*": moved_in_time,
    "fig-3-parameter-fit": shift_fitted,
    "fig-apply-translation": lambda g: {"xyz_m": shifted(helmert(g), g["xyz_m"])},
    "fig-full-chain": full_chain,
    "hm-helmert-pizzetti": lambda g: {
        "offset_m": reductions.plumb_offset_m(g["deflection_arcsec"], g["height_m"])
    },
    "hm-normal-plumb-line": lambda g: {
        "dlat_arcsec": reductions.plumb_curvature_arcsec(g["lat_deg"], g["h_m"])
    },
    "bw-meridian-arc-constants-*": meridian_constants,
    "bw-krueger-constants-*": krueger_constants,
    "bw-params-itrf-to-mgi": against_epsg,
    "st-params-dhdn-to-etrs89-bw": against_epsg,
    "bw-pz90-ellipsoid": lambda _: {
        "a_m": read_system(PZ90).ellipsoid.semi_major_m,
        "inv_f": read_system(PZ90).ellipsoid.inverse_flattening,
    },
    "bw-bern-origin": lambda _: {"lat_deg": read_system("EPSG:21781").from_grid(6e5, 2e5)[0]},
    "st-polynomial-nad27": nad27_polynomial,
}
