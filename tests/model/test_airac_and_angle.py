from datetime import UTC, date, datetime

import pytest

from aisdata.model.airac import Cycle, parse_when
from aisdata.model.angle import Axis, degrees_text, dms_text, packed_text
from aisdata.model.errors import InputError
from aisdata.model.points import runway_ident

NOW = datetime(2026, 1, 5, 9, tzinfo=UTC)


@pytest.mark.parametrize(
    ("ident", "day"),
    [
        ("9802", date(1998, 1, 29)),
        ("2001", date(2020, 1, 2)),
        ("2014", date(2020, 12, 31)),
        ("2101", date(2021, 1, 28)),
        ("2301", date(2023, 1, 26)),  # The headers of the FAA's files give these two.
        ("2604", date(2026, 4, 16)),
    ],
)
def test_published_cycles(ident, day):
    assert Cycle.parse(ident).effective_date == day
    assert Cycle.on(day).ident == ident


def test_a_cycle_runs_on_into_the_new_year():
    assert Cycle.on(date(2020, 1, 1)).ident == "1913"
    assert Cycle.on(date(2021, 1, 27)).ident == "2014"
    assert [year for year in range(1990, 2070) if len(Cycle.of_year(year)) == 14] == [
        1998,
        2020,
        2043,
        2065,
    ]


def test_dates_are_utc():
    assert parse_when("NOW", NOW) == NOW
    assert parse_when("2601", NOW) == parse_when("2026-01-22T01:00+01:00", NOW)
    assert parse_when("2026-01-22", NOW) == datetime(2026, 1, 22, tzinfo=UTC)


@pytest.mark.parametrize("text", ["2614", "2600", "22/01/2026", "2026-02-30", "0001-01-01", ""])
def test_a_wrong_date_is_refused(text):
    with pytest.raises(InputError):
        parse_when(text, NOW)


def test_rounding_carries_into_the_degree():
    assert packed_text(169_199_998_200, Axis.LATITUDE, 2) == "470000.00N"  # 46.9999995°


def test_the_sign_of_a_small_angle_is_kept_and_that_of_zero_is_not():
    assert packed_text(-1_661_000_000, Axis.LONGITUDE, 0) == "0002741W"
    assert degrees_text(-1_661_000_000) == "-0.4613888889"
    assert dms_text(-1, Axis.LATITUDE, 2) == "00°00′00.00″N"


def test_runway_names():
    assert {runway_ident(name) for name in ("9L", "09L", "RW09L", "RWY 09L", "rwy9l")} == {"09L"}
    assert runway_ident("RW164") == "RW164"
