"""Rules on the fields of one record: what is required, ranges, and fields that go together."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from aisdata.model.angle import Axis, degrees_text
from aisdata.model.finding import Finding
from aisdata.model.points import RUNWAY_KINDS, metres
from aisdata.model.units import METRES_PER_FOOT, metres_text
from aisdata.model.vocabulary import Kind, Origination, Severity, Use
from aisdata.quality.columns import Attributes, numbers, of_kinds
from aisdata.quality.rule import Context, Row, Rule, Threshold

LOWEST = Threshold("range.depth_m", 500, "m", "the greatest depth below sea level")
HIGHEST = Threshold("range.elevation_m", 9000, "m", "the greatest elevation")
REQUIRED_FIELD = Rule(
    "required-field", Severity.ERROR, "Every point needs an identifier and a position."
)
RANGE = Rule(
    "range",
    Severity.ERROR,
    "A position, height, accuracy or confidence is one that no point can have.",
    (LOWEST, HIGHEST),
)
ATTRIBUTE_RANGE = Rule(
    "attribute-range",
    Severity.WARNING,
    "A length, bearing, angle or frequency is no number, or is outside what such a thing can be.",
)
RELATED_FIELDS = Rule(
    "related-fields", Severity.WARNING, "A field that belongs with another one is missing."
)
RULES = (REQUIRED_FIELD, RANGE, ATTRIBUTE_RANGE, RELATED_FIELDS)


class _Span(NamedTuple):
    low: float
    high: float
    kinds: tuple[Kind, ...] = ()


_SPANS_M = {
    "length": _Span(1, 20_000, RUNWAY_KINDS),  # a water lane can be this long
    "width": _Span(1, 3000, RUNWAY_KINDS),
    "displacement": _Span(0, 3000),
    "crossing_height": _Span(0, 60),
    "height": _Span(0, 5000, (Kind.OBSTACLE,)),  # tethered balloons
    "base_elevation": _Span(-500, 9000),
}
_SPANS = [
    *((f"{stem}_m", span) for stem, span in _SPANS_M.items()),
    *(
        (f"{stem}_ft", _Span(round(low / METRES_PER_FOOT), round(high / METRES_PER_FOOT), kinds))
        for stem, (low, high, kinds) in _SPANS_M.items()
    ),
    ("true_bearing_deg", _Span(0, 360)),
    ("magnetic_bearing_deg", _Span(0, 360)),
    ("magnetic_variation_deg", _Span(-180, 180)),
    ("station_declination_deg", _Span(-180, 180)),
    ("glide_path_angle_deg", _Span(0, 10)),
    ("frequency_mhz", _Span(108, 117.975, (Kind.VOR,))),
    ("frequency_mhz", _Span(108, 111.975, (Kind.LOCALIZER,))),
    ("frequency_khz", _Span(150, 1800, (Kind.NDB,))),
]
ATTRIBUTES = ("group", *dict.fromkeys(name for name, _ in _SPANS))
"""The attributes that the rules on one record read."""

_GEOID_SPAN_M = 110
_NEED_AN_AERODROME = (*RUNWAY_KINDS, Kind.CENTRELINE_POINT, Kind.STAND)
_MAY_BE_ANYWHERE = (Kind.WAYPOINT, Kind.BOUNDARY_POINT)


def check_identity_and_position(points: pd.DataFrame) -> list[Finding]:
    """All that a withdrawal is held to."""
    findings = REQUIRED_FIELD.shared(
        points, points["ident"].str.strip() == "", "the identifier is empty; give one", "ident"
    )
    for axis in Axis:
        angle_uas = numbers(points[f"{axis}_uas"])
        findings += REQUIRED_FIELD.shared(
            points, np.isnan(angle_uas), f"the {axis} is missing; give it", axis.value
        )
        if (beyond := np.abs(angle_uas) > axis.limit_uas).any():
            findings += _beyond_axis(points[beyond], axis)
    for name, words in (("kind", Kind), ("use", Use), ("origination", Origination)):
        for word in sorted(set(points[name].unique()) - {"", *words}):
            message = f"{word!r} is not a known {name}; use one of: {', '.join(words)}"
            findings += RANGE.shared(points, points[name] == word, message, name, word)
    return findings


def check_fields(points: pd.DataFrame, attributes: Attributes, context: Context) -> list[Finding]:
    return [
        *_placeholder(points),
        *_height_ranges(points, context),
        *_accuracy_ranges(points),
        *_attribute_ranges(points, attributes),
        *_related_fields(points, attributes, context),
    ]


def _beyond_axis(points: pd.DataFrame, axis: Axis) -> list[Finding]:
    def value(point: Row) -> str:
        return degrees_text(point[f"{axis}_uas"]).rstrip("0").rstrip(".")

    def message(point: Row) -> str:
        other_uas = point["longitude_uas"]
        swapped = (
            other_uas is not None
            and abs(other_uas) <= Axis.LATITUDE.limit_uas
            and abs(point[f"{axis}_uas"]) <= Axis.LONGITUDE.limit_uas
        )
        remedy = "are latitude and longitude swapped?" if swapped else "check it against the source"
        limit = 90 if axis is Axis.LATITUDE else 180
        return f"the {axis} {value(point)}° is beyond {limit}°; {remedy}"

    return RANGE.each(points, message, axis.value, value)


def _placeholder(points: pd.DataFrame) -> list[Finding]:
    at_origin = (numbers(points["latitude_uas"]) == 0) & (numbers(points["longitude_uas"]) == 0)
    if not at_origin.any():
        return []
    return RANGE.shared(
        points,
        at_origin & ~of_kinds(points, _MAY_BE_ANYWHERE),
        "0° north, 0° east is open sea, and stands for a missing position; give the real one",
        "position",
        "0 0",
    )


def _height_ranges(points: pd.DataFrame, context: Context) -> list[Finding]:
    low_m, high_m = -context.value(LOWEST), context.value(HIGHEST)
    return [
        *_height_range(points, "elevation", low_m, high_m),
        *_height_range(points, "ellipsoidal_height", low_m - _GEOID_SPAN_M, high_m + _GEOID_SPAN_M),
        *_height_range(points, "undulation", -_GEOID_SPAN_M, _GEOID_SPAN_M),
    ]


def _height_range(points: pd.DataFrame, name: str, low_m: float, high_m: float) -> list[Finding]:
    height_m = metres(points[f"{name}_um"])
    outside = (height_m < low_m) | (height_m > high_m)
    if not outside.any():
        return []

    def value(point: Row) -> str:
        return metres_text(point[f"{name}_um"])

    def message(point: Row) -> str:
        in_feet = low_m <= float(value(point)) * METRES_PER_FOOT <= high_m
        return (
            f"the {name.replace('_', ' ')} {value(point)} m is outside {low_m:g} to {high_m:g} m; "
            + ("were feet read as metres?" if in_feet else "check it against the source")
        )

    return RANGE.each(points[outside], message, f"{name}_m", value)


def _accuracy_ranges(points: pd.DataFrame) -> list[Finding]:
    findings = []
    for prefix in ("", "vertical_"):
        confidence_pct = numbers(points[f"{prefix}confidence_pct"])
        findings += RANGE.shared(
            points,
            numbers(points[f"{prefix}accuracy_um"]) < 0,
            "an accuracy cannot be negative; give its size, or leave it empty if it is unknown",
            f"{prefix}accuracy_m",
        )
        findings += RANGE.shared(
            points,
            (confidence_pct <= 0) | (confidence_pct > 100),
            "a confidence is a percentage above zero, such as 95",
            f"{prefix}confidence_pct",
        )
    return findings


def _attribute_ranges(points: pd.DataFrame, attributes: Attributes) -> list[Finding]:
    findings = []
    for name, span in _SPANS:
        if not (stated := attributes.stated(name)).any():
            continue
        values = attributes.numbers(name)
        outside = stated & ~((values >= span.low) & (values <= span.high))
        if span.kinds and outside.any():
            outside &= of_kinds(points, span.kinds)
        if outside.any():
            findings += ATTRIBUTE_RANGE.each(
                points.assign(
                    text=attributes.texts(name),
                    problem=f"is not a number from {span.low:g} to {span.high:g}",
                    attribute=name,
                )[outside],
                lambda row: "{attribute} {text} {problem}; check it and its unit".format_map(row),
                name,
                lambda row: row["text"],
            )
    return findings


def _related_fields(
    points: pd.DataFrame, attributes: Attributes, context: Context
) -> list[Finding]:
    no_height = points["elevation_um"].isna() & points["ellipsoidal_height_um"].isna()
    obstacle = points["kind"] == Kind.OBSTACLE.value
    stored = context.held is not None
    cases = (
        # The vertices of a line or an area share the elevation of one of its parts.
        (
            no_height & obstacle & ~attributes.stated("group"),
            "elevation_m",
            "an obstacle needs the elevation of its top",
        ),
        (
            no_height & ~obstacle & points["vertical_accuracy_um"].notna(),
            "elevation_m",
            "there is a vertical accuracy but no elevation; was the elevation left out?",
        ),
        (
            (points["aerodrome"] == "") & of_kinds(points, _NEED_AN_AERODROME) & stored,
            "aerodrome",
            "no aerodrome is named, so the point cannot be told from its namesake at another "
            "aerodrome; give the column, or --aerodrome",
        ),
    )
    return [
        finding
        for rows, field, message in cases
        for finding in RELATED_FIELDS.shared(points, rows, message, field)
    ]
