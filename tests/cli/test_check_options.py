"""What `check` can be told, and what it says of options that are nearly right."""

import json

import pytest

import aisdata as api
from tests.office import aisdata

# 140 m apart in height over 2.1 km, which is a slope of 6.5 %.
RUNWAY = """ident,kind,aerodrome,latitude,longitude,elevation_m,accuracy_m
09,threshold,ZZEX,50.03000000,8.55000000,100,0.1
27,threshold,ZZEX,50.03000000,8.58000000,240,0.1
"""
ELSEWHERE = {"type": "Polygon", "coordinates": [[[0, 40], [1, 40], [1, 41], [0, 41], [0, 40]]]}


@pytest.fixture
def runway(tmp_path):
    (path := tmp_path / "runway.csv").write_text(RUNWAY)
    return path


def rules(*arguments):
    return {finding["rule"] for finding in aisdata("check", "--json", *arguments).json["findings"]}


def test_a_threshold_can_be_changed(runway):
    assert "runway-slope" in rules(runway)
    assert "runway-slope" not in rules(runway, "--threshold", "runway-slope.gradient_pct=8")
    found = api.check(runway, thresholds="runway-slope.gradient_pct=8")["findings"]
    assert "runway-slope" not in {finding["rule"] for finding in found}


@pytest.mark.parametrize(
    ("text", "said"),
    [("runway-slope.gradient=8", "did you mean"), ("runway-slope.gradient_pct", "give a number")],
)
def test_a_bad_threshold_is_refused(runway, text, said):
    ran = aisdata("check", runway, "--threshold", text)
    assert (ran.status, said in ran.err) == (2, True)


def test_the_boundary_and_the_method_are_held_against_the_points(runway, tmp_path):
    (boundary := tmp_path / "fir.geojson").write_text(json.dumps(ELSEWHERE))
    assert rules(runway, "--boundary", boundary) - rules(runway) == {"outside-boundary"}
    assert rules(runway, "--method", "handheld GPS") - rules(runway) == {"accuracy-against-method"}


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("Gauss-Krüger zone 3 Germany", "EPSG:31467"),
        ("WGS84 UTM33N", "EPSG:32633"),
        ("Greek grid", "EPSG:2100"),
    ],
)
def test_a_loose_name_of_a_crs_gets_candidates_and_is_never_taken(runway, name, code):
    ran = aisdata("check", runway, "--crs", name)
    assert (ran.status, code in ran.err) == (2, True)


def test_help_shows_no_value_for_a_flag():
    for command in ([], ["approve"], ["key"]):
        shown = aisdata(*command, "--help").out
        assert "--help" in shown and "bool" not in shown.lower()
