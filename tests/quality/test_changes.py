"""A new version against the current one, a second survey against the first, and two keyings."""

import pytest
from pyproj import Transformer

from aisdata.model.errors import InputError
from aisdata.quality.changes import LEGACY_DATUMS
from aisdata.quality.slips import keying_slip
from aisdata.quality.validation import check_changes, compare_surveys
from tests.quality.aerodrome import DEGREE, brief, context, moved, point, table


def changes(new, current):
    return check_changes(table(new), table(current), context())


def test_a_move_is_held_to_both_accuracies():
    before = point("vor", "A", accuracy_m=3)
    after = point("vor", "A", accuracy_m=1)
    assert changes([moved(after, 10, 3.9)], [before]) == []
    [finding] = changes([moved(after, 10, 4.1)], [before])
    assert (finding.rule, finding.severity) == ("moved", "warning")
    assert "4.1 m from its current version, and the two accuracies allow 4 m" in finding.message


def test_the_catalogue_stands_in_for_an_unknown_accuracy():
    vor = point("vor", "A", accuracy_m=None)
    assert changes([moved(vor, 0, 190)], [vor]) == []
    assert brief(changes([moved(vor, 0, 210)], [vor])) == [("moved", "warning", "A")]


def test_a_move_names_its_slip_and_stays_a_warning_since_it_may_be_the_correction():
    [finding] = changes([point("vor", "A", 50, 8)], [point("vor", "A", 50, -8)])
    assert finding.severity == "warning"
    assert "sign of the longitude" in finding.message


def test_a_withdrawal_is_no_move():
    assert changes([point("vor", "A", 51, withdrawn=True)], [point("vor", "A")]) == []


def test_an_elevation_changed():
    before = point("vor", "A", elevation_m=100)
    assert changes([point("vor", "A", elevation_m=100.15)], [before]) == []
    [finding] = changes([point("vor", "A", elevation_m=328)], [before])
    assert finding.rule == "elevation-changed"
    assert "were feet read as metres?" in finding.message


def shifted(rows, north, east):
    return [
        row
        | {
            "latitude_uas": row["latitude_uas"] + round(north * DEGREE),
            "longitude_uas": row["longitude_uas"] + round(east * DEGREE),
        }
        for row in rows
    ]


def test_an_unconverted_legacy_datum_is_named():
    """OSGB36 52° N, 1° W is 52.0004396, −1.0015262 on WGS 84."""
    british = [point("vor", f"V{i}", 52 + i / 100, -1) for i in range(4)]
    converted = shifted(british, 0.0004396, -0.0015262)
    findings = changes(british, converted)
    assert brief(findings) == [("batch-shifted", "error", f"V{i}") for i in range(4)]
    assert "if they are OSGB36, give --crs EPSG:4277" in findings[0].message
    # The other way round is the correction of that mistake, and must get in.
    assert {(f.rule, f.severity) for f in changes(converted, british)} == {
        ("batch-shifted", "warning")
    }


def test_each_legacy_datum_has_an_operation_from_its_own_code_to_wgs_84():
    for name, crs, code in LEGACY_DATUMS:
        operation = Transformer.from_pipeline(f"EPSG:{code}").to_json_dict()
        ends = [operation[end]["id"]["code"] for end in ("source_crs", "target_crs")]
        assert ends == [crs, 4326], name


def test_points_that_move_their_own_ways_are_no_shifted_batch():
    before = [point("vor", f"V{i}", 52 + i / 100, -1) for i in range(4)]
    after = [moved(row, 30 * i, 120) for i, row in enumerate(before)]
    assert [finding.rule for finding in changes(after, before)] == ["moved"] * 4


def test_a_second_survey_agrees_within_the_combined_accuracy():
    ours = [point("vor", ident, accuracy_m=0.3, elevation_m=100) for ident in "ABCDE"]
    second = [row | {"accuracy_um": 400_000} for row in ours]
    theirs = [
        point("vor", "F"),
        moved(second[0], 45, 0.49),
        moved(second[1], 45, 0.51),
        second[2] | {"elevation_um": 100_200_000},
        moved(second[3], 0, 0.1) | {"accuracy_um": None},
    ]
    compared = compare_surveys(table(ours), table(theirs)).set_index("ident")
    assert compared["outcome"].to_dict() == {
        "A": "agrees",
        "B": "differs",
        "C": "differs",
        "D": "accuracy-unknown",
        "E": "only-ours",
        "F": "only-theirs",
    }
    assert compared["agrees"].tolist() == [True] + [False] * 5
    assert compared.loc["A", "distance_m"] == pytest.approx(0.49, abs=1e-4)
    assert compared.loc["A", "combined_accuracy_m"] == pytest.approx(0.5)
    assert compared.loc["C", "elevation_difference_m"] == pytest.approx(0.2)


def test_a_survey_with_one_point_twice_cannot_be_compared():
    with pytest.raises(InputError, match="second survey has vor A more than once"):
        compare_surveys(table([point("vor", "A")]), table([point("vor", "A")] * 2))


@pytest.mark.parametrize(
    ("first", "second", "slip"),
    [
        ("503007.71N", "503007.17N", "two digits were transposed"),
        ("503007.71N", "503007.071N", "a digit was dropped or inserted"),
        ("503007.71N", "503007.71S", "the hemisphere differs"),
        ("-8.5", "8.5", "a minus sign was lost or added"),
        ("503007.71N", "503807.71N", "one digit differs"),
        ("133.6", "13.36", "the decimal point is in another place"),
        ("328", "100", "feet were taken for metres, or metres for feet"),
        ("328 ft", "328 m", "the same figure was given in feet and in metres"),
        ("KO1", "K01", "a letter was taken for a digit"),
        ("ABEAM", "ABAEM", "two characters were transposed"),
        ("eddf", "EDDF", "only capitals or spaces differ"),
        ("", "12", "one reading is empty"),
        ("503007.71N", "481122.33N", ""),
        ("nan", "inf", ""),
        ("12", "12", ""),
    ],
)
def test_the_slip_between_two_keyings(first, second, slip):
    assert keying_slip(first, second) == keying_slip(second, first) == slip
