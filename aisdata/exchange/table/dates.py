"""Dates as people write them."""

import re
from datetime import date

from aisdata.model.words import MONTHS

_MIDNIGHT = r"(?:[ t]0?0[:.]00(?:[:.]00)?z?)?"
_SPELLINGS = [
    re.compile(pattern + _MIDNIGHT)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})",
        r"(?P<day>\d\d?)\.?[- /]?(?P<month>[a-z]{3,9})\.?[- /]?(?P<year>\d{4})",
        r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
        r"(?P<day>\d\d?)[-/](?P<month>\d\d?)[-/](?P<year>\d{4})",
        r"(?P<month>\d\d?)[-/](?P<day>\d\d?)[-/](?P<year>\d{4})",
    )
]


def iso_date(text: str) -> str | None:
    """`YYYY-MM-DD`, if the text can be only one date. `01/02/2024` could be two."""
    readings = set()
    for match in filter(None, (spelling.fullmatch(text.lower()) for spelling in _SPELLINGS)):
        try:
            month = match["month"]
            number = int(month) if month.isdigit() else MONTHS.index(month[:3].upper()) + 1
            readings.add(date(int(match["year"]), number, int(match["day"])))
        except ValueError:
            continue
    return readings.pop().isoformat() if len(readings) == 1 else None
