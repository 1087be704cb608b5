import subprocess
import sys

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aisdata.model.angle import Axis, degrees_text, dms_text, packed_text
from aisdata.model.columns import parse_angles, parse_pairs, parse_positions
from aisdata.model.coordinates import parse_angle, parse_pair, parse_position
from aisdata.model.errors import InputError

LAT, LON = Axis.LATITUDE, Axis.LONGITUDE
seeded = settings(derandomize=True, deadline=None, max_examples=60)


def in_degrees(angle):
    return pytest.approx(angle.value_uas / 3.6e9, abs=6e-10)


@pytest.mark.parametrize(
    ("text", "axis", "degrees"),
    [
        ("47°29.996'N", LAT, 47.499933333),
        ("-0 27 41", LON, -0.461388889),
        ("0002741W", LON, -0.461388889),
        ("−0°27′41″", LON, -0.461388889),
        ("N503007,50", LAT, 50.502083333),
        ("55.74419444N", LAT, 55.74419444),
        ("012.92172222E", LON, 12.92172222),
        ("405813.86Ν", LAT, 40.970516667),
        ("0255726.05Ε", LON, 25.957236111),
        ("0255726.05Е", LON, 25.957236111),
        ("48º20’57.0”N", LAT, 48.349166667),
        ("48°\u00a020'\u202f57.0''\u00a0n", LAT, 48.349166667),
        ("48°20'57\".0", LAT, 48.349166667),
        ("48d20m57sN", LAT, 48.349166667),
        ("48-20-57.0S", LAT, -48.349166667),
        ("48:20:57", LAT, 48.349166667),
        ("N 48 43 01.45", LAT, 48.717069444),
        ("W122524590", LON, -122.879416667),
        ("0214721 .56E", LON, 21.789322222),
        ("4730N", LAT, 47.5),
        ("E00830.6", LON, 8.51),
        ("17030E", LON, 170.5),
        ("-1.5e-05", LON, -0.000015),
        ("-.5", LON, -0.5),
        ("90", LAT, 90),
        ("1800000W", LON, -180),
    ],
)
def test_spellings(text, axis, degrees):
    assert degrees == in_degrees(parse_angle(text, axis))


@pytest.mark.parametrize(
    ("text", "axis", "cause"),
    [
        ("461460N", LAT, "60 seconds"),
        ("466014N", LAT, "60 minutes"),
        ("83015.20E", LON, "leading zero"),
        ("13015.20E", LON, "leading zero"),
        ("235519.36E", LON, "leading zero"),
        ("0083015.20N", LON, "letter N"),
        ("0235415.11", LON, "no hemisphere letter"),
        ("40581679N", LAT, "point is lost"),
        ("-47.5S", LAT, "both a sign"),
        ("900000.01N", LAT, "beyond 90"),
        ("122.5", LAT, "swapped"),
        ("47 29.5 30", LAT, "decimals before"),
        ("47°30″", LAT, "not a coordinate"),
        ("02255.49.78E", LON, "not a coordinate"),
        ("8.5O", LON, "not a coordinate"),
        ("4⁷.5", LAT, "not a coordinate"),
        ("nan", LAT, "not a coordinate"),
        ("2E5", LON, "not a coordinate"),
        (" ", LAT, "empty"),
    ],
)
def test_refusals_name_the_cause(text, axis, cause):
    with pytest.raises(InputError, match=cause):
        parse_angle(text, axis)


def test_a_format_can_fix_the_reading():
    assert in_degrees(parse_angle("83015.20E", LON, packed=True)) == 8.504222222
    assert in_degrees(parse_angle("-2741", LON, packed=True)) == -0.461388889
    assert in_degrees(parse_angle("13015E", LON, padded=True)) == 130.25


def test_sixty_seconds_are_carried_only_on_request():
    angle = parse_angle("-820160.0", LON, packed=True, carry_sixty=True)
    assert angle.value_uas == -(82 * 60 + 2) * 60_000_000
    assert "60 seconds" in angle.warning
    with pytest.raises(InputError, match="seconds"):
        parse_angle("-820160.1", LON, packed=True, carry_sixty=True)


@pytest.mark.parametrize(
    ("text", "step_uas"),
    [("470000.00N", 10_000), ("4730N", 60_000_000), ("47.50", 36_000_000), ("1." + "0" * 14, 1)],
)
def test_resolution_is_the_last_digit(text, step_uas):
    assert parse_angle(text, LAT).resolution_uas == step_uas


@pytest.mark.parametrize(
    ("text", "latitude", "longitude"),
    [
        ("013000N 1030500E", 1.5, 103.083333333),
        ("013000N1030500E", 1.5, 103.083333333),
        ("1030500E/013000S", -1.5, 103.083333333),
        ("N01 30.0, W103 05.0", 1.5, -103.083333333),
        ("0130N10305E", 1.5, 103.083333333),
        ("1.5,-103.25", 1.5, -103.25),
        ("1,5 103,25", 1.5, 103.25),
        ("1,5; 103,25", 1.5, 103.25),
        ("1 30 00 -103 15 00", 1.5, -103.25),
        ("POINT (103.25 1.5)", 1.5, 103.25),
    ],
)
def test_both_in_one_cell(text, latitude, longitude):
    assert [latitude, longitude] == [in_degrees(angle) for angle in parse_position(text)]


@pytest.mark.parametrize(
    "text", ["47,5", "47 30", "47.5N", "47.5N 8.5", "513015N 13015E", "4729.99N 0083015.20E"]
)
def test_a_doubtful_position_is_refused(text):
    with pytest.raises(InputError):
        parse_position(text)


def test_a_footnote_mark_is_a_warning():
    assert "†" in parse_position("403155.73N 0224130.52E†").longitude.warning


def test_rounding_carries():
    assert packed_text(parse_angle("46.9999995", LAT).value_uas, LAT, 2) == "470000.00N"


@seeded
@given(st.sampled_from(Axis), st.data())
def test_what_is_written_reads_back(axis, data):
    angle_uas = data.draw(st.integers(-axis.limit_uas, axis.limit_uas))
    texts = degrees_text(angle_uas), packed_text(angle_uas, axis, 6), dms_text(angle_uas, axis, 6)
    assert {parse_angle(text, axis).value_uas for text in texts} == {angle_uas}


def spellings(letters):
    number = r"[01]?[0-9]{1,2}( ?[0-6][0-9] ?[0-6][0-9])?([.,][0-9]{1,17})?"
    return st.from_regex(rf"-?{number}|{number} ?[{letters}]|[{letters}]{number}", fullmatch=True)


def outcome(parse, *texts, **options):
    try:
        return parse(*texts, **options)
    except InputError as error:
        return str(error)


junk = st.text("0123456789.,-+ °'\"NSEWe*\n", max_size=14)


@seeded
@given(
    st.lists(st.tuples(spellings("NS") | junk, spellings("EW") | junk), max_size=12), st.booleans()
)
def test_columns_equal_the_plain_parser(pairs, packed):
    latitudes, longitudes = (pd.Series([pair[i] for pair in pairs], dtype="str") for i in (0, 1))
    angles = parse_angles(longitudes, LON, packed=packed).itertuples(index=False)
    assert [row.error or tuple(row[:3]) for row in angles] == [
        outcome(parse_angle, text, LON, packed=packed) for text in longitudes
    ]
    cells = latitudes + " " + longitudes
    for table, expected in (
        (
            parse_pairs(latitudes, longitudes, packed=packed),
            [outcome(parse_pair, *pair, packed=packed) for pair in pairs],
        ),
        (
            parse_positions(cells, packed=packed),
            [outcome(parse_position, cell, packed=packed) for cell in cells],
        ),
    ):
        assert [row.error or tuple(row[:4]) for row in table.itertuples(index=False)] == [
            each if isinstance(each, str) else (each[0][0], each[1][0], each[0][1], each[1][1])
            for each in expected
        ]


def test_the_plain_parsers_do_not_load_pandas():
    code = "import sys, aisdata.model.coordinates, aisdata.model.length; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert b"pandas" not in loaded
