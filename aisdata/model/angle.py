"""Latitudes and longitudes as text. `coordinates` reads what this module writes."""

from enum import StrEnum
from typing import NamedTuple

from aisdata.model.units import UAS_PER_DEGREE, UAS_PER_SECOND, decimal_text, steps


class Axis(StrEnum):
    LATITUDE = "latitude"
    LONGITUDE = "longitude"

    @property
    def letters(self) -> str:
        """The positive hemisphere's letter, then the negative one's."""
        return "NS" if self is Axis.LATITUDE else "EW"

    @property
    def degree_digits(self) -> int:
        return 2 if self is Axis.LATITUDE else 3

    @property
    def limit_uas(self) -> int:
        return (90 if self is Axis.LATITUDE else 180) * UAS_PER_DEGREE


class Sexagesimal(NamedTuple):
    """The zero-padded parts of a rounded angle."""

    degrees: str
    minutes: str
    seconds: str
    hemisphere: str


def sexagesimal(angle_uas: int, axis: Axis, decimals: int) -> Sexagesimal:
    """Round first and split after, so that 59.999″ carries into the minute."""
    per_second = 10**decimals
    rounded = steps(angle_uas, UAS_PER_SECOND // per_second)
    minutes, seconds = divmod(abs(rounded), 60 * per_second)
    degrees, minutes = divmod(minutes, 60)
    return Sexagesimal(
        f"{degrees:0{axis.degree_digits}d}",
        f"{minutes:02d}",
        decimal_text(seconds, per_second, decimals).zfill(decimals + 3 if decimals else 2),
        axis.letters[rounded < 0],
    )


def packed_text(angle_uas: int, axis: Axis, decimals: int) -> str:
    """The AIP's spelling: `470000.00N`."""
    return "".join(sexagesimal(angle_uas, axis, decimals))


def dms_text(angle_uas: int, axis: Axis, decimals: int = 4) -> str:
    """The spelling for people: `47°00′00.0000″N`."""
    return "{}°{}′{}″{}".format(*sexagesimal(angle_uas, axis, decimals))


def degrees_text(angle_uas: int) -> str:
    """Signed decimal degrees. Ten decimals read back as the same integer."""
    return decimal_text(angle_uas, UAS_PER_DEGREE, 10)
