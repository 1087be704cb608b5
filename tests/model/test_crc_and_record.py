import binascii
import json
import zlib
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aisdata.model.attributes import attributes_text, pack_attributes, unpack_attributes
from aisdata.model.crc import CRC_32_BZIP2, CRC_32Q, crc32q, crc_algorithm
from aisdata.model.errors import InputError
from aisdata.model.points import RECORD, point_table
from aisdata.model.record import record_crcs, record_texts


def long_division(data, exponents):
    """The remainder of the message times x^n, bit by bit, as the manual defines a CRC."""
    polynomial, width = sum(1 << exponent for exponent in exponents), max(exponents)
    remainder = int.from_bytes(data) << width
    while remainder.bit_length() > width:
        remainder ^= polynomial << (remainder.bit_length() - width - 1)
    return f"{remainder:0{width // 4}X}"


POLYNOMIALS = {
    "CRC-16": (0, 2, 15, 16),
    "CRC-CCITT": (0, 5, 12, 16),
    "CRC-(LAN)": (0, 1, 2, 4, 5, 7, 8, 10, 11, 12, 16, 22, 23, 26, 32),
    "CRC-MLS": (0, 1, 3, 4, 8, 9, 13, 14, 31, 32),
    "CRC-32Q": (0, 1, 3, 5, 7, 8, 14, 16, 22, 24, 31, 32),
}


@pytest.mark.parametrize(
    ("text", "published"),
    [
        ("123456789", "3010BF7F"),
        ("480637N", "A5A7C704"),
        ("0163411E", "A1AE5741"),
        ("480637N0163411E", "A1BA30EE"),
        ("782", "6C297100"),
        ("480637N0163411E782", "6A259F4E"),
        ("46.7", "266D25C1"),
        ("480637N0163411E46.7", "2F866D6D"),
        ("480637N0163411E78246.7", "5E5DC940"),
    ],
)
def test_crc32q_gives_the_aixm_primers_values(text, published):
    assert crc32q(text) == published


@pytest.mark.parametrize("name", POLYNOMIALS)
@given(st.binary(max_size=40), st.binary(max_size=40))
def test_the_manuals_crcs_are_its_polynomials(name, first, second):
    expected = long_division(first + second, POLYNOMIALS[name])
    assert crc_algorithm(name).text([first, second]) == expected


def test_crcs_agree_with_other_implementations():
    data = [b"1234", b"56789"]
    assert crc_algorithm("crc32").text(data) == f"{zlib.crc32(b'123456789'):08X}"
    assert crc_algorithm("crc-ccitt").text(data) == f"{binascii.crc_hqx(b'123456789', 0):04X}"
    assert crc_algorithm("CRC-32/BZIP2").text(data) == "FC891918"
    with pytest.raises(InputError, match="crc-32q"):
        crc_algorithm("md5")


def test_the_record_recipe_never_changes():
    """The worked example of `docs/concepts.md`."""
    point = {"kind": "threshold", "ident": "09", "aerodrome": "ZZEX", "region": "ZZ"}
    point |= {
        "origination": "surveyed",
        "latitude_uas": 180108123400,
        "longitude_uas": -30780500000,
    }
    point |= {"elevation_um": 100250000, "vertical_datum": "EGM96", "accuracy_um": 100000}
    points = point_table([point | {"attributes": '{"length_m":"2500"}'}])
    text = (
        "aisdata1|threshold|09|ZZEX|ZZ|||surveyed|180108123400|-30780500000|100250000|EGM96|||"
        '100000||||0|{"length_m":"2500"}'
    )
    assert record_texts(points).to_pylist() == [text]
    assert record_crcs(points).tolist() == [long_division(text.encode(), POLYNOMIALS["CRC-32Q"])]


def test_every_field_is_under_the_record_crc_and_none_runs_into_the_next():
    values = {"str": "1", "Int64": 1, "bool": True}
    rows = [{name: values[dtype]} for name, dtype in RECORD.items()]
    rows += [{}, {"kind": "a|", "ident": "b"}, {"kind": "a", "ident": "|b"}, {"elevation_um": 0}]
    assert record_crcs(point_table(rows)).is_unique


NAMES = st.sampled_from(["a", "b_m", 'q"', "ä"])


@given(st.lists(st.dictionaries(NAMES, st.text(max_size=5)), min_size=1, max_size=5))
def test_attributes_are_canonical_json_by_row_or_by_column(rows):
    stated = [{name: value for name, value in row.items() if value} for row in rows]
    compact = {"sort_keys": True, "separators": (",", ":"), "ensure_ascii": False}
    expected = [json.dumps(row, **compact) if row else "" for row in stated]
    packed = pack_attributes(pd.DataFrame(rows, index=range(len(rows))))
    assert packed.tolist() == [attributes_text(row) for row in rows] == expected
    assert pack_attributes(unpack_attributes(packed)).tolist() == expected


@pytest.mark.parametrize("algorithm", [CRC_32Q, CRC_32_BZIP2], ids=lambda each: each.name)
@given(blocks=st.lists(st.builds(bytes.__mul__, st.binary(), st.integers(1, 300))))
def test_the_quick_crcs_are_the_plain_ones(algorithm, blocks):
    assert algorithm.quick
    assert algorithm.text(blocks) == replace(algorithm, quick=None).text(blocks)
