"""The rules that need one record only."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aisdata.model.attributes import attribute_numbers, attributes_text, unpack_attributes
from aisdata.model.errors import InputError
from aisdata.quality.boundary import Boundary
from aisdata.quality.columns import Attributes
from aisdata.quality.rule import DETAILED_FINDINGS
from aisdata.quality.validation import check_records, classify, threshold_value
from tests.quality.aerodrome import Database, brief, catalogue, context, point, table


def found(row, **changes):
    return check_records(table([row]), context(**changes))


def obstacle(top_m, **attributes):
    return point("obstacle", "O1", elevation_m=top_m, attributes=attributes)


def heights(**metres):
    """At 50° N, 8° E, where EGM96 has 48.497 m."""
    return point("vor", "ABC", **{f"{name}_m": value for name, value in metres.items()})


def variation(degrees):
    """At 45° N, 120° W, where the model has about 14° E in 2025."""
    return point("ndb", "AB", 45, -120, attributes={"magnetic_variation_deg": degrees})


@pytest.mark.parametrize(
    ("row", "rule", "severity", "said"),
    [
        (point("vor", " "), "required-field", "error", "identifier is empty"),
        (point("vor", "A", None), "required-field", "error", "latitude is missing"),
        (point("vor", "A", 103.5, 1.2), "range", "error", "103.5° is beyond 90°; are latitude and"),
        (point("vor", "A", 50, 190), "range", "error", "190° is beyond 180°; check"),
        (point("vor", "A", 0, 0), "range", "error", "missing position"),
        (point("beacon", "A"), "range", "error", "not a known kind"),
        (point("vor", "A", elevation_m=12_000), "range", "error", "were feet read as metres"),
        (point("vor", "A", elevation_m=-9999), "range", "error", "-9999 m is outside"),
        (point("vor", "A", confidence_pct=950), "range", "error", "percentage"),
        (
            point("vor", "A", attributes={"frequency_mhz": 1143}),
            "attribute-range",
            "warning",
            "108",
        ),
        (
            point("ndb", "A", attributes={"frequency_khz": "x"}),
            "attribute-range",
            "warning",
            "x is",
        ),
        (point("obstacle", "A"), "related-fields", "warning", "elevation of its top"),
        (point("vor", "A", accuracy_m=None), "accuracy-unknown", "shortfall", "needs 100 m"),
        (point("vor", "A", accuracy_m=0), "accuracy-unknown", "shortfall", "not stated"),
        (point("vor", "A", accuracy_m=101), "accuracy-against-class", "shortfall", "is 101 m"),
        (
            point("threshold", "09", aerodrome="X", elevation_m=9, vertical_accuracy_m=0.3),
            *("accuracy-against-class", "shortfall", "elevation is 0.3 m at 95 %, but threshold"),
        ),
        (
            # One sigma in two dimensions is 39 %, and 95 % is 2.45 sigma.
            point("vor", "A", accuracy_m=50, confidence_pct=39),
            *("accuracy-against-class", "shortfall", "is 123.1 m at 95 %"),
        ),
        (
            point("threshold", "09", aerodrome="X", accuracy_m=1, resolution_uas=100_000),
            *("resolution-against-class", "warning", "0.1″, but threshold (precision)"),
        ),
        (
            point("vor", "A", accuracy_m=1, resolution_uas=1_000_000),
            *("resolution-against-accuracy", "warning", "15.4 m out"),
        ),
        (
            point("vor", "A", origination="declared"),
            "origination-against-kind",
            "warning",
            "be surv",
        ),
        (point("vor", "A", use="area-3"), "use-against-kind", "warning", "judged as en-route"),
        (
            heights(elevation=100, ellipsoidal_height=149.5, undulation=48.5),
            *("height-against-undulation", "warning", "is 49.5 m, but the undulation is 48.5 m"),
        ),
        (
            heights(elevation=328.084, ellipsoidal_height=148.5, undulation=48.5),
            *("height-against-undulation", "error", "in the elevation, were feet read as metres"),
        ),
        (heights(undulation=-48.5), "undulation-against-egm96", "warning", "sign wrong"),
        (
            heights(elevation=100, ellipsoidal_height=100),
            *("undulation-against-egm96", "warning", "48.5 m here; was one height given for both"),
        ),
        (
            obstacle(250, height_m=164, base_elevation_m=200),
            *("obstacle-height", "warning", "in the height, were feet read as metres"),
        ),
        (obstacle(80, height_m=600), "obstacle-height", "warning", "520 m below sea level"),
        (variation(-14), "magnetic-variation", "warning", "is the sign wrong"),
        (variation(2), "magnetic-variation", "warning", "about 14°E"),
    ],
)
def test_a_fault_has_one_finding_that_explains_it(row, rule, severity, said):
    [finding] = found(row)
    assert (finding.rule, finding.severity, finding.line) == (rule, severity, 2)
    assert list(finding.rows) == [0]
    assert said in finding.message


@pytest.mark.parametrize(
    "row",
    [
        point("vor", "A", accuracy_m=100, resolution_uas=1_000_000, origination="surveyed"),
        point("vor", "A", 90, -180),
        point("waypoint", "0000N", 0, 0, origination="declared"),
        point("", "no kind", accuracy_m=None),
        point("threshold", "09", accuracy_m=None, elevation_m=20_000, withdrawn=True),
        point("obstacle", "A", accuracy_m=57, confidence_pct=95, elevation_m=10),  # 49.97 m at 90 %
        heights(elevation=51.503, ellipsoidal_height=100, undulation=48.497),
        obstacle(250, height_ft=164, base_elevation_m=200),
        variation(17),
    ],
)
def test_a_sound_record_has_no_finding(row):
    assert found(row) == []


@pytest.mark.parametrize(
    ("method", "accuracy_m", "best"),
    [
        ("handheld GPS", 0.5, "2 m"),
        ("Digitised from the 1:50 000 map", 10, "25 m"),
        ("RTK GNSS", 0.001, "0.005 m"),
        ("RTK GNSS, checked with a handheld", 0.02, None),
        ("as agreed", 0.001, None),
    ],
)
def test_accuracy_against_method(method, accuracy_m, best):
    findings = found(point("vor", "A", accuracy_m=accuracy_m), method=method)
    assert [f.rule for f in findings] == ["accuracy-against-method"] * bool(best)
    assert all(f"better than {best}," in f.message for f in findings)


def test_a_threshold_needs_its_aerodrome_only_to_be_stored():
    assert found(point("threshold", "09")) == []
    [finding] = found(point("threshold", "09"), held=Database([]))
    assert (finding.rule, finding.field) == ("related-fields", "aerodrome")


def test_an_office_changes_a_threshold():
    name = "range.elevation_m"
    row = point("vor", "A", elevation_m=5000)
    assert found(row) == []
    assert brief(found(row, thresholds={name: threshold_value(name, "4810")})) == [
        ("range", "error", "A")
    ]
    with pytest.raises(InputError, match=r"did you mean range\.elevation_m"):
        threshold_value("range.elevation", "1")
    for text in ("-1", "0", "nan", "inf", "5 m"):
        with pytest.raises(InputError, match="above zero"):
            threshold_value(name, text)


def test_a_rule_that_fires_on_every_row_names_them_all_in_few_findings():
    count = DETAILED_FINDINGS + 500
    points = table([point("vor", "A", elevation_m=10_000, accuracy_m=None)] * count)
    findings = check_records(points, context())
    for rule, expected in (("range", DETAILED_FINDINGS + 1), ("accuracy-unknown", 1)):
        some = [finding for finding in findings if finding.rule == rule]
        assert len(some) == expected
        assert sum(finding.count for finding in some) == count
        assert sorted(row for finding in some for row in finding.rows) == list(range(count))


def test_the_stricter_class_is_the_points():
    rows = [
        point("arp", "X"),
        point("arp", "X", elevation_m=5),
        point("obstacle", "O"),
        point("", "N"),
    ]
    classes = classify(table(rows).set_axis([7, 8, 9, 10]), catalogue())
    assert classes["integrity"].to_dict() == {7: "routine", 8: "essential", 9: "routine", 10: ""}
    assert classes["manual_class"].tolist() == [7, 7, 8, pd.NA]


def polygon(*rings):
    return json.dumps({"type": "Polygon", "coordinates": rings})


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


@pytest.mark.parametrize(
    ("geojson", "inside", "outside"),
    [
        (
            polygon(box(5, 47, 15, 55), box(9, 50, 10, 51)),
            [(48, 6), (52, 9)],
            [(50.5, 9.5), (46, 6)],
        ),
        (polygon(box(170, -20, -170, -10)), [(-15, 180), (-15, -175), (-15, 171)], [(-15, 0)]),
        (polygon(box(170, -20, 190, -10)), [(-15, -180), (-15, -175)], [(-15, -169), (-21, 180)]),
        (polygon([[0, 80], [120, 80], [-120, 80]]), [(90, 0), (85, 180)], [(79, 60), (-85, 0)]),
        (
            polygon([[0, -80], [120, -80], [-120, -80]]),
            [(-89, 7), (-85, 180)],
            [(-79, 60), (85, 0)],
        ),
        (polygon(box(-180, -90, 180, -60)), [(-70, 0), (-70, 180)], [(-50, 0)]),
        (polygon([[0, 0], [10, 0], [0, 10]]), [(4.9, 5)], [(5.1, 5)]),
    ],
)
def test_a_boundary_holds_at_the_antimeridian_and_the_poles(geojson, inside, outside):
    latitude, longitude = np.array(inside + outside, dtype=float).T
    expected = [True] * len(inside) + [False] * len(outside)
    assert Boundary(geojson).contains(latitude, longitude).tolist() == expected


def test_outside_the_boundary():
    geometry = json.loads(polygon(box(-10, 51, -0.5, 56)))
    features = [{"type": "Feature", "geometry": shape} for shape in (geometry, None)]
    boundary = json.dumps({"type": "FeatureCollection", "features": features})
    longitudes = {"IN": -7, "EDGE": -0.49, "NEXT": 0.6, "SIGN": 7, "FAR": 20}
    rows = [point("vor", ident, 53, longitude) for ident, longitude in longitudes.items()]
    findings = check_records(table(rows), context(boundary=boundary))
    assert [(f.ident, f.severity) for f in findings] == [
        ("SIGN", "error"),
        ("NEXT", "warning"),
        ("FAR", "warning"),
    ]
    assert "sign of the longitude wrong? 53°00′00.00″N 007°00′00.00″W" in findings[0].message


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[]",
        '{"type": "Point"}',
        polygon([[1, 2], [3, 4]]),
        polygon(box(0, 0, 500_000, 10)),
        polygon("abc"),
        polygon([[1], [2], [3]]),
    ],
)
def test_a_text_that_is_no_boundary_is_refused(text):
    with pytest.raises(InputError, match="boundary"):
        Boundary(text)


_VALUES = st.text('ab"\\{}:,\n é', max_size=8) | st.decimals(-1000, 1000, places=2).map(str)


@settings(max_examples=40, deadline=None)
@given(st.lists(st.dictionaries(st.sampled_from(["a", "b", 'a"', "c"]), _VALUES), max_size=5))
def test_some_attributes_read_as_all_of_them_do(rows):
    column = pd.Series([attributes_text(row) for row in rows], dtype="str")
    quick, plain = Attributes(column, ["a", "b"]), unpack_attributes(column)
    assert quick.texts("a").tolist() == [row.get("a", "") for row in rows]
    expected = attribute_numbers(plain, "b")
    np.testing.assert_allclose(quick.numbers("b"), np.where(np.isinf(expected), np.nan, expected))
