import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aisdata.model.columns import parse_lengths
from aisdata.model.errors import InputError
from aisdata.model.length import DecimalMark, parse_length
from aisdata.model.units import metres_text

seeded = settings(derandomize=True, deadline=None, max_examples=60)


@pytest.mark.parametrize(
    ("text", "unit", "length_um"),
    [
        ("1513 ft", None, 461_162_400),
        ("1513FT", "m", 461_162_400),
        ("1513'", None, 461_162_400),
        ("01513", "Feet", 461_162_400),
        ("−3,5", "METER", -3_500_000),
        ("1\u00a0513,25 m", None, 1_513_250_000),
        ("1,513.25", "m", 1_513_250_000),
        ("1.513,25", "m", 1_513_250_000),
        ("0,125", "m", 125_000),
        ("5 CM", None, 50_000),
        ("0.5 NM", None, 926_000_000),
        ("1e-3", "m", 1000),
    ],
)
def test_spellings(text, unit, length_um):
    assert parse_length(text, unit) == length_um


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("1513", None, "no unit"),
        ("1513", "ft/m", "not a known unit"),
        ("15 yd", "m", "not a known unit"),
        ("1,513", "ft", "--decimal-mark"),
        ("00-14", "ft", "not a number"),
        ("12 34", "m", "not a number"),
        ("inf", "m", "not a length"),
        ("9e99", "m", "too long"),
    ],
)
def test_refusals_name_the_cause(text, unit, cause):
    with pytest.raises(InputError, match=cause):
        parse_length(text, unit)


def test_the_decimal_mark_settles_three_decimals():
    assert parse_length("1,513", "m", DecimalMark.POINT) == 1_513_000_000
    assert parse_length("1.513", "m", DecimalMark.COMMA) == 1_513_000_000
    assert parse_length("1,513", "m", DecimalMark.LIKELY_COMMA) == 1_513_000
    with pytest.raises(InputError, match="--decimal-mark"):
        parse_length("1.513", "m", DecimalMark.LIKELY_COMMA)


@seeded
@given(st.integers(-(10**13), 10**13))
def test_what_is_written_reads_back(length_um):
    assert parse_length(metres_text(length_um), "m") == length_um


numbers = st.from_regex(r"-?[0-9]{1,5}([.,]([0-9]{3}|[0-9]{1,16}))?( ft)?", fullmatch=True)
units = st.sampled_from(["", "m", "FT", "NM", "mm", "km", "yd"])


@seeded
@given(st.lists(st.tuples(numbers, units), min_size=1, max_size=12), st.sampled_from(DecimalMark))
def test_columns_equal_the_plain_parser(cells, mark):
    table = pd.DataFrame(cells, columns=["text", "unit"], dtype="str")
    read = parse_lengths(table["text"], table["unit"], mark)
    for cell, row in zip(cells, read.itertuples(), strict=True):
        try:
            expected = parse_length(*cell, mark)
        except InputError as error:
            expected = str(error)
        assert (row.error or row.value_um) == expected
