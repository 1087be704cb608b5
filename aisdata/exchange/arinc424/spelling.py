"""One stored value as the characters of a field."""

import re
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from aisdata.exchange.arinc424.cells import Cells, Integers, digits
from aisdata.exchange.arinc424.forms import LEADING_BLANK, angle_step_uas
from aisdata.exchange.arinc424.layouts import TEXT_COLUMNS, Field
from aisdata.exchange.fixed_width import is_plain, number_of, plain_capitals
from aisdata.model.points import runway_ident
from aisdata.model.units import decimal_text, nearest, steps

_NUMBERED_RUNWAY = re.compile(r"[0-9]{2}[A-Z]?")


class Spelling(NamedTuple):
    cell: str
    meaning: str
    """The value that the cell stands for, which may be rounded or in capitals."""


def spell(field: Field, text: str, factor: Fraction = Fraction(1)) -> Spelling | None:
    """`None` if the field cannot hold the value. Only a name is ever shortened."""
    if not text:
        return Spelling("", "")
    spelling = _number(field, text, factor) if field.form.numeric else _text(field, text)
    if spelling is None or len(spelling.cell) > field.width or not is_plain(spelling.cell):
        return None
    pattern = field.form.pattern
    return (
        None
        if pattern and not re.fullmatch(pattern, spelling.cell.ljust(field.width))
        else spelling
    )


def _text(field: Field, text: str) -> Spelling | None:
    if field.form.name == "positional":
        body = text.lstrip(LEADING_BLANK + " ").rstrip()
        lead = len(text) - len(text.lstrip(LEADING_BLANK + " ")) if body else 0
        return Spelling(" " * lead + body, LEADING_BLANK * lead + body)
    if field.name == "name":
        name = plain_capitals(text)
        return None if name is None else Spelling(*[name[: field.width].rstrip()] * 2)
    text = text.strip()
    if field.name in TEXT_COLUMNS and text.isascii():
        text = text.upper()
    if field.form.name == "runway":
        text = runway_ident(text)
        return Spelling(f"RW{text}" if _NUMBERED_RUNWAY.fullmatch(text) else text, text)
    return Spelling(text, text)


def _number(field: Field, text: str, factor: Fraction) -> Spelling | None:
    number, form = number_of(text), field.form
    if number is None:
        return None
    scale = 10**field.decimals
    count = nearest(abs(number) * factor * scale)
    negative = text.startswith("-") and bool(count or (form.signs and not number))
    if negative and not form.signs:
        return None
    sign = form.signs[negative].replace("0", "") if form.signs else ""
    cell = f"{sign}{count:0{field.width - len(sign) - len(form.unit)}d}{form.unit}"
    return Spelling(cell, "-" * negative + decimal_text(count, scale, field.decimals))


def angle_cells(field: Field, angles_uas: Integers, step_uas: int) -> Cells:
    """Rounded to the step first and split after, so that 59.999″ carries into the minute."""
    rounded = steps(angles_uas, step_uas) * (step_uas // angle_step_uas(field.decimals))
    per_second = 10**field.decimals
    minutes, seconds = np.divmod(np.abs(rounded), 60 * per_second)
    packed = (minutes // 60 * 100 + minutes % 60) * 100 * per_second + seconds
    cells = digits(packed, field.width)
    cells[:, 0] = np.where(rounded < 0, *reversed(field.form.signs.encode()))
    return cells
