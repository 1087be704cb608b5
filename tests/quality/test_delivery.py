"""The rules across a file, and against what is held."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

from aisdata.model.pointset import PointSet
from aisdata.quality.neighbours import close_pairs
from aisdata.quality.validation import check_delivery
from tests.quality.aerodrome import (
    DEGREE,
    Database,
    aerodrome,
    brief,
    check,
    context,
    moved,
    point,
    table,
    towards,
)

SITE = aerodrome()
MINUTE = DEGREE // 60


def changed(name, site=SITE, **values):
    return list((site | {name: site[name] | values}).values())


def only(*names):
    return {name: SITE[name] for name in names}


def with_attributes(**attributes):
    return {"attributes": point("", "", attributes=attributes)["attributes"]}


def errors(findings):
    return [finding for finding in findings if finding.severity == "error"]


@pytest.mark.parametrize("place", [(45.3, -93.2), (-16.7, 180), (89.99, 20), (-89.99, -170)])
def test_a_sound_aerodrome_passes_anywhere(place):
    findings = check(list(aerodrome(*place).values()))
    # Near a pole the layout's 070° is another true bearing at each end.
    assert [f for f in findings if abs(place[0]) < 89 or f.rule != "runway-designator"] == []


def test_one_identity_with_two_values_is_an_error_on_both_even_across_chunks():
    points = table([point("vor", "A"), point("ndb", "A", 50.1), point("vor", "A", 50.2, name="N")])
    findings = check_delivery(PointSet([points[:2], points[2:]]), context())
    assert [(f.rule, f.severity, f.line) for f in findings] == [
        ("duplicate", "error", 2),
        ("duplicate", "error", 4),
    ]
    assert "also given on line 4, with other name, latitude" in findings[0].message


def test_an_exact_repeat_keeps_the_first():
    findings = check([point("vor", "A")] * 3)
    assert [(f.rule, f.severity, f.line) for f in findings] == [
        ("repeated-record", "warning", 3),
        ("repeated-record", "warning", 4),
    ]


def test_a_repeat_of_a_contradicted_record_is_an_error_too():
    findings = check([point("vor", "A"), point("vor", "A"), point("vor", "A", 51)])
    assert brief(findings) == [("duplicate", "error", "A")] * 3


@pytest.mark.parametrize("name", list(SITE))
def test_lost_minus_sign(name):
    [finding] = check(changed(name, longitude_uas=-SITE[name]["longitude_uas"]))
    assert (finding.severity, finding.ident) == ("error", SITE[name]["ident"])
    assert "is the sign of the longitude wrong?" in finding.message


def test_lost_minus_sign_with_no_kind_and_no_aerodrome():
    rows = [row | {"kind": "", "aerodrome": ""} for row in only("07", "25", "vor").values()]
    rows[1]["longitude_uas"] *= -1
    [finding] = check(rows)
    assert (finding.rule, finding.severity, finding.ident) == ("outlier", "error", "25")
    assert "sign of the longitude" in finding.message


@pytest.mark.parametrize(
    ("latitude", "longitude", "said"),
    [
        (8.57, 50.755, "latitude and longitude swapped"),
        (-50.755, 8.57, "sign of the latitude"),
        (53.755, 8.57, "degrees of the latitude"),
        (50.4518, 8.3412, "read as decimal degrees"),
        (50.264, 8.95, "check both"),
    ],
)
def test_the_slip_is_named(latitude, longitude, said):
    site = aerodrome(50.755, 8.57)
    wrong = {"latitude_uas": round(latitude * DEGREE), "longitude_uas": round(longitude * DEGREE)}
    [finding] = check(changed("arp", site, **wrong))
    assert (finding.rule, finding.severity) == ("far-from-aerodrome", "error")
    assert said in finding.message


def test_decimal_degrees_read_as_minutes():
    site = aerodrome(50.4518, 8.3412)
    [finding] = check(
        changed(
            "arp", site, latitude_uas=round(50.755 * DEGREE), longitude_uas=round(8.57 * DEGREE)
        )
    )
    assert "decimal degrees read as minutes and seconds? 50°27′06.48″N" in finding.message


def test_two_points_that_disagree_are_both_quarantined():
    findings = check([SITE["07"], moved(SITE["25"], 0, 50_000)])
    assert brief(findings) == [("far-from-aerodrome", "error", ident) for ident in ("07", "25")]


def test_one_runway_that_outvotes_its_reference_point_is_itself_doubted():
    findings = check([moved(SITE["arp"], 0, 50_000), SITE["07"], SITE["25"]])
    assert [(f.ident, f.severity) for f in findings] == [
        ("XAAA", "error"),
        ("07", "warning"),
        ("25", "warning"),
    ]


def test_a_reference_point_just_out_of_reach_of_one_end_is_the_one_reported():
    findings = check([moved(SITE["arp"], 70, 9000), SITE["07"], SITE["25"]])
    assert "XAAA" in [finding.ident for finding in findings]
    assert errors(findings) == []


def test_what_is_held_outweighs_the_file():
    rows = list(only("07", "25").values())
    assert check(rows) == []
    findings = check(rows, held=Database([moved(SITE["arp"], 180, 50_000)]))
    assert brief(findings) == [("far-from-aerodrome", "error", ident) for ident in ("07", "25")]
    assert "50.5 km from arp XAAA (in the database)" in findings[1].message
    assert "withdraw the old site's points" in findings[1].message


@pytest.mark.parametrize("withdrawn", [False, True])
def test_a_held_point_that_the_file_replaces_is_no_evidence(withdrawn):
    held = Database([moved(SITE["arp"], 0, 50_000)])
    assert check(changed("arp", withdrawn=withdrawn), held=held) == []


def test_a_lone_reference_point_answers_to_its_procedures():
    fixes = [point("waypoint", f"F{i}", 45.3 + i / 20, -93.1, "XAAA") for i in range(1, 4)]
    findings = check([SITE["arp"] | {"latitude_uas": -SITE["arp"]["latitude_uas"]}, *fixes])
    assert brief(errors(findings)) == [("far-from-aerodrome", "error", "XAAA")]


def test_a_far_obstacle_is_only_a_warning():
    mast = point("obstacle", "M", 46.1, -93.2, "XAAA", elevation_m=400)
    assert brief(check([*SITE.values(), mast])) == [("far-from-aerodrome", "warning", "M")]


def test_copied_position_names_both():
    position = {name: SITE["vor"][name] for name in ("latitude_uas", "longitude_uas")}
    findings = [f for f in check(changed("07", **position)) if f.rule == "same-position"]
    assert (
        "threshold 07 at XAAA has the position of vor XAA at XAAA (line 8)" in findings[0].message
    )
    [finding] = check([SITE["07"] | position], held=Database([SITE["vor"]]))
    assert "has the position of vor XAA at XAAA (in the database)" in finding.message


@pytest.mark.parametrize(
    ("here", "there"),
    [((10, 179.9999995), (10, -179.9999995)), ((89.9999995, 0), (89.9999995, 180))],
)
def test_one_place_across_the_antimeridian_and_the_pole(here, there):
    first, second = point("vor", "A", *here), point("vor", "B", *there)
    assert [f.rule for f in check([first, second])] == ["same-position"] * 2
    assert [f.rule for f in check([first], held=Database([second]))] == ["same-position"]


def test_a_vor_and_its_dme_share_a_mast():
    assert check([point("vor", "A"), point("dme", "B"), point("waypoint", "C")]) == []


def test_the_vertices_of_a_line_may_meet_its_masts():
    mast = point("obstacle", "M", elevation_m=90)
    assert check([mast, point("obstacle", "L/1", attributes={"group": "L"})]) == []
    assert [f.rule for f in check([mast, mast | {"ident": "N"}])] == ["same-position"] * 2


def test_the_parts_of_one_obstacle_may_meet():
    parts = [point("obstacle", f"L/{number}", attributes={"group": "L"}) for number in (1, 2)]
    assert check(parts) == []


def test_a_crowd_at_one_place_is_all_named():
    findings = check([point("vor", f"V{i}") for i in range(1100)])
    assert sum(f.count for f in findings if f.rule == "same-position") == 1100


@settings(max_examples=30, deadline=None)
@given(st.integers(0, 2**32), st.floats(0.1, 30))
def test_close_pairs_are_those_of_a_k_d_tree(seed, radius_m):
    places = np.random.default_rng(seed).uniform(-100, 100, (80, 3)) + np.array([6e6, 0, -2e6])
    first, second = close_pairs(places, radius_m, crowd=80)
    assert set(zip(first, second, strict=True)) == KDTree(places).query_pairs(radius_m)


def test_an_outlier_among_its_batch():
    farm = [point("vor", f"V{i}", 50 + i / 100, 8 + i % 3 / 100) for i in range(12)]
    assert brief(check([*farm, point("vor", "FAR", 52.345, 9.87)])) == [
        ("outlier", "warning", "FAR")
    ]
    assert check([*farm, point("vor", "X", 52.345, 9.87), point("vor", "Y", 52.35, 9.88)]) == []


def test_a_stray_between_its_neighbours():
    scattered = [point("vor", f"S{i}", 45 + i, 3 + i) for i in range(9)]
    farm = [point("vor", f"T{i}", 50.3 + i / 500 + (i == 2), 8.1) for i in range(5)]
    [finding] = check(scattered + farm)
    assert (finding.rule, finding.ident) == ("stray-in-sequence", "T2")
    assert "degrees of the latitude? 50°18′14.40″N" in finding.message


def test_a_wrong_minute_at_one_end_quarantines_the_runway():
    findings = check(changed("07", latitude_uas=SITE["07"]["latitude_uas"] + MINUTE))
    assert brief(findings) == [("runway-length", "error", ident) for ident in ("07", "25")]
    assert "minutes of the latitude" in findings[0].message


def test_an_end_out_by_metres_is_a_warning():
    findings = check([moved(SITE["07"], 70, 40)], held=Database([SITE["25"]]))
    assert brief(findings) == [("runway-length", "warning", "07")]
    assert "2760 m from threshold 25 at XAAA (in the database)" in findings[0].message


def test_a_length_in_feet_read_as_metres():
    rows = [row | with_attributes(length_m=9186) for row in only("07", "25").values()]
    assert all("in the length, were feet read as metres?" in f.message for f in check(rows))
    assert len(check(rows)) == 2


def test_thresholds_may_be_displaced_by_an_amount_that_is_not_stated():
    rows = [row | with_attributes(length_m=3000) for row in only("07", "25").values()]
    assert check(rows) == []
    assert len(check([row | {"kind": "runway-end"} for row in rows])) == 2


@pytest.mark.parametrize(
    ("bearing", "said"),
    [
        ({"true_bearing_deg": 69.99}, None),
        ({"true_bearing_deg": 70.31}, "runs 069.99° true"),
        ({"magnetic_bearing_deg": 71}, None),
        ({"magnetic_bearing_deg": 85}, "magnetic bearing is given as 85°"),
    ],
)
def test_bearing(bearing, said):
    findings = check([SITE["07"] | with_attributes(**bearing), SITE["25"]])
    assert [(f.rule, said in f.message) for f in findings] == [("runway-bearing", True)] * bool(
        said
    )


def test_swapped_thresholds():
    rows = [SITE["07"] | {"ident": "25"}, SITE["25"] | {"ident": "RWY 7"}]
    assert [(f.rule, "swapped" in f.message) for f in check(rows)] == [
        ("runway-designator", True)
    ] * 2
    # Sources differ on which end bears a runway's name.
    ends = [row | {"kind": "runway-end", "attributes": ""} for row in rows]
    assert check(ends) == []


def test_left_pairs_with_right():
    rows = [SITE["07"] | {"ident": "07L"}, moved(SITE["25"], 70, 50) | {"ident": "25R"}]
    assert {f.rule for f in check(rows)} == {"runway-length"}
    assert check([rows[0], rows[1] | {"ident": "25L"}]) == []


def test_slope():
    findings = check([SITE["07"], SITE["25"] | {"elevation_um": 468_000_000}])
    assert [(f.rule, "6.0 %" in f.message) for f in findings] == [("runway-slope", True)] * 2


@pytest.mark.parametrize(
    ("name", "aside_m", "rule"),
    [
        ("centre", 2, None),
        ("centre", 5, "runway-alignment"),
        ("localizer", 120, None),
        ("localizer", 400, "runway-alignment"),
        ("ltp", 2, None),
        ("ltp", 10, "threshold-against-path-point"),
        ("arp", 300, None),
        ("arp", 1300, "reference-point-against-runways"),
    ],
)
def test_points_against_the_runway(name, aside_m, rule):
    findings = check([moved(SITE[name], 160, aside_m)], held=Database(list(SITE.values())))
    assert [(f.rule, f.severity) for f in findings] == [(rule, "warning")] * bool(rule)
    if rule == "runway-alignment":
        assert f" {aside_m} m right of the centre line of runway 07" in findings[0].message


def test_a_localizer_at_the_wrong_end():
    [finding] = check(changed("localizer", **with_attributes(runway="25")))
    assert (finding.rule, finding.ident) == ("runway-alignment", "IXA")
    assert "500 m before its start" in finding.message


def test_a_threshold_off_the_line_of_the_ends():
    ends = [
        point("runway-end", ident, *towards(45.3, -93.2, azimuth, 1500), "XAAA")
        for ident, azimuth in (("07", 250), ("25", 70))
    ]
    assert check([*ends, SITE["07"], SITE["25"]]) == []
    findings = check([*ends, SITE["07"], moved(SITE["25"], 160, 20)])
    assert brief(findings) == [("runway-alignment", "warning", "25")]


def test_the_elevation_of_a_low_aerodrome_answers_to_its_highest_threshold():
    metres = {"arp": 32.81, "07": 10, "25": 4}
    findings = check([SITE[name] | {"elevation_um": round(m * 1e6)} for name, m in metres.items()])
    assert findings[0].ident == "XAAA"
    assert "threshold 07 at XAAA (line 3) is 10 m; were feet read as metres?" in findings[0].message


def test_a_wrong_minute_in_the_reference_point():
    [finding] = check(changed("arp", longitude_uas=SITE["arp"]["longitude_uas"] - MINUTE))
    assert (finding.rule, finding.severity) == ("reference-point-against-runways", "error")


@pytest.mark.parametrize(
    ("name", "elevation_m", "severity", "said"),
    [
        ("centre", 984.25, "error", "were feet read as metres?"),
        ("centre", 91.44, "error", "were metres read as feet?"),
        ("centre", 310, "warning", "310 m, but that of arp XAAA (line 2) is 300 m"),
        ("arp", 984.25, "error", "were feet read as metres?"),
    ],
)
def test_elevation_against_the_aerodrome(name, elevation_m, severity, said):
    first, *others = check(changed(name, elevation_um=round(elevation_m * 1e6)))
    assert (first.rule, first.severity) == ("elevation-against-aerodrome", severity)
    assert first.ident == SITE[name]["ident"]
    assert said in first.message
    assert errors(others) == []
