import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pygeomag import GeoMag
from pyproj import Proj

from aisdata.geodesy import accuracy, geodesic, reductions
from aisdata.geodesy.magnetic import magnetic_variation_deg
from aisdata.geodesy.system import read_system
from aisdata.model.errors import InputError

MODELS = {2010: "2010", 2015: "2015v2", 2020: "2020", 2025: "2025"}


@settings(max_examples=60, deadline=None)
@given(
    st.floats(-89.9, 89.9), st.floats(-180, 180), st.sampled_from(list(MODELS)), st.floats(0, 4.99)
)
def test_magnetic_variation_equals_pygeomags(latitude, longitude, epoch, age):
    model = GeoMag(coefficients_file=f"wmm/WMM_{MODELS[epoch]}.COF")
    peer = model.calculate(latitude, longitude, 0, epoch + age)
    expected = np.nan if peer.in_blackout_zone else peer.d
    ours = magnetic_variation_deg(latitude, longitude, epoch + age)
    assert ours == pytest.approx(expected, abs=1e-6, nan_ok=True)


def test_magnetic_variation_by_row_and_out_of_date():
    years = [2009.9, 2021, 2023, 2030.1, np.nan]
    variations_deg = magnetic_variation_deg(50, 8, years)
    assert np.isnan(variations_deg).tolist() == [True, False, False, True, True]
    assert variations_deg[2] == pytest.approx(magnetic_variation_deg(50, 8, 2023))


@pytest.mark.parametrize(
    ("sigmas", "shares_pct"),
    [(1, [68.3, 39.3, 19.9]), (2, [95.4, 86.5, 73.9]), (3, [99.7, 98.9, 97.1])],
)
def test_the_manuals_table_2_1_with_its_misprint_mended(sigmas, shares_pct):
    ours = [accuracy.probability_pct(sigmas, dimensions) for dimensions in (1, 2, 3)]
    assert ours == pytest.approx(shares_pct, abs=0.06)


def test_coverage_factors():
    factors = [accuracy.coverage_factor(pct, n) for pct in (50, 90, 95) for n in (1, 2, 3)]
    printed = [0.674, 1.177, 1.538, 1.645, 2.146, 2.500, 1.960, 2.448, 2.795]
    assert factors == pytest.approx(printed, abs=6e-4)
    assert accuracy.at_confidence(1, 50, 95, 2) == pytest.approx(2.079, abs=1e-3)
    assert np.isnan(accuracy.combined(3, np.nan))


def test_geodesics_keep_their_shape_and_range():
    azimuth, back, distance = geodesic.inverse([0], [179.5], 0, -179.5)
    assert (azimuth.tolist(), back.tolist()) == ([90], [270])
    assert distance == pytest.approx([111319.49])
    assert np.isnan(geodesic.inverse([np.nan, 91], 0, 0, 0)[2]).all()
    assert geodesic.geocentric_m([], []).shape == (0, 3)


@pytest.mark.parametrize(
    ("crs", "latitude", "longitude"),
    [
        ("EPSG:32632", 47, 11),
        ("EPSG:31467", 50, 8),
        ("EPSG:3568", 41, -110),
        ("EPSG:3031", -75, 60),
    ],
)
def test_grid_factors_against_proj(crs, latitude, longitude):
    peer = Proj(crs).get_factors(longitude, latitude)
    ours = reductions.grid_factors(read_system(crs), latitude, longitude)
    assert ours == pytest.approx((peer.meridian_convergence, peer.meridional_scale), abs=1e-7)


def test_a_runway_on_the_grid_the_ellipsoid_and_the_ground():
    utm = read_system("EPSG:32632")
    ends = [tuple(map(float, utm.from_grid(652_000, north))) for north in (5_207_000, 5_211_000)]
    line = reductions.line_between(utm, *ends, (990, 1010), 2026.5)
    assert (line.grid_bearing_deg + 1, line.grid_distance_m) == pytest.approx((1, 4000), abs=1e-5)
    assert line.true_bearing_deg == pytest.approx(1.46, abs=0.005)
    assert line.true_bearing_deg == pytest.approx(line.convergence_deg, abs=0.001)
    assert line.ellipsoid_distance_m == pytest.approx(4000 / line.scale_factor, abs=0.001)
    assert line.ground_distance_m / line.ellipsoid_distance_m - 1 == pytest.approx(157e-6, abs=1e-6)
    reduced_m = reductions.ellipsoid_distance_m(line.slope_distance_m, 990, 1010)
    assert reduced_m == pytest.approx(line.ellipsoid_distance_m, abs=0.001)
    variation_deg = GeoMag().calculate(*ends[0], 0, 2026.5).d
    assert line.magnetic_bearing_deg == pytest.approx(360 + line.true_bearing_deg - variation_deg)
    with pytest.raises(InputError, match="one place"):
        reductions.line_between(utm, ends[0], ends[0])
