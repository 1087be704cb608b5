"""The integer units that angles and lengths are held in, and the one rounding rule."""

from fractions import Fraction
from typing import Any, TypeVar

UAS_PER_SECOND = 1_000_000
UAS_PER_MINUTE = 60 * UAS_PER_SECOND
UAS_PER_DEGREE = 60 * UAS_PER_MINUTE

UM_PER_METRE = 1_000_000
UM_PER_FOOT = 304_800
UM_PER_NAUTICAL_MILE = 1852 * UM_PER_METRE
METRES_PER_FOOT = UM_PER_FOOT / UM_PER_METRE

Whole = TypeVar("Whole", int, Any)


def steps(value: Whole, step: int) -> Whole:
    """How many steps make `value`, halves rounded away from zero. Takes an int or a column."""
    return (1 - 2 * (value < 0)) * ((2 * abs(value) + step) // (2 * step))


def nearest(value: Fraction) -> int:
    """The nearest integer, halves rounded away from zero."""
    return int(steps(value.numerator, value.denominator))


def decimal_text(value: int, unit: int, decimals: int) -> str:
    """`value / unit` with exactly this many decimals, and no sign on a zero."""
    scaled = steps(value * 10**decimals, unit)
    whole, fraction = divmod(abs(scaled), 10**decimals)
    sign = "-" if scaled < 0 else ""
    return f"{sign}{whole}.{fraction:0{decimals}d}" if decimals else f"{sign}{whole}"


def metres_text(length_um: int) -> str:
    """A length in metres, exactly, without trailing zeros."""
    return decimal_text(length_um, UM_PER_METRE, 6).rstrip("0").rstrip(".")
