"""Points against the line of their runway, and the reference point against all the runways."""

import numpy as np
import pandas as pd

from aisdata.geodesy.arrays import Floats
from aisdata.geodesy.geodesic import geocentric_m, inverse
from aisdata.model.finding import Finding
from aisdata.model.points import REFERENCE_KINDS, per_value, runway_ident
from aisdata.model.vocabulary import Kind, Severity
from aisdata.quality.columns import of_kinds
from aisdata.quality.neighbours import chord_m, places_m, trial_chords_m
from aisdata.quality.rule import Context, Row, Rule, Threshold
from aisdata.quality.sites import PLACED
from aisdata.quality.slips import ALL_SLIPS, minute_digits, remedy, with_slips
from aisdata.quality.wording import Others, length_text, position_of

ON_LINE = Threshold(
    "runway-alignment.centreline_m", 3, "m", "allowed beyond accuracy, on the centre line"
)
LOCALIZER = Threshold("runway-alignment.localizer_m", 200, "m", "allowed for an offset localizer")
GLIDE_PATH = Threshold("runway-alignment.glide_path_m", 300, "m", "allowed for a glide path")
PATH_POINT = Threshold(
    "threshold-against-path-point.tolerance_m", 3, "m", "allowed beyond accuracy and rounding"
)
OFF_CENTRE = Threshold(
    "reference-point-against-runways.distance_m", 1000, "m", "allowed from the runways' centre"
)
RUNWAY_ALIGNMENT = Rule(
    "runway-alignment",
    Severity.WARNING,
    "A threshold, centre line point, alignment point, localizer or glide path is too far to the "
    "side of its runway, or too far along it.",
    (ON_LINE, LOCALIZER, GLIDE_PATH),
)
THRESHOLD_AGAINST_PATH_POINT = Rule(
    "threshold-against-path-point",
    Severity.WARNING,
    "An approach's landing threshold point is not at its runway's threshold. An offset approach "
    "has a fictitious threshold point, and is reported too.",
    (PATH_POINT,),
    "they are over 300 m apart, and one slip makes them meet",
)
REFERENCE_POINT_AGAINST_RUNWAYS = Rule(
    "reference-point-against-runways",
    Severity.WARNING,
    "The reference point is far from the centre of the runways, weighted by their lengths; or "
    "less far, but by just one digit of its minutes.",
    (OFF_CENTRE,),
    "one digit of its minutes puts it within 30 m of that centre",
)
RULES = (RUNWAY_ALIGNMENT, THRESHOLD_AGAINST_PATH_POINT, REFERENCE_POINT_AGAINST_RUNWAYS)

_ALIGNED = {
    Kind.THRESHOLD: (ON_LINE, 10),
    Kind.CENTRELINE_POINT: (ON_LINE, 1000),  # stopways and clearways
    Kind.EXTENDED_CENTRELINE_POINT: (ON_LINE, np.inf),
    Kind.FPAP: (LOCALIZER, 3000),  # an approach may be offset, as a localizer may
    Kind.LOCALIZER: (LOCALIZER, 1800),
    Kind.GLIDE_PATH: (GLIDE_PATH, 300),
}
"""How far aside each kind may be, and how many metres beyond either end of the line."""

_LINE = ["latitude", "longitude", "azimuth_deg", "distance_m", "slack_m", "other_slack_m"]
_HALF_STRIP_M = 40
_GROSS_M = 300
_SLIP_FIT_M = 5
_CENTRE_FIT_M = 150
_CENTRE_SURE_M = 30
_LEAST_OFF_CENTRE_M = 400


def check_alignment(
    pairs: pd.DataFrame, points: pd.DataFrame, wrong: pd.Index, context: Context
) -> list[Finding]:
    """`pairs` is from `runway_pairs`, `points` from `aerodrome_points`; `wrong` have errors."""
    unnamed = (points["runway"] == "") & ~of_kinds(points, REFERENCE_KINDS)
    named = points["runway"].mask(unnamed, points["ident"])
    points = points.assign(runway=per_value(named, runway_ident))
    # Ends are further apart than thresholds, so they give the better line.
    lines = pairs.sort_values("kind", kind="stable").drop_duplicates(["site", "runway"])
    lines = lines[lines["distance_m"] > 0]
    sound = points.drop(wrong) if len(wrong) else points
    findings = _path_points(sound, context)
    if lines.empty:
        return findings
    return findings + _off_line(sound, lines, context) + _reference_points(points, lines, context)


def _off_line(points: pd.DataFrame, lines: pd.DataFrame, context: Context) -> list[Finding]:
    members = points[~points["held"] & of_kinds(points, _ALIGNED) & ~points.index.isin(lines.index)]
    if members.empty:
        return []
    kept = ["kind", "ident", "line", "latitude_uas", "longitude_uas", "site", "runway", "slack_m"]
    members = members[[*kept, *_LINE[:2]]].assign(row=members.index)
    lines = lines[["site", "runway", *_LINE]].add_prefix("line_")
    # A centre line point that names no runway is held to the one that it fits best.
    unnamed = (members["runway"] == members["ident"]) & (members["kind"] == "centreline-point")
    trials = pd.concat(
        [
            members.merge(lines, left_on=["site", "runway"], right_on=["line_site", "line_runway"]),
            members[unnamed].merge(lines, left_on="site", right_on="line_site"),
        ]
    )
    if trials.empty:
        return []
    kinds = trials["kind"]
    trials["aside_m"] = per_value(kinds, lambda kind: context.value(_ALIGNED[kind][0]), "float64")
    trials["beyond_m"] = per_value(kinds, lambda kind: _ALIGNED[kind][1], "float64")
    across_m, along_m, ill = _offsets(trials, *(trials[[n]].to_numpy() for n in _LINE[:2]))
    trials = trials.assign(across_m=across_m[:, 0], along_m=along_m[:, 0], misfit=ill[:, 0])
    if not (ill > 1).any():
        return []
    best = trials.sort_values("misfit", kind="stable").drop_duplicates("row")
    off = best[best["misfit"] > 1].set_index("row").sort_index()

    def misfit(rows: slice, north: Floats, east: Floats) -> Floats:
        # A slip is believed only if it puts the point right on the line.
        return _offsets(off.iloc[rows].assign(aside_m=_SLIP_FIT_M), north, east)[2]

    off = with_slips(off, misfit, *ALL_SLIPS)
    return RUNWAY_ALIGNMENT.each(off, _off_line_message, "position", position_of)


def _offsets(trials: pd.DataFrame, north: Floats, east: Floats) -> tuple[Floats, Floats, Floats]:
    """Metres to the right of the line and along it, and the misfit, for rows of positions."""
    latitude, longitude, course_deg, length_m, start_slack_m, end_slack_m = (
        trials[[f"line_{name}"]].to_numpy() for name in _LINE
    )
    azimuth_deg, _, distance_m = inverse(latitude, longitude, north, east)
    angle = np.radians(azimuth_deg - course_deg)
    across_m, along_m = distance_m * np.sin(angle), distance_m * np.cos(angle)
    share = along_m / length_m
    slack_m = trials[["slack_m"]].to_numpy()
    slack_m = slack_m + np.abs(1 - share) * start_slack_m + np.abs(share) * end_slack_m
    past_m = np.maximum(-along_m, along_m - length_m)
    misfit = np.maximum(
        np.abs(across_m) / (trials[["aside_m"]].to_numpy() + slack_m),
        past_m / (trials[["beyond_m"]].to_numpy() + slack_m),
    )
    # A localizer stands past the far end or well to the side, never where aircraft land.
    localizer = (trials[["kind"]] == Kind.LOCALIZER.value).to_numpy()
    in_the_way = localizer & (np.abs(across_m) < _HALF_STRIP_M) & (along_m < length_m - slack_m)
    return across_m, along_m, np.where(in_the_way, np.maximum(misfit, 2), misfit)


def _off_line_message(point: Row) -> str:
    side = "right" if point["across_m"] > 0 else "left"
    along = f"{length_text(abs(point['along_m']))} {'past' if point['along_m'] > 0 else 'before'}"
    return (
        f"the point is {length_text(abs(point['across_m']))} {side} of the centre line of runway "
        f"{point['line_runway']} and {along} its start, on a line of "
        f"{length_text(point['line_distance_m'])}; "
        + remedy(point, "check its position and runway, and the runway's ends")
    )


def _path_points(points: pd.DataFrame, context: Context) -> list[Finding]:
    if not (points["kind"] == Kind.LTP.value).any():
        return []
    points = points[[*PLACED, "site", "runway", "held", "slack_m"]].assign(row=points.index)
    paths, thresholds = (points[of_kinds(points, [kind])] for kind in (Kind.LTP, Kind.THRESHOLD))
    met = paths[["site", "runway", "row"]].merge(
        thresholds[["site", "runway", "row"]], on=["site", "runway"]
    )
    # Either may be the wrong one, so each is measured from the other.
    ones = points.loc[np.concatenate([met["row_x"], met["row_y"]])]
    others = points.loc[np.concatenate([met["row_y"], met["row_x"]])]
    distance_m = chord_m(places_m(ones), places_m(others))
    allowed_m = context.value(PATH_POINT) + ones["slack_m"] + others["slack_m"].to_numpy()
    if not (distance_m > allowed_m).any():
        return []
    apart = ones.assign(other=others.index, distance_m=distance_m)[distance_m > allowed_m]
    apart = apart[~apart["held"] & ~apart.index.duplicated()]
    targets_m = places_m(points.loc[apart["other"]])
    apart = with_slips(
        apart,
        lambda rows, north, east: trial_chords_m(north, east, targets_m[rows]) / _SLIP_FIT_M,
        *ALL_SLIPS,
    )
    # The threshold has its runway to answer to; the path point has only the threshold.
    path = apart["kind"] == Kind.LTP.value
    apart["blunder"] = (
        (apart["slip"] != "") & (apart["distance_m"] > _GROSS_M) & (path | (apart["other"] < 0))
    )
    other = Others(points)
    return THRESHOLD_AGAINST_PATH_POINT.each(
        apart[path | (apart["other"] < 0) | (apart["slip"] != "")],
        lambda point: (
            f"the point is {length_text(point['distance_m'])} from {other(point['other'])}; "
            + remedy(point, "unless the approach is offset, one of the two is wrong")
        ),
        "position",
        position_of,
    )


def _reference_points(points: pd.DataFrame, lines: pd.DataFrame, context: Context) -> list[Finding]:
    references = points[~points["held"] & (points["kind"] == Kind.ARP.value)]
    if references.empty:
        return []
    # An aerodrome with a runway end that has no opposite has no known centre.
    ends = points[of_kinds(points, (Kind.THRESHOLD, Kind.RUNWAY_END))]
    known = pd.Index(lines["site"] + "\x1f" + lines["runway"])
    unpaired = ends["site"][known.get_indexer(ends["site"] + "\x1f" + ends["runway"]) < 0]
    centres = _centres(lines).drop(unpaired.unique(), errors="ignore")
    centres_m = centres.reindex(references["site"]).to_numpy()
    distance_m = chord_m(places_m(references), centres_m)
    off = distance_m > min(_LEAST_OFF_CENTRE_M, context.value(OFF_CENTRE))
    if not off.any():
        return []
    centres_m = centres_m[off]
    references = with_slips(
        references.assign(distance_m=distance_m)[off],
        lambda rows, north, east: trial_chords_m(north, east, centres_m[rows]) / _CENTRE_FIT_M,
        minute_digits,
    )
    references["blunder"] = references["slip_misfit"] <= _CENTRE_SURE_M / _CENTRE_FIT_M
    reported = (references["slip"] != "") | (references["distance_m"] > context.value(OFF_CENTRE))
    return REFERENCE_POINT_AGAINST_RUNWAYS.each(
        references[reported],
        lambda point: (
            f"the point is {length_text(point['distance_m'])} from the centre of the aerodrome's "
            f"runways; {remedy(point, 'check it, unless some runways are missing here')}"
        ),
        "position",
        position_of,
    )


def _centres(lines: pd.DataFrame) -> pd.DataFrame:
    """By aerodrome, the geocentric mean of the runways' ends, weighted by the runways' lengths."""
    here = geocentric_m(lines["latitude"], lines["longitude"])
    there = geocentric_m(lines["other_latitude"], lines["other_longitude"])
    threshold = (lines["kind"] == Kind.THRESHOLD.value).to_numpy()[:, None]
    own_m, other_m = (
        lines[[name]].fillna(0).to_numpy() * threshold
        for name in ("displacement_m", "other_displacement_m")
    )
    between_m = lines[["distance_m"]].to_numpy()
    start, weight = here + (here - there) * own_m / between_m, between_m + own_m + other_m
    sums = pd.DataFrame(np.hstack([start * weight, weight]), lines["site"]).groupby(level=0).sum()
    return sums[[0, 1, 2]].div(sums[3], axis=0)
