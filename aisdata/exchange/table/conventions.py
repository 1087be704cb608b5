"""What holds for every cell of a table: by the options, and for the decimal mark by its numbers."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from aisdata.exchange.options import ReadOptions
from aisdata.exchange.table.headings import ANGLES, GEOCENTRIC, GRID, is_length
from aisdata.exchange.table.layout import Layout
from aisdata.model.errors import InputError
from aisdata.model.length import DecimalMark, length_unit
from aisdata.model.texts import content, matching, text_array

_MARKS = {
    "point": DecimalMark.POINT,
    ".": DecimalMark.POINT,
    "comma": DecimalMark.COMMA,
    ",": DecimalMark.COMMA,
}
_GROUPED = r"\D*[1-9]\d{0,2}([.,]\d{3})+\D*"
_FIRST_ROWS = 100


@dataclass(frozen=True)
class Conventions:
    packed: bool = False
    mark: DecimalMark = DecimalMark.UNSTATED
    unit: str = ""


def stated_mark(options: ReadOptions) -> DecimalMark:
    if options.decimal_mark is None:
        return DecimalMark.UNSTATED
    if options.decimal_mark.lower() not in _MARKS:
        raise InputError(f"--decimal-mark {options.decimal_mark!r} must be point or comma")
    return _MARKS[options.decimal_mark.lower()]


class ConventionFinder:
    """Takes a table's chunks in order.

    The mark is likely a comma while the numbers that leave no doubt have decimal commas and no
    decimal points.
    """

    def __init__(self, layout: Layout, options: ReadOptions) -> None:
        self._packed = options.packed or layout.profile.packed
        self._unit = length_unit(options.height_unit) if options.height_unit else ""
        self._stated = stated_mark(options)
        self._is_angle = dict(_number_places(layout))
        self._seen: set[str] = set()
        self._relied_on = ""
        """The mark that was taken for decimals in a number such as `1.513`."""

    def of(self, rows: pd.DataFrame) -> Conventions:
        mark = self._likely_mark(rows) if self._stated is DecimalMark.UNSTATED else self._stated
        return Conventions(self._packed, mark, self._unit)

    def _likely_mark(self, rows: pd.DataFrame) -> DecimalMark:
        # One decimal point settles it, and most tables have one in their first rows.
        for part in (rows.iloc[:_FIRST_ROWS], rows):
            for mark in ".,":
                if not self._seen & {".", mark} and self._has_decimals(part, mark):
                    self._seen.add(mark)
        mark = "," if self._seen == {","} else "."
        if self._relied_on not in ("", mark):
            raise InputError(
                f"its later rows have another decimal mark than its first, so a number such as "
                f"1{self._relied_on}513 could have three decimals or a thousands separator; "
                "say which with --decimal-mark"
            )
        if not (self._relied_on or "." in self._seen) and self._has_doubtful(rows, mark):
            self._relied_on = mark
        return DecimalMark.LIKELY_COMMA if mark == "," else DecimalMark.UNSTATED

    def _has_decimals(self, rows: pd.DataFrame, mark: str) -> bool:
        for place, is_angle in self._is_angle.items():
            if mark.encode() in content(texts := text_array(rows[place])):
                found = matching(texts, rf"(?s).*\d[{mark}]\d+\D*")
                if (found if is_angle else found & ~matching(texts, _GROUPED)).any():
                    return True
        return False

    def _has_doubtful(self, rows: pd.DataFrame, mark: str) -> bool:
        return any(
            matching(text_array(rows[place]), rf"\D*[1-9]\d{{0,2}}[{mark}]\d{{3}}\D*").any()
            for place, is_angle in self._is_angle.items()
            if not is_angle
        )


def _number_places(layout: Layout) -> Iterator[tuple[int, bool]]:
    """Each column of coordinates or lengths, and whether it holds angles."""
    for column in (column for point in layout.points for column in point.columns):
        field = column.meaning.field if column.meaning.group == "fields" else ""
        if column.place is not None and (
            is_length(column.meaning) or field in ANGLES + GRID + GEOCENTRIC
        ):
            yield column.place, field in ANGLES
