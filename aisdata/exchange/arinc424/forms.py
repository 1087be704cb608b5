"""How a value is spelt in a field: what is valid, and what number it stands for."""

from dataclasses import dataclass

import numpy as np

from aisdata.exchange.arinc424.cells import Cells, Integers, among, magnitudes
from aisdata.model.units import UAS_PER_SECOND

LEADING_BLANK = "·"
"""Stands for each leading blank of a positional attribute, which a table's cell would lose."""


@dataclass(frozen=True)
class Form:
    """The spelling of a field that is not blank."""

    name: str
    pattern: str = ""
    """What the whole field must match. Without one, any text will do."""
    advice: str = ""
    numeric: bool = False
    signs: str = ""
    """The first character of a positive number, and that of a negative one."""
    unit: str = ""
    """A letter after the digits."""
    verbatim: str = ""
    """What else is valid, but is no number and so is kept as it is."""
    other_unit: str = ""
    """What is left to the field that has the same columns in another unit."""


_SIXTY = r"[0-5]\d[0-5]\d+"
FORMS = {
    form.name: form
    for form in (
        Form("text"),
        Form("positional"),
        Form("runway"),
        Form("letter", "[A-Z]", "one capital letter"),
        Form("figures", r"\d+", "digits in every column"),
        Form("hexadecimal", "[0-9A-F]+", "eight hexadecimal digits in capitals"),
        Form("via", "[GHLRC][E ]| E", "G, H, L, R or C, then E or a blank"),
        Form(
            "altitude",
            r"\d{5}|-\d{4}|FL\d{3}|GND  |MSL  |UNLTD|UNKNN|NOTSP|NOTAM|NESTB",
            "five digits, FL and three digits, or a word such as GND or UNLTD",
        ),
        Form("digits", r"\d+", "digits in every column", True),
        Form("feet", r"\d+F", "digits, then F or M", True, unit="F", other_unit=".*M"),
        Form("metres", r"\d+M", "digits, then F or M", True, unit="M", other_unit=".*[^M]"),
        Form("elevation", r"[-\d]\d+", "five digits, or a minus and four: -0014", True, "0-"),
        Form("signed", r"[-+]\d+", "+ or -, then digits in every column", True, "+-"),
        Form(
            "bearing",
            r"[0-2]\d{3}|3[0-5]\d\d|3600",
            "four digits in tenths of a degree, up to 3600",
            True,
            verbatim=r"\d{3}T",
        ),
        Form(
            "variation",
            r"[EW](0\d{3}|1[0-7]\d\d|1800)",
            "E or W, then four digits in tenths of a degree",
            True,
            "EW",
            verbatim=r"[TG]\d{4}",
        ),
        Form(
            "latitude",
            rf"[NS]([0-8]\d{_SIXTY}|90+)",
            "N or S, then degrees up to 90, minutes, seconds and their decimals",
            True,
            "NS",
        ),
        Form(
            "longitude",
            rf"[EW]((0\d|1[0-7])\d{_SIXTY}|180+)",
            "E or W, then three digits of degrees up to 180, minutes, seconds and their decimals",
            True,
            "EW",
        ),
    )
}


def numbers_of(cells: Cells, form: Form) -> Integers:
    """Signed numbers, in steps of the last digit. For an angle that is a part of a second."""
    number = magnitudes(cells[:, :-1] if form.unit else cells)
    if form.name in ("latitude", "longitude"):
        per_second = 10 ** (cells.shape[1] - (7 if form.name == "latitude" else 8))
        minutes, seconds = np.divmod(number, 100 * per_second)
        number = (minutes // 100 * 60 + minutes % 100) * 60 * per_second + seconds
    return np.where(among(cells[:, 0], form.signs[1:]), -number, number)


def angle_step_uas(decimals: int) -> int:
    return int(UAS_PER_SECOND // 10**decimals)


def problem(text: str, form: Form) -> str:
    """Why a field does not have its form, and what to write."""
    if form.name in ("latitude", "longitude") and text[1:].isdigit():
        start = 3 if form.name == "latitude" else 4
        if text[0] not in form.signs:
            return f"the letter {text[0]!r} is no {form.name}'s; write {form.advice}"
        for part, value in (("minutes", text[start:][:2]), ("seconds", text[start + 2 :][:2])):
            if int(value) >= 60:
                return f"its {part} are {value} and must be below 60; ask the sender for the value"
    return f"write {form.advice}"
