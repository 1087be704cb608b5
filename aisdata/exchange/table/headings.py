"""What a heading means, by the usual names in `formats/headings.toml`."""

import re
import unicodedata
from functools import cache
from typing import Any, NamedTuple

from aisdata.model.errors import InputError
from aisdata.model.length import UNIT_NAMES
from aisdata.model.vocabulary import Kind
from aisdata.shipped import format_data

ATTRIBUTE = "attribute:"
"""Before a heading or a field: keep the column as the attribute of this name, as it is."""

ANGLES = ("latitude", "longitude", "position")
GRID = ("easting", "northing")
GEOCENTRIC = ("geocentric_x", "geocentric_y", "geocentric_z")
HEIGHTS = ("elevation", "ellipsoidal_height", "undulation")
ACCURACIES = ("accuracy", "vertical_accuracy")
CONFIDENCES = ("confidence", "vertical_confidence")
UNITS = ("unit", "vertical_unit", "horizontal_unit")
EXPORT_NOTES = ("version", "effective_at", "integrity", "limitation", "operation")
"""What the native table says about a record, and is no part of it."""

_GROUPS = ("fields", "lengths", "numbers", "dates", "texts")


class Meaning(NamedTuple):
    field: str
    group: str
    """A section of `headings.toml`, or `other` or `verbatim` for any other attribute."""
    unit: str = ""
    rank: int = 0
    """Of two headings for one field, the lower rank is the likelier."""


def heading_key(heading: str) -> str:
    """A heading without case, accents, blanks and punctuation."""
    return "".join(_words(heading))


def attribute_name(heading: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", heading).lower()))


def heading_unit(heading: str) -> str:
    """The unit of length that a heading names, if it names exactly one."""
    units = {UNIT_NAMES[word] for word in _words(heading) if word in UNIT_NAMES}
    return units.pop() if len(units) == 1 else ""


def meaning_of(heading: str) -> Meaning | None:
    """The field or shared attribute that usually has this heading."""
    if heading.lower().startswith(ATTRIBUTE) and heading[len(ATTRIBUTE) :]:
        return Meaning(heading[len(ATTRIBUTE) :], "verbatim")
    words, usual = _words(heading), _usual()

    def without(left_out: Any) -> Meaning | None:
        return usual.get("".join(word for word in words if word not in left_out))

    if found := without(()):
        return found
    found = without(UNIT_NAMES)
    if found and (is_length(found) or found.field in GRID + GEOCENTRIC):
        return found._replace(unit=heading_unit(heading))
    found = without(_data()["spelling"]) or usual.get(heading_key(heading).removeprefix("geo"))
    if found and found.field in ANGLES:
        return found
    found = without(("pct", "percent"))
    return found if found and found.field in CONFIDENCES else None


def field_named(name: str) -> Meaning:
    """The field that a user or a profile names, such as `elevation` or `elevation_ft`."""
    if found := meaning_of(name.strip()):
        return found
    known = ", ".join(field for group in _GROUPS for field in _data()[group])
    raise InputError(
        f"{name!r} is not a field; use {ATTRIBUTE}NAME for an attribute of your own, "
        f"or one of: {known}"
    )


def is_length(meaning: Meaning) -> bool:
    return meaning.group == "lengths" or (
        meaning.group == "fields" and meaning.field in HEIGHTS + ACCURACIES
    )


def unit_field(field: str) -> str:
    """The field that gives this length's unit before `unit` does."""
    horizontal = ("accuracy", "length", "width", "displacement", "stopway")
    return "horizontal_unit" if field in horizontal else "vertical_unit"


def names_other_unit(text: str, unit: str) -> bool:
    return UNIT_NAMES.get(text.lower(), unit) != unit


def kind_named(text: str) -> Kind:
    """A kind by its own name or a usual other one."""
    return _kinds().get(heading_key(text)) or Kind.parse(text)


def _words(heading: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", heading.casefold())
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))


def _data() -> dict[str, Any]:
    return format_data("headings")


@cache
def _usual() -> dict[str, Meaning]:
    return {
        heading_key(heading): Meaning(field, group, rank=rank)
        for group in _GROUPS
        for field, headings in _data()[group].items()
        for rank, heading in enumerate(headings)
    }


@cache
def _kinds() -> dict[str, Kind]:
    others = _data()["kinds"]
    return {heading_key(name): kind for kind in Kind for name in (kind, *others.get(kind, ()))}
