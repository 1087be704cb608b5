"""A runway's two ends against its length, bearing and designator, and against each other."""

import re

import numpy as np
import pandas as pd

from aisdata.geodesy.arrays import Floats, wrapped_deg
from aisdata.geodesy.geodesic import inverse
from aisdata.model.finding import Finding
from aisdata.model.points import RUNWAY_KINDS, per_value, runway_ident
from aisdata.model.vocabulary import Kind, Severity
from aisdata.quality.columns import of_kinds
from aisdata.quality.magnetic import drift_factor, model_variation_deg
from aisdata.quality.rule import Context, Row, Rule, Threshold
from aisdata.quality.sites import reference_points
from aisdata.quality.slips import (
    ALL_SLIPS,
    height_slips,
    remedy,
    with_slips,
)
from aisdata.quality.wording import Others, length_text

LENGTH = Threshold(
    "runway-length.tolerance_m", 10, "m", "allowed beyond the accuracy and rounding of the ends"
)
DISPLACEMENT = Threshold(
    "runway-length.displacement_m", 900, "m", "allowed for displacements that are not stated"
)
TRUE_BEARING = Threshold(
    "runway-bearing.true_deg", 0.1, "degrees", "allowed beyond accuracy and rounding"
)
MAGNETIC_BEARING = Threshold(
    "runway-bearing.magnetic_deg", 8, "degrees", "allowed for a magnetic bearing"
)
DESIGNATOR = Threshold(
    "runway-designator.tolerance_deg", 25, "degrees", "allowed for rounding, parallels and drift"
)
SLOPE = Threshold("runway-slope.gradient_pct", 5, "%", "the steepest mean slope")
_ONE_DIGIT = "an end is over 300 m out, and one slip makes both length and direction right"
RUNWAY_LENGTH = Rule(
    "runway-length",
    Severity.WARNING,
    "The distance between a runway's thresholds, or its ends, is not its stated length less any "
    "displacements. Either end may be the wrong one, so both are reported.",
    (LENGTH, DISPLACEMENT),
    f"the two coincide; or {_ONE_DIGIT}",
)
RUNWAY_BEARING = Rule(
    "runway-bearing",
    Severity.WARNING,
    "The stated true or magnetic bearing is not that of the line between the runway's ends.",
    (TRUE_BEARING, MAGNETIC_BEARING),
)
RUNWAY_DESIGNATOR = Rule(
    "runway-designator",
    Severity.WARNING,
    "The runway's number fits neither the magnetic nor the true direction of its ends.",
    (DESIGNATOR,),
    _ONE_DIGIT,
)
RUNWAY_SLOPE = Rule(
    "runway-slope",
    Severity.WARNING,
    "The elevations of the two ends make the runway steeper than runways are.",
    (SLOPE,),
)
RULES = (RUNWAY_LENGTH, RUNWAY_BEARING, RUNWAY_DESIGNATOR, RUNWAY_SLOPE)

_DESIGNATOR = re.compile(r"(0[1-9]|[12][0-9]|3[0-6])([A-Z]?)")
_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")  # the names of some water lanes
_GROSS_M = 300
_COINCIDENT_M = 1
_SLIP_FIT_M = 10
_LEAST_RISE_M = 3


def runway_pairs(points: pd.DataFrame) -> pd.DataFrame:
    """Each threshold and end among `aerodrome_points` that has an opposite, with the line to it.

    `other` is the opposite's label, and its columns are there with `other_` before their names.
    """
    ends = points[of_kinds(points, RUNWAY_KINDS)]
    ends = ends.assign(runway=per_value(ends["ident"], runway_ident))
    stems = ends["site"] + "\x1f" + ends["kind"] + "\x1f"
    keys = pd.Index(stems + ends["runway"])
    distinct = np.flatnonzero(~keys.duplicated())
    found = keys[distinct].get_indexer(stems + per_value(ends["runway"], _opposite))
    ends, others = ends[found >= 0], ends.iloc[distinct[found[found >= 0]]]
    names = ("latitude", "longitude", "elevation_m", "slack_m", "length_m", "displacement_m")
    ends = ends.assign(other=others.index, **{f"other_{n}": others[n].to_numpy() for n in names})
    azimuth_deg, _, distance_m = inverse(
        ends["latitude"], ends["longitude"], ends["other_latitude"], ends["other_longitude"]
    )
    return ends.assign(azimuth_deg=azimuth_deg, distance_m=distance_m)


def check_runways(pairs: pd.DataFrame, points: pd.DataFrame, context: Context) -> list[Finding]:
    ends = pairs[~pairs["held"]]
    if ends.empty:
        return []
    other = Others(points)
    slopes = _slopes(ends, other, context)
    ends = _with_lengths(ends, context)
    ends = _with_directions(ends, points, context)
    ends = ends[ends["short_or_long"] | ends["askew"] | ends["misnamed"]]
    if ends.empty:
        return slopes
    ends = _with_slips(ends)
    coincident = ends["distance_m"] < _COINCIDENT_M
    # Without an aerodrome, two ends may be of different runways.
    ends["blunder"] = (ends["blunder"] | coincident) & (ends["site"] != "")
    length = ends["short_or_long"]
    # A position that is out by far shows in every test; the first to fail reports it.
    misnamed = ends["misnamed"] & ~(length & ends["blunder"]) & ~coincident
    askew = ends["askew"] & ~misnamed & ~(length & ends["blunder"]) & ~coincident
    return [
        *RUNWAY_LENGTH.each(
            ends[length],
            lambda end: _length_message(end, other(end["other"])),
            "length_m",
            lambda end: "" if pd.isna(end["stated_m"]) else f"{end['stated_m']:.1f}",
        ),
        *RUNWAY_DESIGNATOR.each(
            ends[misnamed],
            lambda end: _designator_message(end, other(end["other"])),
            "ident",
            lambda end: end["ident"],
        ),
        *RUNWAY_BEARING.each(
            ends[askew].assign(blunder=False),
            lambda end: _bearing_message(end, other(end["other"])),
            "position",
        ),
        *slopes,
    ]


def _opposite(runway: str) -> str:
    """`27R` for `09L`; for a name that is no designator, one that no runway has."""
    if runway in _COMPASS:
        return _COMPASS[_COMPASS.index(runway) - 4]
    if not (match := _DESIGNATOR.fullmatch(runway)):
        return "\x1f"
    return f"{(int(match[1]) + 17) % 36 + 1:02d}{match[2].translate(str.maketrans('LR', 'RL'))}"


def _named_direction_deg(runway: str) -> float:
    return 45 * _COMPASS.index(runway) if runway in _COMPASS else 10 * int(runway[:2])


def _with_lengths(ends: pd.DataFrame, context: Context) -> pd.DataFrame:
    stated_m = ends["length_m"].fillna(ends["other_length_m"])
    displaced_m = ends["displacement_m"].fillna(0) + ends["other_displacement_m"].fillna(0)
    threshold = ends["kind"] == Kind.THRESHOLD.value
    # Tables often give a runway's ends under the name of thresholds, so either reading will do.
    between_m = stated_m - displaced_m.where(threshold, 0)
    misfit_m = _length_misfit_m(*(v.to_numpy() for v in (ends["distance_m"], stated_m, between_m)))
    unstated = threshold & (ends["displacement_m"].isna() | ends["other_displacement_m"].isna())
    room_m = np.minimum(context.value(DISPLACEMENT), stated_m / 2)
    may_be_displaced = unstated & ends["distance_m"].between(between_m - room_m, between_m)
    slack_m = ends["slack_m"] + ends["other_slack_m"]
    wrong = (misfit_m > context.value(LENGTH) + slack_m) & ~may_be_displaced
    return ends.assign(
        stated_m=stated_m,
        between_m=between_m,
        pair_slack_m=slack_m,
        short_or_long=wrong | (ends["distance_m"] < _COINCIDENT_M),
    )


def _length_misfit_m(distance_m: Floats, stated_m: Floats, between_m: Floats) -> Floats:
    return np.asarray(np.minimum(np.abs(distance_m - stated_m), np.abs(distance_m - between_m)))


def _with_directions(ends: pd.DataFrame, points: pd.DataFrame, context: Context) -> pd.DataFrame:
    latitude, azimuth_deg = ends["latitude"].to_numpy(), ends["azimuth_deg"].to_numpy()
    model_deg = model_variation_deg(latitude, ends["longitude"].to_numpy(), context.on)
    recorded = reference_points(points).set_index("site")["magnetic_variation_deg"]
    recorded_deg = recorded.reindex(ends["site"]).to_numpy()
    # The end of runway 09 is where it starts in some sources, and where it stops in others.
    turn_deg = np.where(ends["kind"] == Kind.THRESHOLD.value, 360, 180)

    def off_deg(bearing_deg: Floats, *variations_deg: Floats | float) -> Floats:
        offs = [_apart_deg(azimuth_deg - v, bearing_deg, turn_deg) for v in variations_deg]
        return np.asarray(np.fmin.reduce(offs))

    slack_deg = np.degrees(np.arctan2(ends["pair_slack_m"], ends["distance_m"])).to_numpy()
    true_deg, magnetic_deg = (ends[f"{n}_bearing_deg"].to_numpy() for n in ("true", "magnetic"))
    rounding_deg = np.where(true_deg % 1 == 0, 0.5, 0.05)
    drift = drift_factor(latitude)
    wrong_true = off_deg(true_deg, 0) > context.value(TRUE_BEARING) + slack_deg + rounding_deg
    wrong_magnetic = off_deg(magnetic_deg, model_deg, recorded_deg) > (
        context.value(MAGNETIC_BEARING) * drift + slack_deg
    )
    number_deg = per_value(ends["runway"], _named_direction_deg, "float64").to_numpy()
    variation_deg = np.where(np.isnan(recorded_deg), model_deg, recorded_deg)
    allowed_deg = context.value(DESIGNATOR) + slack_deg + 5 * (drift - 1)
    allowed_deg += 20 * ends["runway"].isin(_COMPASS).to_numpy()
    misnamed = (off_deg(number_deg, 0, model_deg, recorded_deg) > allowed_deg) & ~np.isnan(
        variation_deg
    )
    by_number_deg = number_deg + np.nan_to_num(variation_deg)
    by_bearing_deg = np.where(np.isnan(true_deg), magnetic_deg + variation_deg, true_deg)
    return ends.assign(
        turn_deg=turn_deg,
        variation_deg=variation_deg,
        wrong_true=wrong_true,
        askew=wrong_true | wrong_magnetic,
        misnamed=misnamed,
        swapped=misnamed & (off_deg(number_deg + 180, variation_deg) <= DESIGNATOR.default),
        expected_deg=np.where(np.isnan(by_bearing_deg), by_number_deg, by_bearing_deg),
        fit_deg=np.where(np.isnan(by_bearing_deg), DESIGNATOR.default, MAGNETIC_BEARING.default),
    )


def _apart_deg(a_deg: Floats, b_deg: Floats, turn_deg: Floats) -> Floats:
    scale = 360 / turn_deg
    return np.asarray(np.abs(wrapped_deg((a_deg - b_deg) * scale)) / scale)


def _with_slips(ends: pd.DataFrame) -> pd.DataFrame:
    """Try each slip on each end. A blunder at one end counts for both."""
    names = ["other_latitude", "other_longitude", "stated_m", "between_m", "pair_slack_m"]
    names += ["expected_deg", "turn_deg", "fit_deg"]
    turned = np.radians(
        _apart_deg(*(ends[n].to_numpy() for n in ("azimuth_deg", "expected_deg", "turn_deg")))
    )
    out_m = np.abs(ends["distance_m"] * np.exp(1j * turned) - ends["between_m"])
    # Where only the stated bearing disagrees, it is the likelier to be wrong.
    gross = ((out_m > _GROSS_M) & (ends["short_or_long"] | ends["misnamed"])).to_numpy()
    given = {name: ends[name].to_numpy()[gross, None] for name in names}

    def misfit(rows: slice, north: Floats, east: Floats) -> Floats:
        end = {name: values[rows] for name, values in given.items()}
        azimuth_deg, _, distance_m = inverse(
            north, east, end["other_latitude"], end["other_longitude"]
        )
        length_m = _length_misfit_m(distance_m, end["stated_m"], end["between_m"])
        direction_deg = _apart_deg(azimuth_deg, end["expected_deg"], end["turn_deg"])
        fit_m = _SLIP_FIT_M + np.minimum(end["pair_slack_m"], _SLIP_FIT_M)
        return np.asarray(np.maximum(length_m / fit_m, direction_deg / end["fit_deg"]))

    tried = with_slips(ends[gross], misfit, *ALL_SLIPS)
    ends = pd.concat([tried, ends[~gross].assign(slip="")]).loc[ends.index]
    explained = ends.index[ends["slip"] != ""]
    return ends.assign(blunder=ends.index.isin(explained) | ends["other"].isin(explained))


def _either_end(end: Row, otherwise: str) -> str:
    if end["slip"]:
        return f"one of the two is wrong. If it is this one, {remedy(end)}"
    return otherwise


def _length_message(end: Row, other: str) -> str:
    if end["distance_m"] < _COINCIDENT_M:
        return f"the point has the position of {other}; was one copied from the other?"
    stated = f"the runway's length is {length_text(end['stated_m'])}"
    if end["between_m"] != end["stated_m"]:
        stated += f", or {length_text(end['between_m'])} between its displaced thresholds"
    [unit] = height_slips(np.array([end["stated_m"]]), end["distance_m"], _SLIP_FIT_M)
    otherwise = f"in the length, {unit}" if unit else "check both positions and the length"
    return (
        f"the point is {length_text(end['distance_m'])} from {other}, but {stated}; "
        + _either_end(end, otherwise)
    )


def _line_text(end: Row, other: str) -> str:
    text = f"the line to {other} runs {end['azimuth_deg']:06.2f}° true"
    if pd.isna(end["variation_deg"]):
        return text
    return f"{text} (about {(end['azimuth_deg'] - end['variation_deg']) % 360:03.0f}° magnetic)"


def _designator_message(end: Row, other: str) -> str:
    otherwise = (
        "are the two thresholds swapped?"
        if end["swapped"]
        else "check both positions and the designator"
    )
    return f"{_line_text(end, other)}, which is not runway {end['runway']}; " + _either_end(
        end, otherwise
    )


def _bearing_message(end: Row, other: str) -> str:
    north = "true" if end["wrong_true"] else "magnetic"
    stated_deg = end[f"{north}_bearing_deg"]
    magnetic = (
        abs(wrapped_deg(np.array(end["azimuth_deg"] - end["variation_deg"] - stated_deg))) < 1
    )
    otherwise = (
        "was a magnetic bearing given as true?"
        if end["wrong_true"] and magnetic and abs(end["variation_deg"]) > 2
        else "check both positions and the bearing"
    )
    return (
        f"{_line_text(end, other)}, but the {north} bearing is given as {stated_deg:g}°; "
        + _either_end(end, otherwise)
    )


def _slopes(ends: pd.DataFrame, other: Others, context: Context) -> list[Finding]:
    rise_m = (ends["other_elevation_m"] - ends["elevation_m"]).abs()
    slope_pct = 100 * rise_m / ends["distance_m"].where(ends["distance_m"] >= _COINCIDENT_M)
    if not (wrong := (slope_pct > context.value(SLOPE)) & (rise_m > _LEAST_RISE_M)).any():
        return []
    steep = ends.assign(slope_pct=slope_pct)[wrong]
    slips = height_slips(
        steep["elevation_m"].to_numpy(),
        steep["other_elevation_m"].to_numpy(),
        steep["distance_m"] / 100,
    )
    return RUNWAY_SLOPE.each(
        steep.assign(slip=slips),
        lambda end: (
            f"from {length_text(end['elevation_m'])} here to "
            f"{length_text(end['other_elevation_m'])} at {other(end['other'])} is a slope of "
            f"{end['slope_pct']:.1f} %; {end['slip'] or 'check both elevations'}"
        ),
        "elevation_m",
        lambda end: f"{end['elevation_m']:.10g}",
    )
