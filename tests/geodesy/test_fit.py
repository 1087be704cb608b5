import json
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from aisdata.geodesy import geodesic
from aisdata.geodesy.fitting.fit import Fit
from aisdata.geodesy.fitting.options import FitOptions
from aisdata.geodesy.fitting.plot import residual_plot
from aisdata.geodesy.library import operation_toml
from aisdata.geodesy.operation import Operation
from aisdata.geodesy.system import read_system
from aisdata.model.errors import InputError, RefusedError
from aisdata.model.points import metres
from tests.geodesy.points import apart_m, at, convert, grid, positions, table
from tests.geodesy.published import numbers, rows

DHDN, ZONE_3 = "EPSG:4314", "EPSG:31467"
SHIFT_M, TURN_ARCSEC, SCALE_PPM = [598.1, 73.7, 418.2], [0.202, 0.045, -2.455], 6.7
SHIFT = {"name": "true", "method": "helmert", "crs": DHDN, "translation_m": SHIFT_M}
SEVEN = {"rotation_arcsec": TURN_ARCSEC, "scale_ppm": SCALE_PPM, "convention": "position-vector"}
THREE_PARAMETERS, SEVEN_PARAMETERS = Operation(SHIFT), Operation(SHIFT | SEVEN)
MODELS = ["helmert3", "helmert4", "helmert7", "similarity", "affine", "polynomial"]


def survey(seed=1, count=12, span_deg=0.02, noise_m=0.02, truth=SEVEN_PARAMETERS):
    """Old and new latitudes, longitudes and heights; the new ones with noise."""
    random = np.random.default_rng(seed)
    old = random.uniform(
        [50 - span_deg, 9 - span_deg, 100], [50 + span_deg, 9 + span_deg, 160], (count, 3)
    )
    latitude, longitude, height = truth.to_wgs84(*old.T)
    north, east, up = random.normal(0, noise_m, (3, count))
    azimuth_deg = np.degrees(np.arctan2(east, north))
    latitude, longitude, _ = geodesic.forward(
        latitude, longitude, azimuth_deg, np.hypot(north, east)
    )
    return old, np.stack([latitude, longitude, height + up], axis=-1)


def old_rows(old):
    places = np.transpose(read_system(ZONE_3).to_grid(*old.T[:2]))
    return [
        grid(*place, ellipsoidal_height_m=h) for place, h in zip(places, old[:, 2], strict=True)
    ]


def fit(old, new, model="helmert3", **options):
    new_rows = [at(*place[:2], ellipsoidal_height_m=place[2]) for place in new]
    return Fit(table(*old_rows(old)), table(*new_rows), FitOptions(model, ZONE_3, **options))


def saved(result, tmp_path):
    path = tmp_path / "site.toml"
    path.write_text(operation_toml(result.definition("site")), encoding="utf-8")
    return str(path)


def test_known_parameters_are_recovered():
    three = fit(*survey(noise_m=0, truth=THREE_PARAMETERS))
    assert [each.value for each in three.parameters] == pytest.approx(SHIFT_M, abs=1e-4)
    seven = fit(*survey(span_deg=2, noise_m=0), "helmert7")
    assert [each.value for each in seven.parameters[3:]] == pytest.approx(
        [SCALE_PPM, *TURN_ARCSEC], abs=1e-3
    )
    far = 53, 12, 500
    ours, true = seven.operation().to_wgs84(*far), SEVEN_PARAMETERS.to_wgs84(*far)
    assert apart_m(ours[:2], true[:2]) < 0.001
    assert ours[2] == pytest.approx(true[2], abs=0.001)


def test_a_national_shift_is_recovered_without_heights():
    old, new = survey(span_deg=2, noise_m=0, truth=THREE_PARAMETERS)
    old[:, 2] = np.nan
    result = fit(old, new)
    assert [each.value for each in result.parameters] == pytest.approx(SHIFT_M, abs=0.05)
    assert "horizontal" in result.assumptions[-1]


@pytest.mark.parametrize("heights", [True, False])
@pytest.mark.parametrize("model", MODELS)
def test_a_saved_fit_converts_as_its_residuals_say(model, heights, tmp_path):
    old, new = survey()
    if not heights:
        old[:, 2] = np.nan
    result = fit(old, new, model)
    inputs = [row | {"accuracy_m": 0.01} for row in old_rows(old)]
    points, findings, _ = convert(*inputs, operation=saved(result, tmp_path))
    errors_m = apart_m(positions(points), new[:, :2])
    assert errors_m == pytest.approx(np.hypot(*result.residuals_m.T[:2]), abs=2e-4)
    assert errors_m.max() < 0.1
    assert metres(points["accuracy_um"]) == pytest.approx(
        np.hypot(0.01, result.accuracy_m), abs=1e-3
    )
    lost = heights and not model.startswith("helmert")
    assert {each.rule for each in findings} == ({"height-not-converted"} if lost else set())
    json.dumps(result.report(), allow_nan=False)


@pytest.mark.parametrize("sigma", [None, 0.02])
@pytest.mark.parametrize("model", MODELS)
def test_a_planted_blunder_is_found_and_blocks_the_operation(model, sigma):
    old, new = survey(count=16)
    new[5, 0] += 0.5 / 111_200
    result = fit(old, new, model, sigma=sigma)
    assert result.outlier == "P105"
    assert float(result.findings[0].message.split()[3]) == pytest.approx(0.5, abs=0.1)
    assert "m north" in result.findings[0].message
    assert sigma is None or not result.report()["global_test"]["passed"]
    with pytest.raises(RefusedError, match="--exclude P105"):
        result.operation()
    assert fit(old, new, model, sigma=sigma, exclude=("P105",)).outlier == ""


def coverage(model, trials, count=10):
    """The share of withheld points inside the area whose error is within the stated accuracy."""
    covered = []
    for seed in range(trials):
        old, new = survey(seed, count + 40)
        result = fit(old[:count], new[:count], model, accept_outliers=True, order=1)
        operation = result.operation()
        if operation.method.from_plane:
            moved = operation.method.from_plane(*read_system(ZONE_3).to_grid(*old[count:].T[:2]))
            inside = operation.area.holds(*moved)
        else:
            moved = operation.to_wgs84(*old[count:].T)[:2]
            inside = operation.area.holds(*old[count:].T[:2])
        covered += list(apart_m(np.transpose(moved), new[count:, :2])[inside] <= result.accuracy_m)
    return np.mean(covered)


@pytest.mark.parametrize("model", ["helmert7", "similarity"])
def test_the_95_per_cent_figure_covers_about_95_per_cent(model):
    assert 0.93 <= coverage(model, 60) <= 0.975


def test_deviations_and_statistics_of_a_mean():
    """A shift is a mean: its deviation is sigma over root n, and each point is checked alike."""
    result = fit(*survey(count=9, noise_m=0.005, truth=THREE_PARAMETERS), sigma=0.03)
    report = result.report()
    assert [each.deviation for each in result.parameters] == pytest.approx([0.01] * 3)
    assert report["global_test"]["limit"] == pytest.approx(36.415, abs=1e-3)  # χ², 24 degrees
    assert report["reliability"] == pytest.approx(1 / 8)
    assert result.leave_one_out_m == pytest.approx(
        np.hypot(*result.residuals_m.T[:2]) * 9 / 8, abs=1e-5
    )


def test_stated_accuracies_are_the_weights_and_a_floor():
    old, new = survey(noise_m=0.001, truth=THREE_PARAMETERS)
    old_table = table(*(row | {"accuracy_m": 0.3} for row in old_rows(old)))
    new_table = table(*(at(*p[:2], ellipsoidal_height_m=p[2], accuracy_m=0.4) for p in new))
    result = Fit(old_table, new_table, FitOptions(crs=ZONE_3))
    assert result.parameters[0].deviation == pytest.approx(0.5 / 2.448 / 12**0.5, rel=1e-3)
    assert result.accuracy_m == 0.4


@pytest.mark.parametrize("model", ["helmert3", "similarity"])
def test_distribution_keeps_the_control_points(model, tmp_path):
    old, new = survey()
    points, *_ = convert(
        *old_rows(old), operation=saved(fit(old, new, model, distribute=True), tmp_path)
    )
    assert apart_m(positions(points), new[:, :2]).max() < 1e-4


def test_real_distortion_is_modelled_better_by_a_polynomial():
    published = rows("ordnance_survey_points")
    old = table(*(grid(*numbers(row, "osgb36_easting_m osgb36_northing_m")) for row in published))
    new = table(*(at(*numbers(row, "etrs89_lat_deg etrs89_lon_deg")) for row in published))
    shift, curved = (
        Fit(old, new, FitOptions(model, "EPSG:27700")) for model in ("helmert3", "polynomial")
    )
    assert curved.accuracy_m < 5 < shift.accuracy_m
    assert (shift.leave_one_out_m <= shift.accuracy_m).mean() >= 0.9


def test_no_extrapolation(tmp_path):
    old, new = survey()
    operation = saved(fit(old, new, "similarity"), tmp_path)
    _, [finding], _ = convert(grid(3_510_000, 5_540_000), operation=operation)
    assert finding.rule == "outside-area"


def test_a_local_grid_across_the_antimeridian(tmp_path):
    local = np.array([[0, 0], [3000, 0], [3000, 2000], [0, 2000], [1500, 900]])
    site = read_system("+proj=tmerc +lat_0=-16.7 +lon_0=179.99 +datum=WGS84")
    new = np.transpose(site.from_grid(*(local @ [[0.8, -0.6], [0.6, 0.8]]).T))
    old_table = table(*(grid(*place) for place in local[:4]))
    result = Fit(old_table, table(*(at(*place) for place in new[:4])), FitOptions("similarity"))
    points, findings, _ = convert(grid(*local[4]), operation=saved(result, tmp_path))
    assert (findings, new[:, 1].min() < 0 < new[:, 1].max()) == ([], True)
    assert apart_m(positions(points)[0], new[4]) < 0.001


@pytest.mark.parametrize(("model", "count"), [("helmert3", 1), ("similarity", 2), ("affine", 3)])
def test_no_redundancy_means_unknown_accuracy(model, count, tmp_path):
    old, new = survey(count=count)
    result = fit(old, new, model)
    assert [finding.rule for finding in result.findings] == ["fit-unchecked"]
    assert result.report()["accuracy_m"] is None
    points, *_ = convert(old_rows(old)[0] | {"accuracy_m": 0.1}, operation=saved(result, tmp_path))
    assert points["latitude_uas"].notna().all()
    assert points["accuracy_um"].isna().all()


@pytest.mark.parametrize("model", ["helmert7", "affine", "polynomial"])
def test_weak_geometry_is_refused(model):
    old = np.array([[50 + step / 500, 9 + step % 2 / 1e4, 100] for step in range(10)])
    new = np.transpose(SEVEN_PARAMETERS.to_wgs84(*old.T))
    with pytest.raises(RefusedError, match="one line"):
        fit(old, new, model)
    with pytest.raises(RefusedError, match="at least"):
        fit(old[:2], new[:2], model)


def test_lists_that_cannot_be_paired():
    points = table(at(50, 9), at(51, 9))
    with pytest.raises(InputError, match="share no identifier"):
        Fit(points, table(at(50, 9), start=7), FitOptions(crs=DHDN))
    with pytest.raises(InputError, match="P100 is twice in the new list"):
        Fit(points, pd.concat([points, points]), FitOptions(crs=DHDN))
    with pytest.raises(InputError, match="give --crs"):
        Fit(points, points, FitOptions())
    with pytest.raises(InputError, match="P7, which is not in both"):
        Fit(points, points, FitOptions(crs=DHDN, exclude=("P7",)))


def test_the_plot_has_an_arrow_for_each_point_and_marks_the_outlier():
    old, new = survey()
    new[3, 1] += 1e-5
    groups = ElementTree.fromstring(residual_plot(fit(old, new))).findall("{*}g")
    arrows = {group[2].text: group[1].get("d").split("l")[1].split() for group in groups}
    assert len(arrows) == 12
    assert float(arrows["P103 (outlier)"][0]) == pytest.approx(80, abs=1)  # the longest, due east
