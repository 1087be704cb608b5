"""One field's text as a value, and a value as the text of a field."""

import re
from datetime import date
from fractions import Fraction
from typing import Any

from aisdata.exchange.fixed_width import day_of_year, number_of, plain_capitals
from aisdata.exchange.uddf.layouts import Field
from aisdata.model.angle import Axis, sexagesimal
from aisdata.model.coordinates import Angle, parse_angle
from aisdata.model.errors import InputError
from aisdata.model.length import parse_length, plain_number
from aisdata.model.points import runway_ident
from aisdata.model.units import UM_PER_FOOT, decimal_text, nearest

_PACKED = re.compile(r"[-+]?[0-9]{5,7}(?:\.[0-9]*)?")
_AZIMUTH = re.compile(r"([0-9]{1,3})([0-5][0-9])([0-5][0-9]|60)")
_BEARING_DECIMALS = 5  # The fewest that give a second back.
_TURN_SECONDS = 360 * 3600


def angle_of(field: Field, text: str) -> Angle:
    if not _PACKED.fullmatch(text):
        raise InputError(
            f"{field.form} {text!r} is not packed degrees, minutes and seconds; "
            "write it as -1225245.9050, with a minus for south and west"
        )
    return parse_angle(text, Axis(field.form), packed=True, carry_sixty=True)


def value_of(field: Field, text: str) -> Any:
    """The value of a field that is neither blank nor an angle."""
    if field.form == "text":
        return text
    if field.form == "runway":
        return runway_ident(text)
    if field.form == "date":
        return day_of_year(text.zfill(7)[3:], text.zfill(7)[:3]) or text
    if field.form == "azimuth":
        match = _AZIMUTH.fullmatch(text.zfill(7))
        seconds = int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3]) if match else -1
        if not 0 <= seconds <= _TURN_SECONDS:
            raise InputError(f"{text!r} is not an azimuth; write DDDMMSS, such as 1131639")
        return decimal_text(seconds, 3600, _BEARING_DECIMALS)
    if number_of(text) is None:
        raise InputError(f"{text!r} is not a number; write it as 1304.8")
    if field.form == "height":
        return parse_length(text, "ft")
    return _negated(plain_number(text)) if field.form == "declination" else plain_number(text)


def _negated(number: str) -> str:
    """The format counts an easterly declination as negative."""
    return number.removeprefix("-") if number[0] == "-" or not Fraction(number) else f"-{number}"


def text_of(field: Field, value: Any, factor: Fraction = Fraction(1)) -> str | None:
    """`None` if the field cannot hold the value. `factor` takes a number to the field's unit."""
    if field.form in ("latitude", "longitude"):
        return _angle_text(field, value)
    if field.form == "height":
        return decimal_text(value, UM_PER_FOOT, field.decimals)
    if field.form in ("text", "runway"):
        text = plain_capitals(value)
        if field.form == "runway" and text and re.fullmatch("0[1-9][A-Z]?", runway_ident(text)):
            return runway_ident(text)[1:]
        return None if text is None or "|" in text else text
    if field.form == "date":
        try:
            return f"{date.fromisoformat(value):%j%Y}"
        except ValueError:
            return None
    number = number_of(value)
    if number is None:
        return None
    if field.form == "azimuth":
        minutes, seconds = divmod(nearest(number * 3600), 60)
        return f"{minutes // 60:03d}{minutes % 60:02d}{seconds:02d}" if 0 <= number <= 360 else None
    scale = 10**field.decimals
    count = nearest(number * factor * scale)
    return decimal_text(-count if field.form == "declination" else count, scale, field.decimals)


def _angle_text(field: Field, angle_uas: int) -> str:
    parts = sexagesimal(angle_uas, Axis(field.form), field.decimals)
    sign = "-" if parts.hemisphere in "SW" else ""
    return f"{sign}{int(parts.degrees)}{parts.minutes}{parts.seconds}"
